"""The BD82A26's design rules. Expected values are printed in its datasheet or worked from it."""

from dataclasses import replace

import pytest
from pytest import approx

from backlight_tools import profile
from backlight_tools.check import automotive, check
from backlight_tools.check.chips import bd82a26 as formulas
from support.checking import assert_fails, findings, rule_names
from support.profiles import assert_refused

BOARD = "pico-bd82a26"
EXACT = {f"tolerances.{kind}": "0%" for kind in ("resistors", "capacitors", "inductors")}
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}
MOST_CURRENT = {"parts.r_iset": "18k", "leds.current": "138mA"}


def measure(name, overrides=None):
    return findings(BOARD, overrides)[name].measure


def parts(**values):
    return profile.load(BOARD).parts.model_copy(update=values)


@pytest.mark.parametrize(
    ("ohms", "milliamps", "volts"),
    [(50e3, 50, 0.5), (31.2e3, 80, 0.5), (25e3, 100, 0.6), (20.8e3, 120, 0.72), (18e3, 138, 0.83)],
)
def test_the_iset_tables_whose_currents_are_rounded_down(ohms, milliamps, volts):
    assert int(1000 * formulas.led_amps(ohms)) == milliamps
    assert parts(r_iset=ohms).led_pin_volts == approx(volts, abs=0.005)


def test_the_rt_table():
    for ohms, alpha in {45e3: 1.004, 33.3e3: 1, 20e3: 0.985, 10e3: 0.958, 4e3: 0.888}.items():
        assert parts(r_rt=ohms).rt_hz == approx(1e10 / ohms * alpha)


def test_the_sht_table():
    assert [formulas.short_volts(sht) for sht in (0, 0.5, 1, 1.2)] == approx([4.5, 5, 10, 12])


@pytest.mark.parametrize(
    ("pulses", "bottom", "top", "share"),
    [(2, "39k", "91k", 0.3), (4, "100k", "100k", 0.5), (8, "91k", "39k", 0.7)],
)
def test_the_plset_table(pulses, bottom, top, share):
    divider = {"parts.r_plset_top": top, "parts.r_plset_bottom": bottom}
    level = measure("PLSET level", divider | {"chip.additional_pulses": pulses})
    assert level.passes and level.value == approx(share, abs=0.02)


@pytest.mark.parametrize("pulses", [0, 12])
def test_plset_on_a_rail_needs_no_divider(pulses):
    strap = {"parts.r_plset_top": None, "parts.r_plset_bottom": None}
    assert "PLSET level" not in findings(BOARD, strap | {"chip.additional_pulses": pulses})


def test_dimsel_switches_over_at_625_us():
    overrides = {"chip.dimsel": "12.5%", "dimming.min_pulse": "700us"}
    assert_refused(overrides, "dimming.min_pulse", "625us", BOARD)


def test_spreading_the_spectrum_gains_10_db():
    assert formulas.noise_reduction_db(300e3) == approx(10, abs=0.5)


def test_the_printed_duties_need_one_minus_t_f_and_not_the_printed_formula():
    assert formulas.max_duty(67e-9, 300e3) == approx(0.98, abs=5e-4)
    assert formulas.max_duty(130e-9, 270e3) == approx(0.965, abs=5e-4)


def test_the_power_example_gives_1_127_watts_and_119_6_degrees():
    gate = automotive.gate_watts(2000e-12, 5, 2200e3)
    watts = 10e-3 * 12 + gate + automotive.sink_watts(0.83, 6, 0.2, 0.15)
    assert watts == approx(1.127)
    assert automotive.junction_celsius(0, watts, 30.7) == approx(34.6, abs=0.05)
    assert automotive.junction_celsius(85, watts, 30.7) == approx(119.6, abs=0.05)


def test_dissipation_takes_every_limit():
    board = EXACT | MOST_CURRENT | {"parts.r_rt": "33.3k"}
    watts = 0.02 * 12 + 2e-9 * 5.5**2 * 330.3e3 + (0.9833 * 6 + 1.6 * 5) * 1.05 * 2.5 / 18
    assert measure("dissipation", board).value == approx(watts, rel=1e-3)


def test_bundled_pins_load_the_converter_like_separate_strings():
    bundled = {"chip.bundle": 2, "leds.strings": 3, "leds.current": "151.5mA"}
    name = "OCPL over peak current"
    assert measure(name, bundled).limit == approx(measure(name).limit)


def test_an_sht_divider_carries_the_tolerance_of_reg50():
    divider = {"chip.short_detect": "10V", "parts.r_sht_top": "40k", "parts.r_sht_bottom": "10k"}
    assert measure("Vf spread", {"chip.short_detect": "10V"}).limit == approx(9 - 0.6)
    assert measure("Vf spread", EXACT | divider).limit == approx(8.1 - 0.6)


