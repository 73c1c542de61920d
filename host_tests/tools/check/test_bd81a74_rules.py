"""The BD81A74's design rules. Expected values are printed in its datasheet or worked from it."""

from dataclasses import replace

import pytest
from pytest import approx

from backlight_tools import profile
from backlight_tools.check import automotive, check
from backlight_tools.check.chips import bd81a74 as formulas
from support.checking import assert_fails, findings, rule_names

BOARD = "pico-bd81a74"
EXACT = {f"tolerances.{kind}": "0%" for kind in ("resistors", "capacitors", "inductors")}
LISTED_DIVIDER = {"parts.r_ovp_top": "360k", "parts.r_ovp_bottom": "20k"}
BOOST = LISTED_DIVIDER | {"chip.topology": "boost", "leds.series": 8}
BUCK = {"chip.topology": "buck", "supply.vin": "24V"}
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}


def measure(name, overrides=None):
    return findings(BOARD, overrides)[name].measure


def test_330k_over_22k_trips_ovp_at_32_volts():
    parts = profile.load(BOARD, {"parts.r_ovp_top": "330k", "parts.r_ovp_bottom": "22k"}).parts
    assert 2.0 * parts.ovp_ratio == approx(32)


@pytest.mark.parametrize(("series", "vout", "kilohms"), [(8, 29.1, 286.3), (3, 11.6, 102.1)])
def test_the_ovp_examples_of_step_9(series, vout, kilohms):
    leds = {"leds.series": series, "leds.vf_max": "3.5V", "parts.r_ovp_bottom": "20k"}
    under, over = (
        measure("OVP over highest VOUT", EXACT | leds | {"parts.r_ovp_top": f"{top:.2f}k"})
        for top in (kilohms - 0.05, kilohms + 0.05)
    )
    assert over.limit == approx(vout)
    assert over.passes and not under.passes


def test_the_power_example_gives_0_615_watts():
    gates = 2 * automotive.gate_watts(2000e-12, 5, 2200e3)
    assert 10e-3 * 12 + gates + automotive.sink_watts(1, 4, 0.1 * 5, 0.05) == approx(0.615)


def test_27k_gives_300_khz_and_100k_gives_50_ma():
    assert profile.load(BOARD).parts.rt_hz == approx(300e3)
    assert formulas.led_amps(100e3) == approx(0.05)


def test_the_printed_100_ms_is_a_round_figure_for_109_ms():
    assert formulas.counter_seconds(300e3) == approx(0.109, abs=5e-4)


def test_the_printed_limits_of_2_mhz_hold_at_3k9_where_the_formula_reads_high():
    fast = EXACT | {"parts.r_rt": "3.9k", "dimming.frequency": "1kHz", "parts.l": "1uH"}
    assert measure("switching frequency", fast).value == approx(2077e3, rel=1e-3)
    least_henries = 17.6 * 0.075 / (0.63 * 1800e3)
    assert measure("inductor stability", fast).limit == approx(least_henries, rel=1e-3)


@pytest.mark.parametrize(
    ("board", "average", "volts"),
    [
        (BOOST, 27.5 * 0.21 / (0.8 * 12), 12 * (27.5 - 12) / 27.5),
        ({}, (12 + 17.6) * 0.21 / (0.8 * 12), 12 * 17.6 / (12 + 17.6)),
        (BUCK | {"leds.vf_min": "3.2V"}, 0.21 / 0.8, 16.9 * (24 - 16.9) / 24),
    ],
)
def test_each_topology_has_its_own_peak_current(board, average, volts):
    ocp = measure("OCP over peak current", EXACT | board)
    assert ocp.value == approx(0.18 / 0.075)
    assert ocp.limit == approx(average + volts / (18e-6 * 285e3) / 2)


def test_spreading_the_spectrum_slows_the_converter_by_a_fifth():
    spread = EXACT | {"chip.sync": "spread", "parts.c_sscg": "10nF", "parts.l": "4.7uH"}
    assert measure("spreading rate", spread).value == approx(2778, abs=1)
    assert measure("inductor stability", spread).limit == approx(17.6 * 0.075 / (0.63 * 228e3))


def test_ripple_and_soft_start_follow_steps_5_and_10():
    coil = 12 * 17.6 / 29.6 / (18e-6 * 285e3)
    ripple = measure("output ripple", EXACT | {"supply.vout_ripple": "1V"})
    assert ripple.value == approx(20 * 0.21 / (285e3 * 40e-6 * 0.8) + coil * 0.005)
    assert measure("soft start time", EXACT).value == approx(0.066)


@pytest.mark.parametrize(("board", "gates"), [({}, 2), (BUCK, 1)])
def test_dissipation_takes_every_limit_and_only_the_fitted_fets(board, gates):
    vcc = 24 if board else 12
    watts = 0.01 * vcc + gates * 2e-9 * 5.5**2 * 315e3 + (1.1 * 4 + 1.0 * 3) * 0.0525
    assert measure("junction temperature", EXACT | board).value == approx(85 + 25.1 * watts)


