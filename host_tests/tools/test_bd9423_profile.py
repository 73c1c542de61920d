import pytest

from support.profiles import assert_refused, config_of

NO_ADIM_PIN = {"pins.adim": None, "supply.adim": "1V"}


def test_the_shipped_board_gets_the_settings_of_section_1_13():
    assert config_of()["SETTINGS"] == {
        "FOSC": 1000,
        "LEDPHASE": 6,
        "CPADJ": 1000,
        "SSADJ": 1000,
        "ADIMGAIN": 200,
        "OVPSET": 2250,  # the 68 V row
        "LSPSET": 9000,
        "SFTONT": 0,
        "SFTOFFT": 1000,
        "IFBSET": 1000,
        "LEDLVSET": 700,  # pin 37's example needs 0.67 V
    }


@pytest.mark.parametrize(
    ("overrides", "field", "value"),
    [
        ({"chip.switching_frequency": "475kHz"}, "FOSC", 2375),
        ({"chip.switching_frequency": "100kHz", "parts.r_rt": "50k"}, "FOSC", 250),
        ({"chip.soft_start": "270ms"}, "SSADJ", 2000),
        ({"chip.cp_time": "25ms"}, "CPADJ", 250),
        ({"chip.fb_current": "50uA"}, "IFBSET", 500),
        ({"chip.ovp": "86V"}, "OVPSET", 2850),
        ({"chip.short_detect": "pin", "supply.lsp": "1.2V"}, "LSPSET", 0),
        ({"chip.led_lv": "pin", "supply.led_lv": "1.2V"}, "LEDLVSET", 0),
        ({"leds.current": "150mA", "parts.r_s": "1R"}, "LEDLVSET", 900),  # 0.71 V + 0.15 V
        ({"chip.soft_on": 2.0}, "SFTONT", 2000),
        ({"chip.soft_on": 0.5}, "SFTOFFT", 500),
        ({"chip.soft_off": 2}, "SFTOFFT", 2000),
        ({"chip.adim_gain": 0.106}, "ADIMGAIN", 106),
        ({**NO_ADIM_PIN, "supply.adim": "1.6V"}, "ADIMGAIN", 125),
    ],
)
def test_a_setting_is_given_as_what_it_means(overrides, field, value):
    assert config_of(overrides)["SETTINGS"][field] == value


def test_waits_cover_the_limits_of_section_1_8_and_the_capacitors():
    names = ("SOFT_START_MIN_MS", "SOFT_START_MAX_MS", "CP_MIN_MS", "CP_MAX_MS")
    exact, loose = (config_of({"tolerances.capacitors": each}) for each in ("0%", "20%"))
    assert [exact[name] for name in names] == [101, 187, 88, 115]
    assert [loose[name] for name in names] == [81, 224, 70, 138]


def test_adim_duty_follows_the_current_and_the_gain():
    assert config_of()["ADIM_FULL_PPM"] == 400_000  # 1 V of 2.5 V
    assert config_of({"chip.adim_gain": 0.125})["ADIM_FULL_PPM"] == 640_000


def test_the_least_adim_duty_allows_for_a_low_reference_and_for_ripple():
    smooth = config_of()["ADIM_MIN_PPM"]
    assert 0.2 / 2.462 < smooth / 1e6 < 0.09
    assert config_of({"parts.c_adim": "47nF"})["ADIM_MIN_PPM"] > smooth


def test_without_an_adim_pin_the_config_has_no_adim_values():
    assert not [name for name in config_of(NO_ADIM_PIN) if name.startswith("ADIM_")]


def test_strings_become_a_mask():
    assert config_of({"leds.strings": [1, 2, 4]})["STRINGS"] == 0b1011


def test_the_edges_of_the_ranges_are_allowed():
    assert config_of({"chip.phases": 1, "dimming.frequency": "25kHz"})["PWM_HZ"] == 25_000
    assert config_of({"dimming.frequency": "100Hz"})["PWM_HZ"] == 100
    assert config_of({"supply.vin": "40V", "supply.vcc": "35V"})["PART"] == "BD9423EFV"


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"chip.soft_on": 1, "chip.soft_off": 2}, "chip.soft_off", "use 1 or less"),
        ({"chip.soft_on": 0.5, "chip.soft_off": 1}, "chip.soft_off", "use 0.5 or less"),
        ({"chip.soft_on": 3}, "chip.soft_on", '"off", 0.5, 1 or 2'),
        ({"chip.ovp": "70V"}, "chip.ovp", "67.5V, 72V"),
        ({"chip.ovp": "59V"}, "chip.ovp", "use 63V or more"),
        ({"chip.short_detect": "9.5V"}, "chip.short_detect", "9V, 10V"),
        ({"chip.short_detect": "4V"}, "chip.short_detect", "reaches 4.3V"),
        ({"chip.short_detect": "pin"}, "chip.short_detect", "add supply.lsp"),
        ({"chip.led_lv": "0.65V"}, "chip.led_lv", "needs 0.67V"),
        ({"chip.led_lv": "pin", "supply.led_lv": "0.5V"}, "chip.led_lv", "raise supply.led_lv"),
        ({"leds.current": "200mA"}, "chip.led_lv", 'use "pin"'),
        ({"chip.soft_start": "200ms"}, "chip.soft_start", "133.3ms or 266.7ms"),
        ({"chip.phases": 7}, "chip.phases", "1 to 6"),
        ({"parts.r_rt": "12k"}, "parts.r_rt", "50kHz to 1.25MHz (datasheet section 1.10)"),
        ({"parts.c_cp": "3uF"}, "parts.c_cp", "section 1.11"),
        ({"parts.c_adim": "1nF"}, "parts.c_adim", "too small"),
        ({"parts.r_s": "6R"}, "leds.current", "needs 3V on ADIM"),
        ({"leds.current": "15mA"}, "leds.current", "needs 0.15V on ADIM"),
        ({"leds.current": "450mA", "parts.r_s": "1R"}, "leds.current", "section 1.6"),
        ({"supply.adim": "1V"}, "supply.adim", "keep one"),
        ({"pins.adim": None}, "pins.adim", "supply.adim"),
        ({**NO_ADIM_PIN, "leds.current": "120mA"}, "leds.current", "or 100mA"),
        ({**NO_ADIM_PIN, "chip.adim_gain": 0.15}, "leds.current", "use 75mA"),
        ({"dimming.frequency": "99Hz"}, "dimming.frequency", "100Hz to"),
        ({"dimming.frequency": "21kHz"}, "dimming.frequency", "section 1.14.1"),
        ({"dimming.frequency": "26kHz", "chip.phases": 1}, "dimming.frequency", "25kHz"),
        ({"supply.vin_max": "36V"}, "supply.vin_max", "9V to 35V"),
        ({"supply.vin": "12V"}, "parts.r_uvlo_top", "would start at 19.5V"),
        ({"parts.r_uvlo_top": None}, "parts.r_uvlo_top", "both resistors"),
        ({"parts.r_ovp_top": "1.5M"}, "parts.r_ovp_top", "short circuit"),
        ({"parts.r_cs": "0R47"}, "parts.r_cs", "pin 7"),
        ({"leds.series": 7}, "leds.series", "cannot go down"),
        ({"supply.vin": "5V", "supply.vcc": "12V"}, "leds.series", "greatest duty"),
    ],
)
def test_refusals(overrides, key, words):
    assert_refused(overrides, key, words)
