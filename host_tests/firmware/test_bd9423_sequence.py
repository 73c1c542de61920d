"""Sections 3.8.1 and 3.8.2, and the register map of section 1.13."""

import pytest

from support.light import cie, dark, falls, light, rises, states, waves


def test_boot_makes_no_light(bench):
    bench.wait(seconds=2)
    assert rises(bench, "en") == rises(bench, "pwm") == []
    assert bench.status()["state"] == "off"


def test_registers_then_adim_then_stb_then_pwm(bench):
    light(bench)
    configured = bench.circuit.trace.of("i2c")[0].time_ns
    assert configured < rises(bench, "en")[0]
    assert rises(bench, "adim")[0] < rises(bench, "en")[0] < rises(bench, "pwm")[0]
    assert states(bench) == ["starting", "on"]


def test_power_on_never_overshoots_its_level(benches):
    bench = benches(overrides={"dimming.power_on": "on"})
    bench.wait_for("on", seconds=1)
    bench.wait(ms=300)
    duties = [entry.value.duty for entry in waves(bench, "pwm")]
    assert duties == sorted(duties)
    assert duties[-1] == pytest.approx(cie(50), abs=1e-4)


@pytest.mark.parametrize("corner", ["min", "typ", "max"])
def test_on_is_reported_only_after_soft_start(benches, corner):
    bench = benches(corner=corner)
    bench.send("set 100 0")
    bench.wait_for("on", seconds=1)
    assert bench.clock.now - rises(bench, "pwm")[0] >= 100e-9 * 4.2 / 2.25e-6 * 1e9
    assert bench.leds.current(1) == pytest.approx(0.1, rel=0.02)


def test_shutdown_fades_then_drops_stb(bench):
    light(bench)
    bench.send("off")
    bench.wait_for("off", seconds=1)
    assert dark(bench)
    assert waves(bench, "pwm")[-2].value.duty < 0.001
    assert falls(bench, "en")[-1] <= falls(bench, "adim")[-1]
    assert states(bench)[-2:] == ["stopping", "off"]


def test_off_in_the_middle_of_starting(bench):
    bench.send("set 40")
    bench.send("off")
    bench.wait(seconds=1)
    assert dark(bench)
    assert bench.status()["state"] == "off"


def test_the_profile_reaches_the_registers(benches):
    settings = {
        "leds.strings": [1, 2, 4],
        "chip.switching_frequency": "300kHz",
        "chip.phases": 3,
        "chip.cp_time": "200ms",
        "chip.soft_start": "67ms",
        "chip.adim_gain": 0.15,
        "chip.ovp": "72V",
        "chip.short_detect": "12V",
        "chip.soft_on": 1,
        "chip.soft_off": 0.5,
        "chip.fb_current": "25uA",
        "chip.led_lv": "0.9V",
    }
    bench = light(benches(overrides=settings), 100)
    assert bench.circuit.chip.registers == bytes(
        [0, 0b110100, 0b01011_011, 0b01_10_1000, 0b1011_1100, 0b10_10, 0, 0, 0b11_0011]
    )
    assert bench.leds.lit() == bench.status()["strings"] == [1, 2, 4]
    assert bench.leds.current(4) == pytest.approx(0.1, rel=0.02)


def test_reg_shows_what_the_fields_mean(bench):
    light(bench)
    fields = bench.send("reg")["registers"]
    assert len(fields) == 20
    assert fields["OVPSET"] == "67.5V"
    assert fields["LSPSET"] == "9V"
    assert fields["FOSC"] == "200kHz"
    assert fields["LEDPHASE"] == 6
    assert fields["LEDDIS"] == []


@pytest.mark.parametrize(
    ("line", "register", "mask", "bits"),
    [
        ("reg ovpset 63V", 4, 0xF0, 0b1001_0000),
        ("reg LSPSET 12 v", 4, 0x0F, 0b1100),
        ("reg FOSC 425kHz", 2, 0xF8, 0b10000_000),
        ("reg SSADJ 0,5", 3, 0x30, 0b10_0000),
        ("reg LEDPHASE 3", 2, 0x07, 0b011),
    ],
)
def test_reg_writes_a_physical_value_that_lasts(bench, line, register, mask, bits):
    assert bench.send(line)["ok"]
    light(bench)
    assert bench.circuit.chip.registers[register] & mask == bits


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("reg OVPSET 65V", "63V, 67.5V"),
        ("reg OVPSET 90V", "profile's 67.5V"),
        ("reg OVPSET 63V", "`off` first"),
        ("reg OVPMSK 1", "read-only"),
        ("reg OVSET", "OVPSET"),
        ("reg SFTOFFT 3", "0.5x, 1x, 2x"),
        ("reg LSPSET pin", "no voltage on the pin"),
    ],
)
def test_reg_refuses_and_changes_nothing(bench, line, reason):
    light(bench)
    before = bench.circuit.chip.registers
    assert reason in bench.send(line)["error"]
    assert bench.circuit.chip.registers == before


def test_an_ic_that_does_not_answer_is_never_started(bench):
    bench.cause("dvdd_dip", 60.0)
    bench.send("set 40")
    bench.wait_for("lockout", seconds=5)
    assert bench.status()["faults"] == [{"causes": ["bus"], "strings": []}]
    assert rises(bench, "en") == []
