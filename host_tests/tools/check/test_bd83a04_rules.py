"""The BD83A04's design rules, against its datasheet's examples and its own parts list."""

import pytest
from pytest import approx

from backlight_tools import profile
from backlight_tools.check import automotive, common
from backlight_tools.check.chips import bd83a04 as rules
from backlight_tools.chips import bd83a04 as ic
from support.checking import assert_fails, findings, rule_names
from support.profiles import assert_refused

BOARD = "pico-bd83a04"
EXACT = {f"tolerances.{kind}": "0%" for kind in ("resistors", "capacitors", "inductors")}
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}
RIPPLE = {"supply.vout_ripple": "0.4V", "parts.r_esr": "20mohm"}


def measure(name, overrides=None):
    return findings(BOARD, overrides)[name].measure


@pytest.mark.parametrize(
    ("r_iset", "milliamps", "control_volts"),
    [(53e3, 22.8, 0.42), (30e3, 40.3, 0.52), (15.1e3, 80.1, 0.76), (11e3, 110.0, 0.93)],
)
def test_the_tables_of_current_and_control_voltage(r_iset, milliamps, control_volts):
    amps = ic.iset_amps(1.21, r_iset)
    assert round(amps * 1e3, 1) == milliamps
    assert round(ic.control_volts(amps), 2) == control_volts


@pytest.mark.parametrize(
    ("r_rt", "alpha"), [(51e3, 1.013), (33.3e3, 1), (20e3, 0.98), (10e3, 0.947), (4.6e3, 0.894)]
)
def test_the_correction_table(r_rt, alpha):
    assert ic.oscillator_hz(r_rt) / 1e3 == approx(1.132e7 / r_rt * alpha)


def test_the_two_frequencies_of_the_electrical_characteristics():
    assert [round(ic.oscillator_hz(ohms) / 1e3) for ohms in (33.3e3, 4.6e3)] == [340, 2200]
    fastest = measure("switching frequency", EXACT | {"parts.r_rt": "4k6"})
    slowest = measure("switching frequency", EXACT | {"parts.r_rt": "33k3"})
    assert (round(slowest.value / 1e3), round(fastest.value / 1e3)) == (306, 2420)


def test_the_ovp_example_needs_464k_over_20k():
    example = EXACT | {"parts.r_iset": "15k1", "leds.current": "80.1mA"}
    example["parts.r_ovp_bottom"] = "20k"
    enough, short = (
        measure("OVP over the strings", example | {"parts.r_ovp_top": ohms})
        for ohms in ("464k", "463k")
    )
    assert enough.limit == approx(28.06)
    assert enough.passes
    assert not short.passes


def test_the_power_example_gives_1_12_watts_and_118_7_degrees():
    vout, iout = 3.4 * 8 + 0.74, 0.065 * 4
    amps = common.input_amps(10.5, vout, iout, 0.9)
    assert (vout, iout, round(amps, 2)) == approx((27.94, 0.26, 0.77))
    sinks = automotive.sink_watts(0.74, 4, (3.4 - 3.0) * 8, 0.065)
    watts = round(rules.ic_watts(10.5, vout, amps, 374e3, 100e-12, sinks), 2)
    assert watts == 1.12
    assert round(automotive.junction_celsius(0, watts, 30.1), 1) == 33.7
    assert round(automotive.junction_celsius(85, watts, 30.1), 1) == 118.7


def test_the_reference_board_worked_out_from_the_datasheets_formulas():
    found = findings(BOARD, RIPPLE)
    vout, iout, henries = 28.06, 4 * 1.21 / 14.85 * 1.05, 17.6e-6
    slow, fast = 339.6e3 * 0.9, 346.3e3 * 1.1
    average = vout * iout / (0.85 * 10.5)
    peak = average + 10.5 / henries / slow * (vout - 10.5) / vout / 2
    ripple = (0.6 * 2.97e-9 / 35e-6 + (1 - 10.5 / vout) / slow) * iout / 47.7e-6 + peak * 0.02
    watts = 0.105 + 100e-12 * 5.3**2 * fast + (0.86 * 4 + 3.2 * 3) * iout / 4
    watts += (1 - 10.5 / vout) * 0.4 * average**2 + average * vout / 6 * 40e-9 * fast
    expected = {
        "peak current under OCPL": (peak, 3.14),
        "inductor stability": (henries, (vout - 10.5) * 33.33e3 / 153.3e9),
        "input OCP over OCPL": (0.08 / 0.01515, 4.06 + 12 / henries * 150e-9),
        "Vf spread under short detection": (3.2, 4.7 - 0.86),
        "output ripple": (ripple, 0.4),
        "junction temperature": (85 + watts * 30.1, 150),
        "FAIL low at the MCU": (3.6 * 2 / 101, 0.8),
    }
    for name, pair in expected.items():
        assert (found[name].measure.value, found[name].measure.limit) == approx(pair, rel=1e-3)


