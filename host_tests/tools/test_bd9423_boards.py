"""Profiles of a standalone IC, and of a master with its slave."""

from math import pi

import pytest
from pytest import approx

from backlight_tools import profile
from support.profiles import assert_refused, config_of

ONE, STANDALONE, PAIR = "pico-bd9423", "pico-bd9423-standalone", "pico-bd9423-12"
NO_ADIM_PIN = {"pins.adim": None, "supply.adim": "1V"}


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        NO_ADIM_PIN,
        {"pins.fail_rst": None},
        {"chip.phases": 1, "chip.soft_start": "133ms", "chip.adim_gain": 0.2, "chip.soft_off": 1},
    ],
)
def test_standalone_has_the_reset_values_of_section_1_13(overrides):
    assert config_of(overrides, STANDALONE)["SETTINGS"] == {
        "FOSC": 1000,
        "LEDPHASE": 1,
        "CPADJ": 1000,
        "SSADJ": 1000,
        "ADIMGAIN": 200,
        "OVPSET": 3000,
        "LSPSET": 0,
        "SFTONT": 0,
        "SFTOFFT": 1000,
        "IFBSET": 1000,
        "LEDLVSET": 0,
    }


@pytest.mark.parametrize(
    ("key", "value", "field", "fix"),
    [
        ("switching_frequency", "400kHz", "FOSC", "200kHz"),
        ("phases", 2, "LEDPHASE", "use 1"),
        ("cp_time", "50ms", "CPADJ", "100ms"),
        ("soft_start", "200ms", "SSADJ", "133.3ms"),
        ("adim_gain", 0.15, "ADIMGAIN", "use 0.2"),
        ("ovp", "64V", "OVPSET", "67.5V"),
        ("short_detect", "9V", "LSPSET", "supply.lsp"),
        ("soft_on", 1, "SFTONT", '"off"'),
        ("soft_off", 2, "SFTOFFT", "use 1"),
        ("fb_current", "50uA", "IFBSET", "100uA"),
        ("led_lv", "0.8V", "LEDLVSET", "supply.led_lv"),
    ],
)
def test_standalone_refuses_what_only_a_register_can_set(key, value, field, fix):
    for words in f"{field} keeps its reset value", fix:
        assert_refused({f"chip.{key}": value}, f"chip.{key}", words, STANDALONE)


@pytest.mark.parametrize("hz", [50, 25_000])
def test_standalone_pwm_has_a_wider_range(hz):
    assert config_of({"dimming.frequency": hz}, STANDALONE)["PWM_HZ"] == hz


def test_the_slave_has_strings_7_to_12():
    assert config_of({"leds.strings": [1, 2, 7, 12]}, PAIR)["STRINGS"] == 0b100001_000011


@pytest.mark.parametrize(
    ("board", "overrides", "key", "words"),
    [
        (STANDALONE, {"dimming.frequency": 49}, "dimming.frequency", "50Hz to 25kHz"),
        (STANDALONE, {"dimming.frequency": 25_001}, "dimming.frequency", "50Hz to 25kHz"),
        (STANDALONE, {"supply.led_lv": None}, "chip.led_lv", "add supply.led_lv"),
        (STANDALONE, {"supply.led_lv": "0.5V"}, "chip.led_lv", "raise supply.led_lv"),
        (STANDALONE, {**NO_ADIM_PIN, "leds.current": "75mA"}, "leds.current", "gives 100mA"),
        (STANDALONE, {"leds.series": 21}, "chip.ovp", "raise parts.r_ovp_top"),
        (STANDALONE, {"pins.dvdd_en": 9}, "pins.dvdd_en", "DVDD grounded"),
        (STANDALONE, {"pins.sda2": 18, "pins.scl2": 19}, "pins.sda2", "standalone"),
        (ONE, {"pins.fail_rst": 8}, "pins.fail_rst", "pin 24"),
        (ONE, {"pins.scl": None}, "pins.scl", "goes with pins.sda"),
        (ONE, {"leds.strings": 7}, "leds.strings", "pins.sda2"),
        (ONE, {"parts.c_dvdd": "2.2uF"}, "parts.c_dvdd", "section 1.11"),
        (PAIR, {"pins.sda2": None}, "pins.sda2", "goes with pins.scl2"),
        (PAIR, {"pins.sda2": 16, "pins.scl2": 17}, "pins.sda2", "one address; use GPIO14"),
        (PAIR, {"leds.strings": 6}, "leds.strings", "none of the slave's"),
        (PAIR, {"leds.strings": 13}, "leds.strings", "12 at most"),
        (PAIR, {"parts.r_cs": "0R18"}, "parts.r_cs", "pin 7"),
    ],
)
def test_refusals(board, overrides, key, words):
    assert_refused(overrides, key, words, board)


def test_adim_slews_for_100_ms_or_as_long_as_its_filter_needs():
    assert config_of({"parts.c_adim": "47nF"})["ADIM_SLEW_MS"] == 100
    assert config_of({"parts.c_adim": "10uF"})["ADIM_SLEW_MS"] == approx(825, abs=1)


@pytest.mark.parametrize("name", [ONE, STANDALONE, PAIR])
def test_the_shipped_parts_follow_sections_3_6_and_3_7(name):
    board = profile.load(name)
    parts, vin, vout = board.parts, 24, 18 * 3.2 + 0.7
    load = 0.1 * len(board.leds.strings)
    ripple = (vout - vin) * vin / (parts.l * vout * 200e3)
    assert 0.3 < ripple / load < 0.5
    assert (vout * load / (vin * 0.9) + ripple / 2) * parts.r_cs < 0.4
    pole = load / (2 * pi * vout * parts.c_out)
    zero = vout * (vin / vout) ** 2 / (2 * pi * parts.l * load)
    # The formulas give the typical values; the parts leave room for the tolerances of L and C.
    assert 0.65 < parts.r_comp / (zero * parts.r_cs * load / (5 * pole * 1.036e-3 * vin)) < 0.75
    assert 1.4 < parts.c_comp / (5 / (2 * pi * parts.r_comp * zero)) < 1.7