def test_the_listed_ovp_divider_can_pass_the_pins_40_volts():
    found = assert_fails(BOARD, BOOST, "VOUT at OVP")
    assert found.measure.value == approx(2.1 * (1 + 363.6 / 19.8))
    assert found.suggestion.value == "348kohm"


def test_the_listed_inductor_can_be_too_large_for_five_leds():
    found = assert_fails(BOARD, {"parts.l": "22uH"}, "inductor stability")
    assert found.suggestion.value == "18uH"


def test_the_shipped_board_has_neither_error_nor_warning():
    assert {found.status for found in findings(BOARD).values()} == {"ok", "not checked"}


def test_a_buck_boost_needs_both_gates_and_a_boost_one():
    no_gate = {"parts.c_iss_buck": None}
    assert findings(BOARD, no_gate)["dissipation"].missing == ("parts.c_iss_buck",)
    assert findings(BOARD, BOOST | no_gate)["dissipation"].status == "ok"


def test_a_strapped_leden_is_no_hazard():
    assert "LEDEN over VREG" not in findings(BOARD, {"leds.strings": 3, "pins.leden1": None})


LOW_VCC = {"supply.vin_min": "4.5V"}
FAILING = {
    "LED current": {"parts.r_iset": "43k", "leds.current": "114mA"},
    "switching frequency": {"parts.r_rt": "40.2k"},
    "SYNC window": {"chip.sync": "external", "chip.sync_frequency": "359kHz"},
    "spreading rate": {
        "chip.sync": "spread",
        "parts.c_sscg": "47nF",
        "parts.r_rt": "39k",
    },
    "UVLO release": LOW_VCC,
    "VOUT over the supply": BOOST | {"supply.vin_max": "25.75V"},
    "switching duty": BUCK | {"supply.vin": "19.5V"},
    "OVP over highest VOUT": {"parts.r_ovp_top": "240k"},
    "VOUT at OVP": LISTED_DIVIDER,
    "SCP under lowest VOUT": {"leds.series": 2, "parts.r_ovp_top": "348k"},
    "Vf spread": {"leds.vf_min": "2.65V"},
    "soft start time": {"parts.c_ss": "47nF"},
    "OCP over peak current": {"parts.r_cs": "0R15"},
    "inductor stability": {"parts.l": "4.7uH"},
    "inductor at low VCC": LOW_VCC | {"parts.l": "220uH"},
    "inductor rating over peak current": {"parts.l_rating": "1.2A"},
    "diode rating over OCP": {"parts.diode_rating": "2.9A"},
    "diode voltage": {"parts.diode_voltage": "25V"},
    "FET rating over OCP": {"parts.fet_rating": "2.9A"},
    "FET voltage": {"parts.fet_voltage": "30V", "supply.vin_max": "35V"},
    "r_cs power": {"parts.r_cs_power": "0.5W"},
    "c_out voltage over OVP": {"parts.c_out_voltage": "25V"},
    "output ripple": {"supply.vout_ripple": "200mV"},
    "output capacitance": {"parts.c_out": "470uF"},
    "input capacitance": {"parts.c_in": "4.7uF"},
    "BOOT capacitor": {"parts.c_boot": "10nF"},
    "compensation zero": {"parts.c_comp": "100nF"},
    "ambient range": {"supply.ambient": "130C"},
    "dissipation": {"parts.theta_ja": "128.5C/W"},
    "junction temperature": {"parts.theta_ja": "128.5C/W"},
    "theta_ja of the package": {"chip.part": "BD81A74MUV-M"},
    "FAIL high at the MCU": ON_REG | {"parts.r_fail_bottom": "187k"},
    "FAIL low at the MCU": {"parts.r_fail": "6.8k"},
    "FAIL pin rating": ON_REG | LOW_VCC | {"tolerances.resistors": "60%"},
    "keep_running hazard": {"faults.keep_running": True},
    "LEDEN over VREG": {"leds.strings": 3},
}
REFUSED_ON_LOADING = "PWM low under the latch time"


def test_every_rule_has_a_profile_that_fails_it():
    assert sorted(rule_names(BOARD)) == sorted([*FAILING, REFUSED_ON_LOADING])


@pytest.mark.slow
@pytest.mark.parametrize("name", FAILING)
def test_the_rule_fails_and_its_suggestion_passes(name):
    assert_fails(BOARD, FAILING[name], name)


def test_slow_pwm_at_2_mhz_would_stop_the_ic():
    board = profile.load(BOARD, {"parts.r_rt": "3.9k", "dimming.frequency": "1kHz"})
    slow = replace(board, dimming=board.dimming.model_copy(update={"frequency": 99}))
    failed = [found.rule.name for found in check(slow, suggest=False) if found.status == "error"]
    assert REFUSED_ON_LOADING in failed
