"""`backlight check`, and the gate in front of real hardware."""

import json

import pytest

from backlight_tools.check import eseries
from backlight_tools.check.rule import within
from backlight_tools.check.worst import Span
from backlight_tools.cli import main
from backlight_tools.resources import shipped_boards
from support.checking import findings
from support.profiles import PLAIN

STRONG_PULL_UP = PLAIN.replace("[parts]", '[parts]\nr_fail = "1k"')


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return str(tmp_path / "mine.toml")

    return save


@pytest.mark.slow
@pytest.mark.parametrize("board", shipped_boards())
def test_a_shipped_board_has_no_error_and_fits_the_screen(board, capsys):
    assert main(["check", board]) == 0
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 100


def test_absent_inputs_are_named_and_never_passed(saved, capsys):
    assert main(["check", saved(PLAIN), "--json"]) == 0
    rules = {each["rule"]: each for each in json.loads(capsys.readouterr().out)["rules"]}
    ovp = rules["OVP over VOUT"]
    assert (ovp["status"], ovp["value"]) == ("not checked", None)
    assert ovp["missing"] == ["leds.vf_min", "leds.vf_max"]


def test_what_fails_at_its_best_fails_without_the_other_inputs():
    vague = {"leds.vf_min": None, "leds.vf_max": None, "supply.efficiency": None}
    found = findings("pico-bd9489", vague | {"parts.r_cs": "0R39"})
    assert found["OCP over peak inductor current"].status == "error"
    assert "supply.efficiency" in found["OCP over peak inductor current"].missing


def test_an_error_gives_value_limit_margin_section_and_a_part(saved, capsys):
    assert main(["check", saved(STRONG_PULL_UP)]) == 1
    out = " ".join(capsys.readouterr().out.split())
    assert "ERROR FAIL pull-up current 3.636mA <= 500uA -3.136mA 1.8" in out
    assert 'use parts.r_fail = "7.32kohm" (E96)' in out  # 3.6 V / 500 uA / 0.99 is 7.27 k


def test_a_profile_that_does_not_load_is_reported_in_json(saved, capsys):
    assert main(["check", saved(PLAIN.replace("adim = 10", "adim = 3")), "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert not report["ok"] and [each["key"] for each in report["problems"]] == ["pins.adim"]


@pytest.mark.parametrize("command", ["build", "flash", "run"])
def test_hardware_commands_refuse_errors(command, saved, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    port = ["--port", str(tmp_path / "none")] * (command == "flash")
    assert main([command, saved(STRONG_PULL_UP), *port]) == 1
    assert "1 design error" in capsys.readouterr().err and not (tmp_path / "build").exists()


@pytest.mark.slow
def test_a_forced_build_still_shows_the_errors(saved, capsys, tmp_path):
    assert main(["build", saved(STRONG_PULL_UP), "--force", "--out", str(tmp_path / "out")]) == 0
    assert "FAIL pull-up current" in capsys.readouterr().err
    assert (tmp_path / "out" / "main.py").exists()


def test_a_range_shows_its_worse_end():
    assert within(Span(2, 11), 1, 10, "V").margin == -1
    assert within(Span(2, 5), 1, 10, "V").limit == 1


def test_preferred_values():
    assert eseries.E96[:4] == (100, 102, 105, 107) and eseries.E96[-2:] == (953, 976)
    assert eseries.nearest_first(9.7e3, "E24")[:2] == [(10e3, "E24"), (9.1e3, "E24")]
