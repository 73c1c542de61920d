"""The BD9489F: tables 2.6 and 2.7 row by row, the discharge, and the board's options."""

import itertools

import pytest
from pytest import approx

from backlight_sim.chips.bd9489 import BD9489
from support.light import cie, dark, falls, faults, light, rises

BOARD = "pico-bd9489"
HOLD = {"chip.vout_hold": True, "supply.stb": "12V"}
# All that can take RT to 0 V on a running board, and the wire where a cut reads as a flag.
RT_LOW = {"over_boost", "led_ocp", "led_short", "ovp", "led_open", "ocp", "rt_pin", "uvlo"}
READINGS = [
    dict(zip(BD9489.READINGS, choices, strict=True))
    for choices in itertools.product(*BD9489.READINGS.values())
]


@pytest.mark.parametrize(
    ("cause", "latched", "true_causes", "active"),
    [
        (("gate_open",), "over_boost", {"over_boost"}, "high"),
        (("ground", 1), "over_boost", {"over_boost"}, "low"),
        (("short", 1), "led_ocp", {"led_ocp", "led_short"}, "high"),
        (("open", 1), "ovp", {"ovp", "led_open"}, "low"),
        (("switch_short",), "ocp", {"ocp"}, "high"),
        (("rt_ground",), None, {"rt_pin"}, "high"),
        (("vin", 0), None, {"uvlo"}, "high"),
        (("reg_short",), None, {"uvlo"}, "low"),
    ],
)
def test_a_row_that_drops_rt_is_made_safe_and_named(benches, cause, latched, true_causes, active):
    bench = benches(BOARD, {"chip.fail_active": active}, readings={"rt_in_reg58_uvlo": "low"})
    light(bench, 70).wait(ms=300)
    chip = bench.circuit.chip
    bench.cause(*cause)
    bench.wait_until(lambda: bench.circuit.level("fail") == (active == "high"), seconds=1)
    assert (chip.latched, chip.rt_volts, chip.dimout) == (latched, 0, 0)
    assert not chip.converter.switching
    bench.wait(ms=50)
    assert dark(bench)
    reported = set(faults(bench)[0]["causes"])
    assert true_causes <= reported <= RT_LOW | ({"fail_wire"} if active == "high" else set())
    bench.heal()
    bench.wait_for("on", seconds=5)
    assert bench.leds.lit() == [1]


@pytest.mark.parametrize(
    ("cause", "row", "lit"),
    [
        (("rt_high",), "rt_pin", []),
        (("vin", 17.0), "uvlo", []),
        (("reg_short",), "uvlo", []),
        (("vcc", 7.0), "uvlo", []),
        (("overcurrent",), "ocp", [1]),
    ],
)
def test_a_row_that_leaves_rt_up_is_left_to_the_ic(benches, cause, row, lit):
    bench = light(benches(BOARD), 70)
    bench.cause(*cause)
    bench.wait(ms=600)
    assert bench.circuit.chip.detected == {row}
    assert bench.leds.lit() == lit
    bench.heal()
    bench.wait(ms=200)
    assert bench.circuit.luminance() == approx(cie(70), rel=0.01)
    assert faults(bench) == []


def test_an_open_string_locks_out_and_over_boost_is_not_blamed_before_its_time(benches):
    bench = benches(BOARD, {"faults.retries": 1})
    bench.cause("open", 1)
    bench.send("set 70 0")
    bench.wait_for("lockout")
    assert len(faults(bench)) == 2
    assert "led_open" in faults(bench)[0]["causes"]
    assert "over_boost" not in faults(bench)[0]["causes"]
    assert dark(bench)


@pytest.mark.parametrize(
    ("cause", "named"),
    [(("fail_cut",), "fail_wire"), (("vin", 0), "uvlo"), (("rt_ground",), "rt_pin")],
)
def test_pwm_never_starts_if_rt_does_not_show_after_stb(benches, cause, named):
    bench = benches(BOARD)
    bench.cause(*cause)
    bench.send("set 70 0")
    bench.wait_for("recovering")
    assert named in faults(bench)[0]["causes"]
    assert not {"over_boost", "ocp", "led_open", "led_short"} & set(faults(bench)[0]["causes"])
    assert rises(bench, "pwm") == []


def test_a_board_without_the_line_says_that_it_is_blind(benches):
    bench = light(benches(BOARD, {"pins.fail": None}))
    assert set(bench.status()["blind"]) >= RT_LOW
    bench.cause("open", 1)
    bench.wait(ms=200)
    assert bench.circuit.chip.latched == "ovp"
    assert faults(bench) == []


def test_over_boost_is_blind_under_four_clocks(benches):
    bench = light(benches(BOARD), "min")
    assert 5_000 <= bench.pin("pwm").high_ns < 20_000
    assert bench.status()["blind"] == ["over_boost"]
    assert light(bench, 10).status()["blind"] == []


@pytest.mark.parametrize(
    ("corner", "mode", "fade"), [("min", "pwm", "0"), ("max", "hybrid", "300ms")]
)
def test_pwm_outlasts_stb_and_drains_vout(benches, corner, mode, fade):
    bench = light(benches(BOARD, {"dimming.mode": mode, "parts.c_reg": "1uF"}, corner), 100)
    bench.send(f"off {fade}")
    bench.wait_until(lambda: falls(bench))
    assert bench.status()["state"] == "stopping"
    bench.wait_until(lambda: bench.circuit.chip.describe() == "standby")
    assert bench.pin("pwm").duty > 0
    assert bench.circuit.vout < 0.85 * 39 + 0.1  # where the simulated LEDs stop conducting
    bench.wait_for("off")
    assert dark(bench)
    assert bench.pin("adim").duty == 0
    assert faults(bench) == []


def test_the_light_can_come_back_during_the_discharge(benches):
    bench = light(benches(BOARD))
    bench.send("off 0")
    bench.wait(ms=100)
    assert bench.circuit.chip.describe() == "discharging"
    light(bench, 60).wait(seconds=3.5)
    assert bench.circuit.luminance() == approx(cie(60), rel=0.01)
    assert faults(bench) == []


def test_a_dc_voltage_on_adim_sets_the_current(benches):
    bench = light(benches(BOARD, {"pins.adim": None, "supply.adim": "2.88V"}), 100)
    assert bench.leds.current(1) == approx(2.88 / 3 / 2)


@pytest.mark.parametrize(("overrides", "amps"), [(HOLD, 0.48), ({}, 0)])
def test_the_vout_hold_has_the_least_level_lit_in_time(benches, overrides, amps):
    bench = light(benches(BOARD, overrides, readings={"soft_start_boost": "pwm_high"}), "min")
    assert bench.leds.peak_current(1) == approx(amps, abs=0.1)


def no_false_fault(bench):
    light(bench, "min").wait(ms=700)
    light(bench, 100).wait(ms=700)
    assert bench.circuit.luminance() == approx(1, rel=0.01)
    bench.send("off")
    bench.wait_for("off")
    assert faults(bench) == []


def test_no_false_fault_under_the_other_readings(benches):
    no_false_fault(benches(BOARD, {"dimming.frequency": "2kHz"}, "min", READINGS[-1]))


@pytest.mark.slow
@pytest.mark.parametrize("readings", READINGS)
@pytest.mark.parametrize("corner", ["min", "typ", "max"])
@pytest.mark.parametrize(
    "overrides", [{"dimming.frequency": "90Hz"}, HOLD | {"dimming.mode": "hybrid"}]
)
def test_no_false_fault_under_any_reading_and_corner(benches, overrides, corner, readings):
    no_false_fault(benches(BOARD, overrides, corner, readings))
