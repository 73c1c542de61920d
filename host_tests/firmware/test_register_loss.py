"""DVDD dips, and the BD9423's registers go back to 00h. The referee judges the order too."""

import pytest

from support.light import cie, dark, falls, faults, light, logged, rises

SINGLE, PAIR = "pico-bd9423", "pico-bd9423-12"
MS = 1_000_000


def registers(bench):
    return [bytes(driver.registers.values) for driver in bench.circuit.chip.drivers]


def writes(bench, since_ns):
    entries = [e for e in bench.circuit.trace.of("i2c") if e.time_ns >= since_ns]
    return [e.time_ns for e in entries if e.value.direction == "write" and e.value.data[1:]]


def dip(bench, *how):
    """Returns when it began, once the registers are back, which may take 500 ms from its end."""
    before, began = registers(bench), bench.clock.now
    bench.cause("dvdd_dip", *how)
    assert registers(bench) != before
    bench.wait_until(lambda: registers(bench) == before, seconds=how[0] + 0.5)
    return began


@pytest.mark.parametrize("after_ms", [0, 50, 100, 150])
@pytest.mark.parametrize(
    ("board", "ic"), [(SINGLE, ()), (PAIR, ()), (PAIR, (1,)), (PAIR, (2,))], ids=str
)
def test_a_short_dip_is_repaired_with_stb_low(benches, board, ic, after_ms):
    bench = light(benches(board))
    strings = bench.leds.lit()
    bench.wait(ms=after_ms)
    began = dip(bench, 1e-4, *ic)
    bench.wait_for("on", seconds=1)
    bench.wait(ms=350)
    (down,), (up,) = falls(bench, "en", began), rises(bench, "en", began)
    assert down < writes(bench, began)[0] <= writes(bench, began)[-1] < up < began + 500 * MS
    assert falls(bench, "pwm", began)[0] < writes(bench, began)[0]
    assert up < rises(bench, "pwm", down)[0]
    assert bench.leds.lit() == strings
    assert bench.circuit.luminance() == pytest.approx(cie(40), rel=0.02)
    assert logged(bench) == ["register_loss"]
    assert bench.status()["retries_left"] == 3


@pytest.mark.parametrize("seconds", [0.05, 0.3, 0.7, 1.2])
def test_a_long_dip_is_repaired_once_it_is_over(bench, seconds):
    began = dip(light(bench), seconds)
    assert falls(bench, "en", began)[0] < began + 500 * MS
    bench.wait_for("on", seconds=2)
    assert logged(bench).count("register_loss") == 1


def test_a_dip_that_outlasts_the_retries_is_repaired_in_lockout(bench):
    dip(light(bench), 3)
    assert logged(bench) == ["bus"] * 4 + ["register_loss"]
    assert bench.status()["state"] == "lockout" and dark(bench)


@pytest.mark.parametrize("ic", [1, 2])
def test_a_long_dip_behind_dvdd_en_is_a_dead_bus(benches, ic):
    """The firmware drops DVDD along with STB, and so wipes out the evidence."""
    bench = light(benches(PAIR))
    before, began = registers(bench), bench.clock.now
    bench.cause("dvdd_dip", 0.3, ic)
    bench.wait_for("recovering", seconds=0.3)
    assert falls(bench, "en", began)[0] <= falls(bench, "dvdd_en", began)[0]
    bench.wait_for("on", seconds=1)
    assert (registers(bench), logged(bench)) == (before, ["bus"])


def test_a_dip_while_off_is_repaired_in_the_dark(bench):
    bench.wait(ms=50)
    dip(bench, 1e-3)
    assert logged(bench) == ["register_loss"]
    assert (bench.status()["state"], rises(bench)) == ("off", [])


def test_a_dvdd_that_is_switched_off_has_lost_nothing(benches):
    bench = light(benches(PAIR))
    bench.send("off 0")
    bench.wait_for("off")
    since = bench.clock.now
    bench.wait(seconds=1)
    assert [e for e in bench.circuit.trace.of("i2c") if e.time_ns > since] == []
    assert logged(light(bench)) == []


def test_a_dropped_string_stays_dropped(bench):
    light(bench, 100).cause("short", 4)
    bench.wait_for("degraded")
    bench.wait(ms=400)
    dip(bench, 1e-3)
    bench.wait_for("degraded", seconds=1)
    bench.wait(seconds=1)
    assert bench.circuit.chip.registers[0x01] == 0b001000
    assert bench.leds.lit() == [1, 2, 3, 5, 6]
    assert logged(bench) == ["led_short", "register_loss"]
    assert [fault["strings"] for fault in bench.status()["faults"]] == [[4]]


def test_a_setting_from_the_shell_is_restored_too(bench):
    assert bench.send("reg LSPSET 8V")["ok"]
    dip(light(bench), 1e-3)
    assert bench.circuit.chip.registers[0x04] == 0xA8


def test_a_dip_during_the_fade_out_does_not_bring_the_light_back(bench):
    light(bench).send("off 1s")
    began = dip(bench, 1e-3)
    bench.wait(seconds=1.5)
    assert (bench.status()["state"], rises(bench, "en", began)) == ("off", [])


def test_a_supply_that_keeps_dipping_ends_in_lockout(bench):
    light(bench)
    for _ in range(7):
        bench.wait_for("on", seconds=3)
        bench.cause("dvdd_dip", 1e-4)
        bench.wait(ms=250)
    assert bench.status()["state"] == "lockout"
    assert dark(bench)
    assert [fault["causes"] for fault in faults(bench)] == [["register_loss"]] * 7
