import pytest

from support.profiles import assert_refused, config_of

BOARD = "pico-bd82a26"
EXTERNAL = {"chip.sync": "external"}
PAIRS = {"chip.bundle": 2, "leds.strings": 3, "leds.current": "151.5mA"}


@pytest.mark.parametrize(
    ("overrides", "name", "value"),
    [
        ({}, "DIMSEL_PERMILLE", 0),
        ({"chip.dimsel": "12.5 %"}, "DIMSEL_PERMILLE", 125),
        ({"chip.dimsel": "25%"}, "DIMSEL_PERMILLE", 250),
        ({"chip.dimsel": "50%"}, "DIMSEL_PERMILLE", 500),
        ({"chip.phase_delay": True}, "PHASE_DELAY", 1),
        ({}, "OVP_RELEASE_MS", 850),  # 373.7 k and 29.7 uF, from 0.95 V to 0.88 V
        ({}, "DISCHARGE_MS", 35),  # ten times 3 x 29.7 uF x 38.85 V
        (PAIRS, "CURRENT_UA", 151_500),
        ({**EXTERNAL, "chip.sync_frequency": "2MHz", "parts.r_rt": "4k"}, "SYNC_MAX_HZ", 2_220_000),
        ({"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}, "FAIL_ON_REG", 1),
    ],
)
def test_config(overrides, name, value):
    assert config_of(overrides, BOARD)[name] == value


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"chip.dimsel": "30%"}, "chip.dimsel", "1.2.2"),
        ({"chip.dimsel": "12.5%", "dimming.min_pulse": "625us"}, "dimming.min_pulse", "1.2.2"),
        ({"chip.additional_pulses": 3}, "chip.additional_pulses", "2.9"),
        ({"chip.short_detect": "4V"}, "chip.short_detect", "2.3"),
        ({"leds.vf_min": "2.7V"}, "chip.short_detect", "2.3"),
        ({"dimming.frequency": "99Hz"}, "dimming.frequency", "100Hz to 25kHz"),
        ({"dimming.frequency": "11kHz", "chip.phase_delay": True}, "dimming.frequency", "1.3"),
        ({"dimming.mode": "hybrid"}, "dimming.mode", "no ADIM"),
        ({"pins.adim": 10}, "pins.adim", "BD82A26"),
        ({**EXTERNAL, "chip.sync_frequency": "310kHz"}, "chip.sync_frequency", "Recommended"),
        ({**EXTERNAL, "chip.sync_frequency": "240kHz"}, "chip.sync_frequency", "Recommended"),
        ({"chip.fail_pullup": "reg"}, "parts.r_fail_bottom", "divider"),
        ({**PAIRS, "chip.phase_delay": True}, "chip.phase_delay", "1.6"),
        ({**PAIRS, "leds.strings": 4}, "leds.strings", "3 at most"),
        ({"leds.current": "100mA"}, "leds.current", "25k"),
        ({"leds.current": "150mA"}, "leds.current", "1.1"),
        ({"parts.r_iset": "16k"}, "parts.r_iset", "1.1"),
        ({"parts.r_ovp_top": "430k"}, "parts.r_ovp_top", "45V"),
        ({"leds.series": 12}, "parts.r_ovp_top", "strings need"),
        ({"leds.series": 3}, "leds.series", "cannot go down"),
        ({"parts.r_rt": "4k", "supply.vin": "5V"}, "parts.r_rt", "pre-boost"),
        ({"parts.r_csl": "0R39"}, "parts.r_csl", "2.6"),
        ({"parts.r_csh": "0R39"}, "parts.r_csh", "2.8"),
        ({"parts.c_out": "10uF"}, "parts.c_out", "20uF"),
        ({"supply.vin": "4.5V"}, "supply.vin", "5V to 48V"),
    ],
)
def test_refusal(overrides, key, words):
    assert_refused(overrides, key, words, BOARD)
