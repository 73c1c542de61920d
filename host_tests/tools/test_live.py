"""The view of `monitor` and `demo`."""

import io
import os
import signal
import time

import pytest
from rich.console import Console

from backlight_tools.cli import main
from backlight_tools.client import Event
from backlight_tools.client.reports import Status
from backlight_tools.live.facts import Facts
from backlight_tools.live.view import View

OPEN = {"causes": ["led_open"], "strings": [4]}
DEGRADED = {
    "state": "degraded",
    "brightness": 80.0,
    "level": 80.0,
    "output": 40.0,
    "strings": [1, 2, 3, 5, 6],
    "faults": [OPEN],
    "blind": ["led_short"],
    "lines": {"fail1": False, "fail2": True},
    "storage": "ok",
    "retries_left": 3,
}


def facts(**changes):
    known = Facts()
    known.take(Event("info", {"board": "b", "chip": "c", "strings": [1, 2, 3, 4, 5, 6]}))
    known.take(Event("faults", {"faults": [{**OPEN, "boot": 2, "uptime_s": 9, "count": 1}]}))
    known.take(Event("status", DEGRADED | changes))
    return known


def screen(known, width=80, height=24, encoding="utf-8"):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=file, width=width, height=height, color_system=None).print(View(known))
    file.seek(0)
    return file.read()


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "cp1252", "cp437"])
@pytest.mark.parametrize("width", [80, 36])
def test_words_alone_tell_all_and_the_newest_event_fits(width, encoding):
    known = facts()
    for number in range(200):
        known.take(Event("text", {"line": f"event {number}"}))
    text = screen(known, width, encoding=encoding)
    for words in (
        "DEGRADED",
        "40 % -> 80 %",
        "1 2 3 5 6 lit",
        "4 dropped: led_open",
        "FAIL1 released, FAIL2 ASSERTED",
        "Blind to led_short",
        "(boot 2, at 9 s, 1x)",
        "event 199",
    ):
        assert words in " ".join(text.split())
    assert len(text.splitlines()) == 24


@pytest.mark.parametrize(("width", "height"), [(1, 1), (12, 40), (20, 5), (300, 3)])
def test_no_window_is_overrun(width, height):
    rows = screen(facts(), width, height, "ascii").splitlines()
    assert len(rows) <= height and max(map(len, rows)) <= width


def test_strings_that_the_ic_does_not_name_are_neither_lit_nor_dark():
    text = screen(facts(strings=[], faults=[{"causes": ["led_open"], "strings": []}]))
    assert "1 2 3 4 5 6 unknown" in text


def test_a_lost_connection_is_shown_until_the_next_status():
    known = facts()
    known.take(Event("waiting", {"reason": "gone\x1b[2J"}))
    assert "CONNECTION LOST: gone?[2J" in screen(known)
    known.take(Event("status", DEGRADED))
    assert "LOST" not in screen(known)
    known.take(Event("status", DEGRADED, time.time() - 3))
    assert "CONNECTION LOST: no answer" in screen(known)


def test_firmware_without_lines_is_still_understood():
    old = {key: value for key, value in DEGRADED.items() if key != "lines"}
    known = facts()
    known.take(Event("status", old))
    assert "not reported" in screen(known)
    assert Status.parse(old).lines == {}


@pytest.mark.slow
def test_the_demo_draws_its_run(tmp_path, capsys):
    assert main(["demo", "--plot", str(tmp_path / "run.svg")]) == 0
    assert "named led_open on string 4, and ran on with 5 strings" in capsys.readouterr().out
    assert "degraded" in (tmp_path / "run.svg").read_text()


@pytest.fixture
def tty(monkeypatch):
    pytest.importorskip("termios")
    for name, value in {"TERM": "xterm", "COLUMNS": "80", "LINES": "24", "NO_COLOR": "1"}.items():
        monkeypatch.setenv(name, value)
    ends = os.openpty()
    yield ends
    for end in ends:
        os.close(end)


@pytest.mark.slow
def test_the_demo_on_a_terminal_shows_the_string_dropped_and_back(tty):
    from support.served import PATIENCE, Output, program

    with program("backlight_tools", "demo", stdout=tty[1]) as demo:
        output = Output(tty[0])
        for words in ("-> 100 %", "DIAGNOSING", "4 dropped: led_open", "3 4 5 6 lit", "Broken: 0"):
            output.until(words)
        assert demo.wait(PATIENCE) == 0


@pytest.mark.slow
def test_monitor_on_a_terminal_follows_a_fault_and_the_loss_of_the_board(tty, tmp_path):
    from support.served import PATIENCE, Output, program

    with program("backlight_tools", "sim", "pico-bd9423", "--pty") as sim:
        # Through a link, or the monitor would reconnect to whoever is given that terminal next.
        port = tmp_path / "port"
        port.symlink_to(Output(sim.stdout.fileno()).until("\n"))
        options = ["--port", str(port), "--timeout", str(PATIENCE)]
        with program("backlight_tools", "send", *options, "set 40") as send:
            assert send.wait(PATIENCE) == 0
        with program("backlight_tools", "monitor", *options, stdout=tty[1]) as monitor:
            output = Output(tty[0])
            output.until("1 2 3 4 5 6 lit")
            sim.stdin.write(b"sim open 4\n")
            for words in ("4 dropped: led_open", "FAIL released", "on string 4 (boot 1"):
                output.until(words)
            port.unlink()
            sim.kill()
            output.until("CONNECTION LOST")
            monitor.send_signal(signal.SIGINT)
            output.until("\x1b[?1049l")  # the user's own screen is back
            assert (monitor.wait(PATIENCE), monitor.stderr.read()) == (0, b"")