@pytest.mark.parametrize(
    ("name", "key", "listed", "shipped"),
    [
        ("OCPH over OCPL", "parts.r_csh", "0R039", "34mohm"),
        ("output capacitance", "parts.c_out", "22.11uF", "27uF"),
        ("VCC capacitance", "parts.c_vcc", "0.1uF", "1.2uF"),
    ],
)
def test_the_parts_list_breaks_its_own_rule(name, key, listed, shipped):
    assert assert_fails(BOARD, {key: listed}, name).suggestion.value == shipped


def test_the_shipped_board_has_neither_error_nor_warning():
    assert {found.status for found in findings(BOARD).values()} == {"ok", "not checked"}


def test_a_small_c_in_alone_leaves_the_sum_unchecked():
    found = findings(BOARD, {"parts.c_vcc": None})["input capacitance"]
    assert (found.status, found.missing) == ("not checked", ("parts.c_vcc",))
    large = findings(BOARD, {"parts.c_vcc": None, "parts.c_in": "22uF"})["input capacitance"]
    assert large.status == "ok"


FAST = {"parts.r_rt": "4.3k"}
FAILING = {
    "LED current": MOST_CURRENT | {"tolerances.resistors": "5%"},
    "switching frequency": {"parts.r_rt": "4k", "tolerances.resistors": "10%"},
    "SYNC window": {"chip.sync": "external", "chip.sync_frequency": "302kHz"},
    "VCC at a start": {"supply.vin_min": "4.5V"},
    "UVLO release": {"supply.vin_min": "3.3V", "leds.strings": 2},
    "VOUT over the supply": {"supply.vin_max": "25.25V"},
    "switching duty": FAST | {"supply.vin_min": "7V"},
    "pre-boost duty": FAST | {"supply.vin_min": "10V"},
    "OVP over highest VOUT": {"leds.series": 11},
    "VOUT at OVP": {"parts.r_ovp_top": "412k"},
    "OVP pin while lit": {"parts.r_ovp_top": "300k"},
    "SCP under lowest VOUT": {"leds.series": 4},
    "Vf spread": {"leds.vf_min": "2.82V"},
    "OCPL over peak current": {"parts.r_csl": "0R1"},
    "OCPH over OCPL": {"parts.r_csh": "0R039"},
    "inductor stability": {"parts.l": "6.8uH"},
    "PLSET level": {"chip.additional_pulses": 8},
    "DIMSEL level": {
        "chip.dimsel": "25%",
        "parts.r_dimsel_top": "100k",
        "parts.r_dimsel_bottom": "100k",
    },
    "output ripple": {"parts.r_esr": "0R01"},
    "output capacitance": {"parts.c_out": "100uF"},
    "VCC capacitance": {"parts.c_vcc": "1uF"},
    "input capacitance": {"parts.c_in": "4.7uF"},
    "c_reg25 range": {"parts.c_reg25": "1uF"},
    "c_pump range": {"parts.c_pump": "2.2uF"},
    "c_flying range": {"parts.c_flying": "10uF"},
    "ambient range": {"supply.ambient": "130C"},
    "dissipation": {"parts.theta_ja": "97.3C/W"},
    "junction temperature": {"parts.theta_ja": "97.3C/W"},
    "FAIL high at the MCU": ON_REG | {"parts.r_fail_bottom": "187k"},
    "FAIL low at the MCU": {"parts.r_fail": "6.8k"},
    "keep_running hazard": {"faults.keep_running": True},
}
SLOW_PWM, FAIL_RATING = "PWM low under the off time", "FAIL pin rating"


def test_every_rule_has_a_profile_that_fails_it():
    assert sorted(rule_names(BOARD)) == sorted([*FAILING, SLOW_PWM, FAIL_RATING])


@pytest.mark.slow
@pytest.mark.parametrize("name", FAILING)
def test_the_rule_fails_and_its_suggestion_passes(name):
    assert_fails(BOARD, FAILING[name], name)


def failed(board):
    return [found.rule.name for found in check(board, suggest=False) if found.status == "error"]


def test_pwm_too_slow_to_load_would_turn_the_ic_off():
    board = profile.load(BOARD)
    slow = replace(board, dimming=board.dimming.model_copy(update={"frequency": 90}))
    assert failed(slow) == [SLOW_PWM]


def test_a_12_volt_pull_up_would_pass_the_fail_pins_rating(monkeypatch):
    """No profile can name such a supply."""
    monkeypatch.setattr(automotive, "MCU_VOLTS", automotive.Span(12, 12))
    assert failed(profile.load(BOARD)) == [FAIL_RATING]
