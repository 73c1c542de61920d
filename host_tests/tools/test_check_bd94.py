"""The design rules of the BD9423 and the BD9489F, and their datasheets' worked examples."""

import pytest
from pytest import approx

from backlight_tools import profile
from backlight_tools.check import common, converter
from backlight_tools.check.chips import bd9423, bd9489
from backlight_tools.check.worst import Span
from support.checking import assert_fails, findings, rule_names

EXACT = {"tolerances": {"resistors": "0%", "capacitors": "0%", "inductors": "0%"}}
SHARED = {
    "ambient temperature": {"supply.ambient": "90C"},
    "soft start covers charging c_out": {"parts.c_ss": "1.2nF", "parts.c_out": "220uF"},
    "latch time over a PWM period": {"parts.c_cp": "4.7nF"},
    "OCP over peak inductor current": {"parts.r_cs": "0R29"},
    "OCP under the parts' rating": {"parts.i_rated": "1.5A"},
    "continuous inductor current": {"parts.l": "22uH"},
    "typical ripple current / load": {"parts.l": "1mH"},
    "compensation resistor": {"parts.r_comp": "10k"},
    "compensation capacitor": {"parts.c_comp": "1nF"},
    "UVLO pin voltage": {"parts.r_uvlo_top": "1k"},
    "c_ss range": {"parts.c_ss": "1nF"},
    "c_reg range": {"parts.c_reg": "1uF"},
}
FAILING = {
    "pico-bd9423": SHARED
    | {
        # 400 mA needs more headroom than LED_LV has, so only a loose r_s gets there.
        "LED current": {"tolerances.resistors": "80%"},
        "switching frequency": {"parts.r_rt": "16k"},
        "VCC for a steady REG9V": {"supply.vcc": "10V"},
        "LED_LV headroom": {"leds.current": "104mA"},
        "OVP over VOUT": {"chip.ovp": "63V"},
        "boost duty": {"supply.vin": "10V", "parts.r_uvlo_top": "22k", "parts.r_cs": "0R05"},
        "UVLO release under VIN": {"supply.vin_min": "20V"},
        "SCP under VIN": {"supply.vin": "9V", "parts.r_uvlo_top": "22k", "parts.r_cs": "0R05"},
        "LED pin voltage at OVP": {"parts.r_ovp_top": "390k", "chip.ovp": "120V"},
        "Vf spread under short detection": {"leds.vf_min": "2.85V"},
        "OCP over peak inductor current": {"parts.r_cs": "0R22"},
        "output ripple": {"parts.c_out": "2.2uF"},
        "dissipation": {"leds.vf_min": "2.9V"},
        "junction temperature": {"parts.theta_ja": "99.8°C/W"},
        "c_cp range": {"parts.c_cp": "2.7uF"},
        "c_vcc range": {"parts.c_vcc": "10uF"},
        "c_dvdd range": {"parts.c_dvdd": "47nF"},
        "FAIL pull-up current": {"parts.r_fail": "4k7"},
        "keep_running hazard": {},
    },
    "pico-bd9489": SHARED
    | {
        "ISENSE for the full LED current": {"parts.r_s": "2R05"},
        "switching frequency": {"parts.r_rt": "300k"},
        "OVP over VOUT": {"parts.r_ovp_top": "130k"},
        "boost duty": {
            "leds.series": 75,
            "parts.r_ovp_top": "1M",
            "parts.r_cs": "0R02",
        },
        "UVLO release under VIN": {"supply.vin_min": "21V"},
        "output ripple": {"parts.r_esr": "15R"},
        "REG58 outlasts the discharge": {"parts.c_out": "10000uF"},
        "REG58 load": {"parts.r_reg": "330R"},
        "VCC series resistor": {"parts.r_vcc": "3k3"},
        "dissipation": {"parts.r_reg": "470R", "supply.ambient": "85C"},
    },
}


@pytest.mark.parametrize("board", FAILING)
def test_every_rule_has_a_profile_that_fails_it(board):
    assert sorted(FAILING[board]) == sorted(rule_names(board))


@pytest.mark.slow
@pytest.mark.parametrize(("board", "rule"), [(b, rule) for b in FAILING for rule in FAILING[b]])
def test_the_rule_fails_and_its_suggestion_passes(board, rule):
    assert_fails(board, FAILING[board][rule], rule)


