"""The benchmark's arithmetic and its command line. Nothing here is timed."""

import json

import pytest

from backlight_sim.wave import Wave
from backlight_tools.benchmark import report
from backlight_tools.benchmark.arithmetic import fade_flaws, high_spans
from backlight_tools.benchmark.figures import NEVER
from backlight_tools.cli import main

PERIOD = 5_000_000


def test_high_spans_are_clipped_to_the_window():
    edges = [(0, True), (5, False), (8, True), (12, False), (20, True), (23, False), (28, True)]
    assert high_spans(edges, 10, 30) == [2, 3, 2]
    assert high_spans([], 0, 30) == []


@pytest.mark.parametrize(
    ("steps", "stale", "malformed"),
    [
        ([(0, PERIOD, 11), (1, PERIOD, 12), (2, PERIOD, 13)], 0, 0),
        ([(0, PERIOD, 9), (1, PERIOD, 8), (2, PERIOD, 7)], 0, 0),
        ([(0, PERIOD, 11), (3, PERIOD, 12), (4, PERIOD, 13)], 2, 0),
        ([(0, PERIOD, 11), (0.9, PERIOD, 12), (1.9, PERIOD, 13)], 0, 1),
        ([(0, PERIOD, 11), (1, PERIOD + 8, 12), (2, PERIOD, 13)], 0, 1),
        ([(0, PERIOD, 12), (1, PERIOD, 11), (2, PERIOD, 13)], 0, 1),
    ],
    ids=["up", "down", "repeated duty", "short period", "other period", "backwards"],
)
def test_a_fade_is_judged_period_by_period(steps, stale, malformed):
    changes = [(123 + round(n * PERIOD), Wave(period, high)) for n, period, high in steps]
    assert fade_flaws(Wave(PERIOD, 10), changes) == (stale, malformed)


@pytest.mark.parametrize(
    ("name", "value", "met"),
    [
        ("ratio.bd81a74", 9_900, True),
        ("ratio.bd81a74", 9_899.9, False),
        ("alloc.idle", 0, True),
        ("alloc.idle", 0.001, False),
        ("one-shot.stuck", NEVER, False),
        ("decision.taken_up", 9, True),
        ("decision.taken_up", 9.01, False),
        ("decision.enable", 50, None),
    ],
)
def test_a_target_is_judged_before_rounding(name, value, met):
    found = report.records({"tuned": {"decision.collection": 6, name: value}})
    assert {record["name"]: record["met"] for record in found}[name] is met


def test_a_miss_shows_and_only_the_tuned_path_is_judged():
    results = {"tuned": {"one-shot.stuck": 21.5}, "baseline": {"one-shot.stuck": NEVER}}
    cells = [cell.strip() for cell in report.table(results).splitlines()[2].split("|")]
    assert cells[3:7] == ["21.50 us", "never", "<= 21.00 us", "MISSED"]
    del results["tuned"]
    (record,) = json.loads(json.dumps(report.records(results), allow_nan=False))
    assert (record["baseline"], record["met"]) == ("never", None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--only haep", "did you mean heap?"),
        ("--only heap --jobs 0", "--jobs is 1 or more"),
        ("--only hybrid --program baseline", "no figure for hybrid"),
    ],
)
def test_bad_arguments_are_refused(arguments, message, capsys):
    assert main(["benchmark", *arguments.split()]) == 1
    assert message in capsys.readouterr().err


def test_without_the_image_it_says_where_to_put_one(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("BACKLIGHT_MICROPYTHON_UF2", str(tmp_path / "none.uf2"))
    assert main(["benchmark", "--only", "reset"]) == 1
    assert "no micropython image at" in capsys.readouterr().err


def test_without_rp2040py_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert main(["benchmark", "--only", "reset"]) == 1
    assert "pip install rp2040py" in capsys.readouterr().err