def test_the_listed_plset_capacitor_breaks_the_datasheets_own_rule():
    name = "PLSET without diode leakage"
    found = assert_fails(BOARD, {"parts.c_plset": "1000pF"}, name)
    assert found.suggestion.value == "1.8nF"
    # Even exact, it is short of the 2.5 clocks that a rising edge costs with no drain at all.
    seconds = measure(name, EXACT | {"parts.c_plset": "1000pF"}).value
    assert seconds == approx(0.4 * 1e-9 / 65e-6)
    assert seconds < 2.5 / 306e3
    hybrid = assert_fails(BOARD, {"parts.c_plset": "1000pF", "dimming.mode": "hybrid"}, name)
    assert hybrid.suggestion.value == "2.7nF"


@pytest.mark.parametrize("mode", ["pwm", "hybrid", "analog"])
def test_the_reference_board_is_sound_in_every_mode(mode):
    found = findings(BOARD, {"dimming.mode": mode})
    assert {each.status for each in found.values()} == {"ok", "not checked"}
    assert found["PLSET"].missing == ("parts.diode_leakage",)


def test_bundled_channels_carry_the_same_load():
    bundled = {"chip.bundle": 2, "leds.strings": 2, "leds.current": "160mA"}
    assert measure("peak current under OCPL", bundled) == measure("peak current under OCPL")


@pytest.mark.parametrize("written", [30.1, "30.1", "30,1 °C/W", "30.1K/W"])
def test_a_thermal_resistance_is_read_as_it_is_printed(written):
    assert profile.load(BOARD, {"parts.theta_ja": written}).parts.theta_ja == 30.1


@pytest.mark.parametrize("written", [0, -3, "30V", True])
def test_anything_else_is_no_thermal_resistance(written):
    assert_refused({"parts.theta_ja": written}, "parts.theta_ja", "thermal resistance", BOARD)


BREAKS = {
    "start above UVLO": {"supply.vin_min": "5V"},
    "LED current": {
        "parts.r_iset": "11k",
        "leds.current": "110mA",
        "tolerances.resistors": "10%",
    },
    "switching frequency": {"parts.r_rt": "51k", "chip.sync": "spread"},
    "SYNC window": {"chip.sync": "external", "chip.sync_frequency": "376kHz"},
    "VOUT over VIN": {"supply.vin_max": "24.7V"},
    "Vf spread under short detection": {"leds.vf_max": "3.5V"},
    "OVP over the strings": {"parts.r_ovp_top": "230k"},
    "OVP under the pins' rating": {"parts.r_ovp_top": "390k"},
    "OVP pin check at the start": {"supply.vin_min": "5V"},
    "peak current under OCPL": {"parts.l": "4.7uH"},
    "inductor stability": {"parts.l": "4.7uH"},
    "input OCP over OCPL": {"parts.r_csh": "0R022"},
    "fuse over OCPL": {"parts.fuse": "4A"},
    "PLSET without diode leakage": {"parts.c_plset": "1.5nF"},
    "PLSET": {"parts.diode_leakage": "1mA"},
    "output ripple": RIPPLE,
    "compensation zero": {"parts.c_comp": "47nF"},
    "inductor rating over peak current": {"parts.l_rating": "1.5A"},
    "inductor rating over OCPL": {"parts.l_rating": "4A"},
    "diode rating over peak current": {"parts.diode_rating": "1A"},
    "diode rating over OCPL": {"parts.diode_rating": "3A"},
    "diode voltage over OVP": {"parts.diode_voltage": "40V"},
    "c_out voltage over OVP": {"parts.c_out_voltage": "35V"},
    "c_out range": {"parts.c_out": "22uF"},
    "c_reg range": {"parts.c_reg": "1uF"},
    "c_plset range": {"parts.c_plset": "10nF"},
    "c_vcc range": {"parts.c_vcc": "1uF"},
    "input capacitance": {"parts.c_in": "4.7uF"},
    "ambient range": {"supply.ambient": "130C"},
    "dissipation": {"parts.theta_ja": 90.9},
    "junction temperature": {"supply.ambient": "105C"},
    "FAIL high at the MCU": ON_REG | {"parts.r_fail_bottom": "210k"},
    "FAIL low at the MCU": {"parts.r_fail": "10k", "tolerances.resistors": "40%"},
    "FAIL pin rating": ON_REG | {"tolerances.resistors": "70%"},
    "FAIL pull-up": {"parts.r_fail": "10k"},
    "keep_running hazard": {"faults.keep_running": True},
}


def test_every_rule_has_a_board_that_fails_it():
    assert sorted(BREAKS) == sorted(rule_names(BOARD))


@pytest.mark.parametrize("name", BREAKS)
def test_a_board_that_fails(name):
    assert_fails(BOARD, BREAKS[name], name)
