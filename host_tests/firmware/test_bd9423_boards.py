"""The firmware on a standalone IC, on a switched DVDD, and on a master with its slave."""

import re

import pytest

from backlight_tools import config, profile
from support.light import dark, falls, faults, light, rises

STANDALONE, PAIR = "pico-bd9423-standalone", "pico-bd9423-12"
SIX, TWELVE = list(range(1, 7)), list(range(1, 13))
MS = 1_000_000


def transfers(bench, bus):
    return [entry.time_ns for entry in bench.circuit.trace.of("i2c", bus)]


def degraded(benches):
    bench = light(benches(STANDALONE, {"faults.keep_running": True}), 70)
    bench.leds.short(4)
    bench.wait_for("degraded")
    assert bench.leds.lit() == [1, 2, 3, 5, 6]
    return bench


@pytest.mark.parametrize("mode", ["latch", "one-shot"])
@pytest.mark.parametrize(("board", "string"), [(STANDALONE, 3), (PAIR, 3), (PAIR, 9)])
@pytest.mark.parametrize("cause", ["open", "short"])
def test_a_broken_string_is_named_and_the_light_returns_once_healed(
    benches, board, mode, cause, string
):
    bench = light(benches(board, {"chip.fail_mode": mode}), 70)
    bench.cause(cause, string)
    bench.wait_until(lambda: faults(bench), seconds=2)
    assert f"led_{cause}" in faults(bench)[0]["causes"]
    assert dark(bench)
    bench.heal()
    bench.send("clear")
    bench.wait_for("on")
    assert bench.leds.lit() == (TWELVE if board == PAIR else SIX)


def test_standalone_dims_at_50_hz_and_has_no_registers(benches):
    bench = light(benches(STANDALONE, {"dimming.frequency": "50Hz"}))
    assert bench.pin("pwm").frequency_hz == pytest.approx(50, rel=0.01)
    assert bench.leds.lit() == SIX
    assert not bench.send("reg")["ok"]
    assert not bench.send("reg FOSC 400kHz")["ok"]


def test_clear_brings_a_latched_string_back_through_fail_rst(benches):
    bench = degraded(benches)
    bench.heal()
    bench.send("clear")
    bench.wait(seconds=1)
    assert bench.leds.lit() == SIX
    assert (bench.status()["state"], bench.status()["faults"]) == ("on", [])
    assert (len(rises(bench, "fail_rst")), bench.pin("fail_rst").duty) == (1, 0)
    assert falls(bench) == []


def test_a_string_that_is_still_broken_is_reported_again_after_clear(benches):
    bench = degraded(benches)
    bench.send("clear")
    bench.wait(seconds=1)
    assert (bench.status()["state"], len(faults(bench))) == ("degraded", 2)
    assert bench.leds.lit() == [1, 2, 3, 5, 6]


def test_without_fail_rst_clear_restarts(benches):
    bench = light(benches(STANDALONE, {"faults.keep_running": True, "pins.fail_rst": None}), 70)
    bench.leds.short(4)
    bench.wait_for("degraded")
    bench.heal()
    bench.send("clear")
    bench.wait_for("on")
    assert (bench.leds.lit(), len(falls(bench))) == (SIX, 1)


def test_dvdd_comes_before_each_start_and_goes_after_stb(benches):
    bench = benches(PAIR)
    for _ in range(2):
        bench.wait(ms=50)
        since = bench.clock.now
        assert bench.pin("dvdd_en").duty == 0
        light(bench).send("off 0")
        bench.wait_for("off")
        (on,), (off,) = rises(bench, "dvdd_en", since), falls(bench, "dvdd_en", since)
        for bus in "sda", "sda2":
            times = [time for time in transfers(bench, bus) if time > since]
            assert on + 2 * MS <= times[0] < rises(bench, "en", since)[0]
            assert times[-1] < off
        assert falls(bench, "en", since)[0] <= off


def test_ctrl_c_drops_dvdd_as_well(benches):
    bench = light(benches(PAIR))
    bench.ctrl_c()
    assert dark(bench)
    assert bench.pin("dvdd_en").duty == 0


def test_a_start_without_vcc_names_the_supply_and_is_tried_again(benches):
    bench = benches(PAIR)
    bench.cause("vin", 0.0)
    bench.send("set 40 0")
    bench.wait_until(lambda: faults(bench))
    assert "uvlo" in faults(bench)[0]["causes"]
    assert rises(bench) == []
    bench.heal()
    bench.wait_for("on")
    assert bench.leds.lit() == TWELVE


def test_each_ic_gets_its_role_and_its_own_unused_channels(benches):
    strings = [1, 2, 3, 7, 8, 12]
    bench = light(benches(PAIR, {"leds.strings": strings}))
    master, slave = (driver.registers.values for driver in bench.circuit.chip.drivers)
    assert (master[0x01], master[0x05]) == (0b111000, 0x10)
    assert (slave[0x01], slave[0x05]) == (0b011100, 0x30)
    bench.wait(seconds=1)
    assert bench.leds.lit() == bench.status()["strings"] == strings


def test_a_register_setting_reaches_both_ics(benches):
    bench = benches(PAIR)
    assert bench.send("reg LSPSET 8V")["ok"]
    light(bench)
    assert [driver.registers.values[0x04] for driver in bench.circuit.chip.drivers] == [0xA8] * 2


@pytest.mark.parametrize("ic", [1, 2])
def test_stb_stays_low_unless_both_ics_answer(benches, ic):
    bench = benches(PAIR)
    bench.cause("bus_stuck", ic)
    bench.send("set 40 0")
    bench.wait_for("lockout")
    assert "bus" in faults(bench)[0]["causes"]
    assert (rises(bench), bench.pin("dvdd_en").duty) == ([], 0)


@pytest.mark.parametrize("hurried", [False, True])
def test_adim_falls_slowly_enough_for_vout_to_follow(benches, hurried):
    """Strings at the ends of their Vf range, a low short level, and little load to drain VOUT."""
    overrides = {
        "chip.fail_mode": "one-shot",
        "chip.short_detect": "5V",
        "chip.phases": 1,
        "dimming.mode": "hybrid",
        "parts.c_out": "68uF",
    }
    source = config.source(profile.load("pico-bd9423", overrides))
    if hurried:
        source = re.sub(r"ADIM_SLEW_MS = \d+", "ADIM_SLEW_MS = 100", source)
    bench = benches(overrides=overrides, files={"backlight_config.py": source})
    bench.leds.set_vf(1, 3.3)
    bench.leds.set_vf(2, 3.1)
    light(bench, 100).wait(seconds=1.5)
    assert faults(bench) == []
    bench.send("set 4 0")
    bench.wait(seconds=1.5)
    assert bool(falls(bench)) == hurried