def test_bd9423_examples():
    assert bd9423.led_amps(1, 0.2, 2) == approx(0.1)
    assert bd9423.led_lv_volts(0.1, 0.2 * 1) == approx(0.67)
    table = [bd9423.led_lv_volts(amps, 0) for amps in (0.1, 0.15, 0.2, 0.25)]
    assert table == approx([0.47, 0.71, 0.95, 1.19])
    for factor, khz in (0.25, 50), (1, 200), (2.125, 425), (4, 800):
        assert bd9423.switching_hz(100e3, factor) == approx(khz * 1e3)


@pytest.mark.slow
def test_bd9423_tables_of_settings():
    """Section 1.13, with 100 k on RT and a divider of 29 to 1."""
    for khz in range(50, 801, 25):
        board = profile.load("pico-bd9423", EXACT | {"chip.switching_frequency": f"{khz}kHz"})
        assert bd9423.IC.hz(board).high == approx(1.05 * khz * 1e3)
    low = {"leds.series": 4, "supply.vin": "12V", "parts.r_uvlo_top": "22k"}
    for volts in (27, 32, 36, 41, 45, 50, 54, 59, 63, 68, 72, 77, 81, 86, 90):
        ovp = bd9423.IC.ovp(profile.load("pico-bd9423", EXACT | low | {"chip.ovp": f"{volts}V"}))
        assert (ovp.low + ovp.high) / 2 == approx(volts, abs=0.501)


def test_bd9489_setting_examples():
    assert common.charge_seconds(0.1e-6, 3.7, 3e-6) == approx(0.123, abs=5e-4)
    assert common.charge_seconds(0.47e-6, 3, 3e-6) == approx(0.470)
    assert bd9489.isense_volts(2) / 0.2 == approx(3.33, abs=5e-3)
    assert bd9489.switching_hz(75e3) == approx(200e3)
    assert converter.divider_top(18, 2.7, 30e3) == approx(170e3)
    assert converter.divider_top(48, 3, 10e3) == approx(150e3)
    board = profile.load("pico-bd9489", EXACT)
    for divider, pin_volts, printed in ("uvlo", 3, 20), ("ovp", 2.8, 44.8):
        span = converter.threshold(board, pin_volts, divider)
        assert (span.low + span.high) / 2 == approx(printed)


def test_bd9489_vcc_resistor_is_misprinted():
    ohms = bd9489.most_r_vcc(24, 0.002 + 0.002 + 5.8 / 10e3)
    assert ohms == approx(3275, abs=0.5) and round(ohms, -1) != 3260


def test_bd9489_current_example():
    mean, ripple = common.input_amps(24, 40, 0.48, 0.9), common.ripple_amps(24, 40, 100e-6, 200e3)
    peak = common.peak_amps(24, 40, 0.48, 0.9, 100e-6, 200e3)
    assert [mean, ripple, peak, mean - ripple / 2] == approx([0.89, 0.48, 1.13, 0.65], abs=5e-3)
    assert 0.3 * peak == approx(0.339, abs=5e-4)
    limit = bd9489.IC.ocp_amps(profile.load("pico-bd9489", EXACT | {"parts.r_cs": "0R3"}))
    assert (limit.low + limit.high) / 2 == approx(1.33, abs=5e-3)


def test_bd9489_example_breaks_its_own_rules():
    found = assert_fails("pico-bd9489", {"parts.r_cs": "0R3"}, "OCP over peak inductor current")
    assert found.measure.value == approx(0.36 / 0.303)
    assert (found.suggestion.key, found.suggestion.value) == ("parts.r_cs", "270mohm")
    ripple = findings("pico-bd9489")["typical ripple current / load"]
    assert ripple.status == "warning" and ripple.measure.value == approx(1, abs=0.01)


def test_compensation_follows_section_3_4():
    """At 24 V to 40 V and 0.48 A, 100 uH gives a zero at 47.75 kHz and 22 uF a pole at 86.8 Hz."""
    ohms = converter.comp_ohms(24, 40, 0.48, 100e-6, 22e-6, 0.3, 4e-4)
    assert ohms == approx(47746 * 0.3 * 0.48 / (5 * 86.81 * 4e-4 * 40 * 0.6), rel=1e-3)
    assert converter.comp_farads(24, 40, 0.48, 100e-6, 1650) == approx(10.1e-9, rel=1e-3)


def test_a_dc_adim_over_3_volts_is_clamped():
    dc = {"pins.adim": None, "supply.adim": "3.3V", "leds.current": "505mA"}
    assert bd9489.IC.sink_volts(profile.load("pico-bd9489", dc)) == Span(0.989, 1.04)
