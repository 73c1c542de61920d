"""Profiles as people type and save them."""

import ast
import os
import time
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backlight_tools import build, config, profile
from backlight_tools.profile import syntax
from backlight_tools.resources import shipped_boards
from support.profiles import PLAIN, refusal

FULL = PLAIN.replace("[parts]\n", '[parts]\nr_fail = "4700"\nr_cs = "0.15"\n')


@pytest.fixture
def save(tmp_path):
    def save(content, name="panel.toml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def meaning(path):
    board = profile.load(path)
    return board.schematic(), config.values(board)


def retyped(old, new):
    """The profile with one slip, and the line on which the slip ends."""
    before, found, after = FULL.partition(old)
    assert found
    return before + new + after, (before + new).count("\n") + 1


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *[('"4700"', f'"{text}"') for text in ("4k7", "4.7k", "4.7 kΩ", "4K7")],
        *[('"0.15"', f'"{text}"') for text in ("0R15", "150mΩ")],
        *[('"100nF"', f'"{text}"') for text in ("100n", "0.1 µF", "0,1uF")],
        ('"200Hz"', '"200 hz"'),
        ("en = 6", 'en = "GP6"'),
        ("en = 6", 'en = "GPIO6"'),
        ("BD9423EFV", "bd9423"),
        ("micropython", "\uff4dicropython"),
        ('"latch"', '" Latch "'),
        ('"rp2040"', "'RP2040 '"),
    ],
)
def test_another_spelling_is_the_same_board(save, clean, typed):
    assert meaning(save(retyped(clean, typed)[0])) == meaning(save(FULL))


def test_an_order_code_names_its_ic():
    board = profile.load("pico-bd81a74", {"chip.part": "BD81A74EFV-ME2"})
    assert board.chip.part == "BD81A74EFV-M"


@pytest.mark.parametrize(
    "data",
    [
        FULL.replace("\n", "\r").encode(),
        FULL.replace("\n", "\r\r\n").encode(),
        FULL.encode("utf-32"),
        FULL.encode("utf-16-le"),
        FULL.encode() + b"\x1a",
        f"\ufeff# joined\n\ufeff{FULL}".encode(),
        f"# バックライト、基板\n{FULL}".encode("cp932"),
        f"# Подсветка\n{FULL}".replace("100nF", "0,1 µF").encode("cp1251"),
        "# café\n".encode("cp1252") + FULL.replace("4700", "4.7 kΩ").encode(),
    ],
    ids=["cr", "cr-cr-lf", "utf-32", "utf-16", "dos", "two-boms", "cp932", "cp1251", "mixed"],
)
def test_another_way_of_saving_is_the_same_board(save, data):
    assert meaning(save(data)) == meaning(save(FULL))


def test_a_unit_in_a_foreign_code_page_is_not_guessed(save):
    error = refusal(board=save(FULL.replace("100nF", "0.1μF").encode("cp932")))
    assert "save the file as UTF-8" in str(error)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"4700"', '"1m"', "milli or mega"),
        ('"100mA"', '"1M"', "M means mega"),
        ('"4700"', '"1,000"', "thousands or decimals"),
        ('"4700"', '"10³"', "plain digits"),
        ('"4700"', '"4E7"', "write 4R7 or 4e7"),
        ("current", "curent", "did you mean current?"),
        ("current", '"cur\\u0065nt"', "did you mean current?"),
        ("part =", "prat =", "did you mean part?"),
        ("[leds]", "[led]", "unknown section; did you mean leds?"),
        ("[chip]", "[Chip]", "did you mean chip?"),
        ("[faults]", "[[faults]]", "must be a section"),
        ("series = 18", 'series = 18\nvin_max = "26V"', "move it under [supply]"),
        ('"68V"', '"54V"', "chip.ovp"),
        ("adim = 10", "adim = 3", "shares a PWM slice"),
        ('"4700"', "4k7", 'write r_fail = "4k7"'),
        ('"4700"', "4,7 kΩ  # E12", 'write r_fail = "4,7 kΩ"'),
        ("en = 6", "en = GP6", 'write en = "GP6"'),
        ("en = 6", "en = 06", "write en = 6"),
        ("en = 6", "en: 6", "need = between"),
        ("en = 6", "en =", "en has no value"),
        ("en = 6", "en = 6;", "remove the ;"),
        ("en = 6", "en = 6 // STB", "starts with #"),
        ("en = 6", "en\u00a0= 6", "no-break space"),
        ("strings = 6", "strings = 1, 2, 4", "write strings = [1, 2, 4]"),
        ("retries = 3", "keep_running = True", "write keep_running = true"),
        ('"24V"', "“24V”", "typographic quotes"),
        ('"24V"', '"24V”', "typographic quotes"),
        ('"24V"', '"24V', "a quote is missing"),
        ("[mcu]", "```toml", "Markdown"),
        ("[pins]", "[pins", "alone in brackets"),
        ("pwm = 2", "pwm = 2\nen = 8", "en is already on line 14"),
        ("[supply]", "[pins]", "[pins] is already on line 13"),
    ],
)
def test_a_slip_is_one_message_with_its_line_and_its_cure(save, old, new, words):
    text, line = retyped(old, new)
    [message] = str(refusal(board=save(text.replace("\n", "\r\n")))).splitlines()
    assert f"panel.toml: line {line}: " in message
    assert words in message


