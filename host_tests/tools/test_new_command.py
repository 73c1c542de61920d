import re
from pathlib import Path

import pytest

from backlight_tools import config, profile
from backlight_tools.cli import main
from support.boards import SHIPPED
from support.profiles import PLAIN


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def settings(board):
    return config.values(profile.load(board)) | {"BOARD": ""}


def test_a_new_profile_keeps_the_comments_and_shows_the_optional_keys(capsys):
    assert main(["new", "panel"]) == 0
    assert "backlight check panel.toml" in capsys.readouterr().out
    assert settings("panel.toml") == settings("pico-bd9423")
    text = Path("panel.toml").read_text(encoding="utf-8")
    for shown in ("HAZARD", '# backoff = "250ms"', "# dvdd_en =", '# resistors = "1%"'):
        assert shown in text
    assert re.search(r"# vcc = +# 9V to 35V", text)


@pytest.mark.slow
@pytest.mark.parametrize("board", SHIPPED)
def test_it_is_its_source_even_with_every_default_uncommented(board):
    assert main(["new", "panel.toml", "--from", board]) == 0
    assert profile.load("panel.toml").schematic() == profile.load(board).schematic()
    assert settings("panel.toml") == settings(board)
    text = Path("panel.toml").read_text(encoding="utf-8")
    text, defaults = re.subn(r"(?m)^# (\w+ = [^ ])", r"\1", text)
    Path("full.toml").write_text(text, encoding="utf-8")
    assert defaults > 5
    assert settings("full.toml") == settings(board)


def test_a_copy_of_a_copy_offers_each_key_once():
    main(["new", "one"])
    main(["new", "two", "--from", "one.toml"])
    assert Path("two.toml").read_bytes() == Path("one.toml").read_bytes()


def test_from_a_utf16_file_with_an_inline_table():
    text = 'supply = { vin = "24V" }' + PLAIN.replace('[supply]\nvin = "24V"', "")
    Path("old.toml").write_text(text, encoding="utf-16")
    assert main(["new", "panel", "--from", "old.toml"]) == 0
    assert settings("panel.toml") == settings("old.toml")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mine"], "exists and is left as it is"),
        (["panel", "--from", "pico-db9423"], "did you mean pico-bd9423?"),
        (["panel", "--from", "mine.toml"], "not valid TOML"),
        (["absent/panel"], "cannot write"),
        ([""], "no name for a file"),
    ],
)
def test_a_refusal_changes_nothing(capsys, arguments, words):
    Path("mine.toml").write_text("mine")
    assert main(["new", *arguments]) == 1
    assert words in capsys.readouterr().err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"mine.toml": "mine"}


def test_no_range_is_offered_that_the_ic_would_refuse():
    main(["new", "panel"])
    text = Path("panel.toml").read_text(encoding="utf-8")
    assert re.search(r"# switching_frequency = +# a frequency\n", text)
    assert re.search(r"# fb_current = +# a current\n", text)
