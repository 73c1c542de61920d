import pytest

from support.bd81a74 import BOARD, EXTERNAL, FAST, TOPOLOGIES
from support.profiles import assert_refused, config_of

SPREAD = {"chip.sync": "spread", "parts.c_sscg": "10nF"}


@pytest.mark.parametrize(
    ("overrides", "name", "value"),
    [
        ({"chip.part": "bd81a74muv-me2"}, "PART", "BD81A74MUV-M"),
        ({}, "TIMER_MIN_MS", 69),  # 70 ms, less 1 % of RT
        (FAST, "TIMER_MIN_MS", 10),
        (EXTERNAL, "TIMER_MIN_MS", 58),
        ({}, "SOFT_START_MAX_MS", 121),  # 110 nF x 3.3 V / 3 uA
        ({}, "DISCHARGE_MS", 24),  # twice 3 x 27.3 V x 44 uF / (4 x 76 mA)
        (TOPOLOGIES["boost"], "DISCHARGE_MS", 2),
        (EXTERNAL, "SYNC_MIN_HZ", 240_000),
        (SPREAD, "SYNC_MODE", "fixed"),
    ],
)
def test_the_config_follows_the_datasheet(overrides, name, value):
    assert config_of(overrides, BOARD)[name] == value


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"chip.topology": "sepic"}, "chip.topology", "buck-boost"),
        ({"chip.topology": "buck"}, "leds.series", "a buck converter cannot"),
        ({"chip.topology": "boost", "supply.vin": "24V"}, "leds.series", "cannot go down"),
        ({**EXTERNAL, "chip.sync_frequency": "361kHz"}, "chip.sync_frequency", "3 (5)"),
        ({"chip.sync": "spread"}, "parts.c_sscg", "missing"),
        ({"parts.c_sscg": "10nF"}, "parts.c_sscg", "ground SSCG"),
        ({**SPREAD, **FAST, "parts.c_sscg": "4.7nF"}, "parts.c_sscg", "30kHz"),
        ({"chip.fail_pullup": "reg"}, "parts.r_fail_bottom", "divider"),
        ({"dimming.frequency": "21kHz"}, "dimming.frequency", "20kHz"),
        ({**FAST, "dimming.frequency": "100Hz"}, "dimming.frequency", "4 (8)"),
        ({**FAST, "faults.filter": "8ms"}, "faults.filter", "4 (8)"),
        ({"dimming.mode": "hybrid"}, "dimming.mode", "no ADIM"),
        ({"pins.adim": 10}, "pins.adim", ""),
        ({"leds.strings": [1, 2, 4]}, "leds.strings", "[1, 2, 3]"),
        ({"leds.current": "130mA"}, "leds.current", "120mA"),
        ({"leds.current": "40mA"}, "parts.r_iset", "125k"),
        ({"leds.vf_max": "3.9V"}, "leds.vf_max", "3 (1)"),
        ({"leds.series": 8}, "parts.r_ovp_top", "stops the converter"),
        ({"leds.series": 2}, "parts.r_ovp_top", "short circuit"),
        ({"parts.r_ovp_bottom": "18k"}, "parts.r_ovp_top", "40V"),
        ({"parts.r_rt": "41k"}, "parts.r_rt", "200kHz"),
        ({"parts.r_cs": "0R5"}, "parts.r_cs", "4 (4)"),
        ({"parts.c_ss": "1uF"}, "parts.c_ss", "470nF"),
        ({"supply.vin": "36V"}, "supply.vin", "35V"),
    ],
)
def test_what_the_ic_lacks_or_forbids_is_refused(overrides, key, words):
    assert_refused(overrides, key, words, BOARD)
