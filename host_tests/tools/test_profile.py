import re
from pathlib import Path

import pytest

from backlight_tools import chips, profile
from backlight_tools.profile import sections
from backlight_tools.resources import shipped_boards
from support.profiles import PLAIN, assert_refused, refusal


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "panel.toml"
    path.write_text(PLAIN)
    return path


@pytest.mark.parametrize("board", shipped_boards())
def test_every_shipped_board_loads(board):
    assert profile.load(board).name == board


def test_the_schematic_holds_si_values_and_only_what_was_given(file):
    schematic = profile.load(file).schematic()
    assert schematic.part == "BD9423EFV"
    assert schematic.supply == {"vin": 24}
    assert schematic.leds == {
        "strings": [1, 2, 3, 4, 5, 6],
        "series": 18,
        "vf": 3.2,
        "current": 0.1,
    }
    assert schematic.parts["c_ss"] == 1e-7
    assert "c_adim" not in schematic.parts


def test_other_names_for_the_same_things_change_nothing():
    loose = {"chip.part": "bd9423efv-e2", "pins.en": None, "pins.stb": "GP6", "pins.pwm": "gpio2"}
    loose |= {"chip.fail_mode": "Latch", "mcu.target": "RP2040", "leds.strings": [6, 5, 4, 3, 2, 1]}
    assert profile.load("pico-bd9423", loose).schematic() == profile.load("pico-bd9423").schematic()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(file, encoding):
    clean = profile.load(file).schematic()
    file.write_bytes(PLAIN.replace("100nF", "0,1 µF").replace("\n", "\r\n").encode(encoding))
    assert profile.load(file).schematic() == clean


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"[supply]\nvin = 24V\n", "line 2: a word or a value with a unit needs quotes"),
        (b"#" * 1_000_001, "over 1 MB"),
        (b"a = " + b"[\n" * 5000, "nested too deeply"),
        (b"a." * 50 + b"a = 1", "nested too deeply"),
        (b"a." * 200_000 + b"a = 1", "line 1 is over"),
        (b"PK\x03\x04\0\0\x81\x8d", "not a text file"),
        (b"chip = 3", "write [chip] above"),
        (b"", "the file has no keys"),
        (b"[mcu]", "chip.part: missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_profile_is_named_as_such(file, data, cause):
    file.write_bytes(data)
    assert cause in str(refusal(board=file))


def test_a_board_that_does_not_exist(tmp_path):
    assert "did you mean pico-bd9423?" in str(refusal(board="pico-db9423"))
    assert "cannot be read" in str(refusal(board=tmp_path / "absent.toml"))
    assert "cannot be read" in str(refusal(board=tmp_path))


def test_all_problems_come_at_once_with_key_value_and_fix():
    slips = {"parts.r_rt": "200k", "leds.current": None, "leds.curent": "0.1A", "pins.adim": 3}
    assert str(refusal(slips)).splitlines() == [
        "pico-bd9423: 3 problems",
        '  parts.r_rt = "200k": must be 12kohm to 150kohm (datasheet section 1.11)',
        '  leds.curent = "0.1A": unknown key; did you mean current?',
        "  pins.adim = 3: GPIO3 shares a PWM slice with pins.pwm (GPIO2); use GPIO1",
    ]


def test_an_unknown_key_or_a_bad_pin_does_not_hide_a_refusal():
    error = refusal({"faults.retrys": 1, "pins.fail": 6, "chip.ovp": "54V"})
    assert [problem.key for problem in error.problems] == ["faults.retrys", "pins.fail", "chip.ovp"]


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"chip.part": "BD9432"}, "chip.part", "did you mean BD9423EFV?"),
        ({"mcu.target": "avr"}, "mcu.target", "rp2040"),
        ({"mcu.runtime": "micropyton"}, "mcu.runtime", "did you mean micropython?"),
        ({"fault.retries": 1}, "fault", "unknown section; did you mean faults?"),
        ({"faults.retry": 1}, "faults.retry", "did you mean retries?"),
        ({"parts.r_s": None}, "parts.r_s", "missing"),
        ({"pins.fail": None}, "pins.fail", "missing"),
        ({"pins.fail2": 9}, "pins.fail2", "not a pin of the BD9423EFV"),
        ({"pins.stb": 9}, "pins.stb", "another name for pins.en"),
        ({"pins.en": True}, "pins.en", "not a GPIO"),
        ({"pins.en": 30}, "pins.en", "no GPIO30"),
        ({"pins.fail": 6}, "pins.fail", "also pins.en"),
        ({"pins.adim": 18}, "pins.adim", "shares a PWM slice"),
        ({"pins.sda": 9}, "pins.sda", "even GPIO; use GPIO8"),
        ({"pins.scl": 3}, "pins.scl", "not an SCL of I2C0"),
        ({"leds.strings": 7}, "leds.strings", "6 at most"),
        ({"leds.strings": [1, 1]}, "leds.strings", "each once"),
        ({"leds.strings": []}, "leds.strings", "give a count"),
        ({"leds.series": True}, "leds.series", "whole number"),
        ({"leds.vf_max": "3V"}, "leds.vf_max", "below leds.vf"),
        ({"supply.vin_min": "25V"}, "supply.vin_min", "above supply.vin"),
        ({"dimming.fade": 300}, "dimming.fade", "unit is missing"),
        ({"dimming.min_pulse": "4ms"}, "dimming.min_pulse", "2.5ms"),
        ({"dimming.mode": "hybrid", "pins.adim": None}, "dimming.mode", "add pins.adim"),
        ({"faults.filter": "11ms"}, "faults.filter", "1us to 10ms"),
    ],
)
def test_refusals(overrides, key, words):
    assert_refused(overrides, key, words)


def test_i2c_may_be_on_either_block():
    assert profile.load("pico-bd9423", {"pins.sda": 26, "pins.scl": 15}).pins["scl"] == 15


def test_every_key_is_in_the_manual():
    docs = Path(__file__).parents[2] / "docs"
    manual = "".join(page.read_text(encoding="utf-8") for page in docs.rglob("*.md"))
    models = [sections.Mcu, sections.Leds, sections.Dimming, sections.Faults, sections.Tolerances]
    models += [model for ic in chips.known() for model in (ic.chip, ic.parts, ic.supply)]
    keys = {key for model in models for key in model.model_fields}
    keys |= {pin for ic in chips.known() for pin in ic.pins}
    assert {key for key in keys if not re.search(rf"[`.]{key}`", manual)} == set()


def test_what_the_ic_lacks_is_not_taken_for_a_slip():
    lacks = "(datasheet, pin descriptions); "
    assert_refused({"pins.fail2": 15}, "pins.fail2", lacks + "remove it", "pico-bd83a04")
    assert_refused({"dimming.mode": "hybrid"}, "dimming.mode", lacks, "pico-bd82a26")
    renamed = {"pins.fail": None, "pins.fail1": 7}
    assert_refused(renamed, "pins.fail1", "did you mean fail?", "pico-bd83a04")
