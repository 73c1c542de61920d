import pytest

from support.profiles import assert_refused, config_of

BOARD = "pico-bd9489"
DC = {"pins.adim": None}


def test_the_shipped_board_waits_for_the_worst_cases_of_section_1_9():
    expected = {
        "FAIL_ACTIVE": 1,
        "CLOCK_NS": 5316,  # 200 kHz less 5 %, and 1 % on RT
        "SOFT_START_MIN_MS": 84,  # 90 nF x 3.52 V / 3.75 uA
        "SOFT_START_MAX_MS": 190,  # 110 nF x 3.88 V / 2.25 uA
        "CP_MIN_MS": 365,  # 423 nF x 2.85 V / 3.3 uA
        "DISCHARGE_MS": 3113,  # 2.42 uF x 3.858 V / 3 uA
        "ADIM_FULL_PPM": 872_727,  # 2.88 V of 3.3 V
    }
    config = config_of(board=BOARD)
    assert {name: config[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("volts", "ohms", "current"), [("2V", "3R33", "200mA"), ("5.8V", "2R2", "461mA")]
)
def test_adim_may_be_a_dc_voltage_or_tied_high(volts, ohms, current):
    overrides = DC | {"supply.adim": volts, "parts.r_s": ohms, "leds.current": current}
    assert "ADIM_HZ" not in config_of(overrides, BOARD)


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"dimming.frequency": "5kHz"}, "dimming.frequency", "2kHz (datasheet section 1.5)"),
        ({"dimming.frequency": "89Hz"}, "dimming.frequency", "90Hz"),
        ({"pins.sync": 12}, "pins.sync", "not a pin of the BD9489F"),
        ({"leds.strings": 2}, "leds.strings", "1 at most"),
        ({"chip.fail_active": "rising"}, "chip.fail_active", "high"),
        ({"chip.vout_hold": True}, "chip.vout_hold", "non-inverting level shifter"),
        ({"supply.stb": "12V"}, "supply.stb", "set chip.vout_hold"),
        ({"supply.stb": "7V"}, "supply.stb", "2V to 6.5V, or 8.5V to 19V"),
        ({"supply.stb": "24V", "chip.vout_hold": True}, "supply.stb", "19V"),
        ({"parts.r_rt": "15k"}, "parts.r_rt", "800kHz"),
        ({"parts.c_reg": "470nF"}, "parts.c_reg", "section 1.6"),
        ({"parts.c_fail_gate": "1nF"}, "parts.c_fail_gate", "200pF"),
        ({"parts.r_adim": None}, "parts.r_adim", "RC filter"),
        ({"parts.c_adim": "1nF"}, "parts.c_adim", "too small"),
        ({"parts.r_s": "2R2"}, "leds.current", "3V (datasheet section 1.5)"),
        ({"supply.adim": "2V"}, "supply.adim", "keep one"),
        (DC, "pins.adim", "supply.adim"),
        (DC | {"supply.adim": "2V"}, "leds.current", "333.3mA"),
        (DC | {"supply.adim": "2.88V", "dimming.mode": "hybrid"}, "dimming.mode", "pins.adim"),
        ({"supply.vin_max": "36V"}, "supply.vin_max", "35V"),
        ({"parts.r_ovp_top": "120k"}, "parts.r_ovp_top", "section 3.2.7"),
        ({"parts.r_uvlo_top": "220k"}, "parts.r_uvlo_top", "25V"),
        ({"parts.r_cs": "0R5"}, "parts.r_cs", "section 3.3.1"),
        ({"leds.series": 6}, "leds.series", "cannot go down"),
    ],
)
def test_what_the_ic_lacks_or_forbids_is_refused(overrides, key, words):
    assert_refused(overrides, key, words, BOARD)
