import pytest

from backlight_tools import profile
from support.profiles import assert_refused, config_of

BOARD = "pico-bd83a04"
EXTERNAL = {"chip.sync": "external", "chip.sync_frequency": "350kHz"}
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}


def test_the_sync_window_is_a_tenth_either_side_of_the_rt_frequency():
    config = config_of({**EXTERNAL, "parts.r_rt": "33.3k"}, BOARD)
    window = [config[name] for name in ("SYNC_MIN_HZ", "SYNC_HZ", "SYNC_MAX_HZ")]
    assert window == pytest.approx([306e3, 350e3, 374e3], rel=1e-3)


def test_adim_spans_1_2_volts_down_to_just_over_0_4():
    config = config_of(board=BOARD)
    assert config["ADIM_FULL_PPM"] * 3.3e-6 == pytest.approx(1.2, rel=1e-4)
    assert config["ADIM_MIN_PPM"] * 3.3e-6 * 0.97 > 0.4
    assert config["ADIM_FULL_PPM"] / config["ADIM_MIN_PPM"] > 2.8


def test_with_a_large_iset_resistor_the_floor_is_20_ma():
    config = config_of({"parts.r_iset": "30k", "leds.current": "40mA"}, BOARD)
    assert 0.6 < config["ADIM_MIN_PPM"] * 3.3e-6 * 0.97 < 0.63


def test_a_pull_up_on_the_regulator_reaches_the_firmware():
    assert [config_of(each, BOARD)["FAIL_ON_REG"] for each in (None, ON_REG)] == [0, 1]


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"pins.fail2": 8}, "pins.fail2", "not a pin"),
        ({"dimming.frequency": "26kHz"}, "dimming.frequency", "100Hz to 25kHz"),
        ({"supply.vin_max": "49V"}, "supply.vin_max", "48V"),
        ({"supply.vin": "5V", "supply.vin_min": None}, "supply.vin", "5.5V"),
        ({"parts.r_rt": "56k"}, "parts.r_rt", "51k"),
        ({"parts.r_iset": "10k"}, "parts.r_iset", "section 1.1"),
        ({"parts.c_out": "150uF"}, "parts.c_out", "100uF"),
        ({"leds.current": "130mA"}, "leds.current", "20mA to 120mA"),
        ({"leds.current": "100mA"}, "leds.current", "12.1k"),
        ({"leds.current": "60mA", "pins.adim": None}, "leds.current", "section 1.1"),
        ({"leds.current": "25mA"}, "leds.current", "section 1.2"),
        ({"leds.strings": 5}, "leds.strings", "4 at most"),
        ({"chip.bundle": 2, "leds.current": "160mA"}, "chip.bundle", "section 1.6"),
        ({"parts.r_adim": None}, "parts.r_adim", "RC filter"),
        ({"supply.adim": "1V"}, "supply.adim", "keep one"),
        ({**EXTERNAL, "chip.sync_frequency": "380kHz"}, "chip.sync_frequency", "section 2.7"),
        ({**EXTERNAL, "parts.r_rt": "10k"}, "chip.sync", "700kHz"),
        ({**EXTERNAL, "pins.sync": None}, "pins.sync", "missing"),
        ({"chip.sync": "external"}, "chip.sync_frequency", "missing"),
        ({"chip.sync_frequency": "350kHz"}, "chip.sync_frequency", "no use"),
        ({"parts.r_fail": "9k1"}, "parts.r_fail", "section 3.1.3"),
        ({"chip.fail_pullup": "reg"}, "parts.r_fail_bottom", "divider"),
        ({**ON_REG, "parts.r_fail_bottom": "330k"}, "parts.r_fail_bottom", "3.6V"),
        ({**ON_REG, "parts.r_fail_bottom": "47k"}, "parts.r_fail_bottom", "150k"),
        ({"parts.r_fail_bottom": "150k"}, "parts.r_fail_bottom", "no use"),
        ({"parts.r_ovp_top": "200k"}, "parts.r_ovp_top", "section 2.4"),
        ({"parts.r_ovp_top": "430k"}, "parts.r_ovp_top", "50V"),
        ({"leds.series": 3}, "leds.series", "cannot go down"),
        ({"leds.vf_max": "3.6V"}, "leds.vf_max", "section 2.3"),
        ({"parts.r_csh": "0R15"}, "parts.r_csh", "16.9"),
    ],
)
def test_what_the_ic_lacks_or_forbids_is_refused(overrides, key, words):
    assert_refused(overrides, key, words, BOARD)


def test_a_diode_may_leak_under_a_microamp():
    assert profile.load(BOARD, {"parts.diode_leakage": "200nA"}).parts.diode_leakage == 200e-9