def test_a_missing_key_points_at_its_section(save):
    assert "line 13: pins.fail: missing" in str(refusal(board=save(FULL.replace("fail = 7", ""))))


def test_dotted_keys_and_inline_tables_have_lines_too(save):
    top = '# [x]\ntolerances . resistor = "1%"\nsupply = { vin = "24V", vin_mx = "26V" }\ntuned = 1'
    error = refusal(board=save(top + FULL.replace('[supply]\nvin = "24V"', "")))
    lines = {problem.key: error.line_of(problem) for problem in error.problems}
    assert lines == {"tolerances.resistor": 2, "supply.vin_mx": 3, "tuned": 4}


def test_keys_within_strings_comments_and_lists_are_no_keys():
    text = (
        'a = """\nb = 1\n[c]"""\nd = [ # e = 1\n 1.5, [2], {f = "}"},\n]\n[g.\'h\']\ni = {}\nb = 2'
    )
    assert tomllib.loads(text)
    expected = {"a": 1, "d": 4, "d.f": 5, "g": 7, "g.h": 7, "g.h.i": 8, "g.h.b": 9}
    assert syntax.key_lines(text) == expected


def test_a_name_without_its_extension(save, monkeypatch):
    monkeypatch.chdir(save(FULL).parent)
    assert "did you mean panel.toml?" in str(refusal(board="panel"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "".join(f"k{n}." + "a." * 900 + "a = 1\n" for n in range(500)),
        "".join(f"k{n} = 1\n" for n in range(80_000)),
        "a = " + "{a = " * 390,
    ],
    ids=["deep", "wide", "inline"],
)
def test_an_absurd_file_is_refused_at_once(save, text):
    start = time.process_time()
    assert "a board profile" in str(refusal(board=save(text)))
    assert time.process_time() - start < 3


@pytest.mark.slow
@settings(derandomize=True, max_examples=600, deadline=None)
@given(
    st.integers(0, len(FULL)), st.integers(0, 8), st.text("\"'[]{}=.,#\\ \n\r\0aé“1", max_size=5)
)
def test_no_damage_ends_in_a_traceback(tmp_path_factory, at, cut, added):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes((FULL[:at] + added + FULL[at + cut :]).encode())
    try:
        assert_only_data(config.source(profile.load(path)))
    except profile.ProfileError as error:
        assert str(error).startswith(str(path))


CODE = [
    "x'; boom() #",
    'x"; boom() #',
    "x\nboom()",
    "x\rboom()",
    "x\\",
    "'''+boom()+'''",
    "{boom()}",
]


def assert_only_data(module):
    """Every statement gives a literal to a name in capitals."""
    values = {}
    for statement in ast.parse(module).body:
        assert isinstance(statement, ast.Assign)
        [target] = statement.targets
        assert target.id.isupper()
        values[target.id] = ast.literal_eval(statement.value)
    return values


@pytest.mark.skipif(os.name == "nt", reason="Windows forbids these names")
@pytest.mark.parametrize("name", [*CODE, "é\u2028boom()"])
def test_a_file_name_reaches_the_config_only_as_a_string(save, name):
    clean = config.values(profile.load(save(FULL)))
    board = profile.load(save(FULL, f"{name}.toml"))
    assert assert_only_data(config.source(board)) == clean | {"BOARD": board.name}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows forbids these names")
@pytest.mark.parametrize("name", [*CODE, "caf\udce9"])
def test_the_built_config_is_data_whatever_the_file_is_called(save, name):
    board = profile.load(save(FULL, f"{name}.toml"))
    assert assert_only_data(build.linked(board)["backlight_config.py"]) == config.values(board)
    assert build.compiled(board)["backlight_config.mpy"]


def test_a_file_name_cannot_lead_out_of_the_build_folder(save):
    assert profile.load(save(FULL, "...toml")).name == "board"


@pytest.mark.slow
@pytest.mark.parametrize("board", [name for name in shipped_boards() if name.startswith("pico-bd")])
def test_no_key_lets_text_through_to_the_config(board):
    loaded = profile.load(board)
    document = tomllib.loads(shipped_boards()[board].read_text(encoding="utf-8"))
    for section in {*document, "tolerances"}:
        keys = loaded.ic.pins if section == "pins" else type(getattr(loaded, section)).model_fields
        for key in keys:
            for code in CODE[:3]:
                value = f"{document.get(section, {}).get(key, '')}{code}"
                error = refusal({f"{section}.{key}": value}, board)
                assert f"{section}.{key}" in dict(error.problems)
        key = f"{section}.{CODE[0]}"
        assert key in dict(refusal({key: 1}, board).problems)
