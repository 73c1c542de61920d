"""The client, against the firmware on a simulated board behind a pseudo-terminal."""

import contextlib
import os
import time

import pytest

from backlight_tools.client import (
    AtPrompt,
    Client,
    ClientError,
    Disconnected,
    Event,
    Fault,
    Refused,
    Timeout,
)
from backlight_tools.client.feed import follow

pytest.importorskip("termios")
from support.served import PATIENCE, Output, Socket


@pytest.fixture
def socket(bench, tmp_path):
    return Socket(bench, tmp_path / "port")


def connect(socket):
    return Client(socket.path, timeout=PATIENCE)


@contextlib.contextmanager
def terminal(socket):
    descriptor = os.open(socket.path, os.O_RDWR | os.O_NOCTTY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def test_a_fixture_dims_the_light_and_finds_an_open_string(socket):
    @socket.run
    def _():
        with connect(socket) as board:
            board.set(40.5, fade=0)
            board.send("sim wait 2s")
            status = board.wait_for("on")
            assert (status.brightness, status.strings) == (40.5, [1, 2, 3, 4, 5, 6])
            assert [event.data["state"] for event in board.events()] == ["starting", "on"]
            assert board.next_event(0) is None
            board.off(fade=0.05)
            assert board.wait_for("off").level == 40.5
            board.send("sim open 4")
            assert board.diagnose() == [Fault(["led_open"], [4])]
            board.send("sim heal")
            board.clear()
            board.on()
            board.send("sim wait 2s")
            assert board.wait_for("on").faults == []


def test_bad_requests_name_the_cause_and_change_nothing(socket):
    @socket.run
    def _():
        with connect(socket) as board:
            with pytest.raises(Refused, match="'101' is no level"):
                board.set(101)
            for command in ("", "status\ron", "\x03"):
                with pytest.raises(ClientError, match="one line"):
                    board.send(command)
            with pytest.raises(ClientError, match="did you mean lockout"):
                board.wait_for("lockuot")
            with pytest.raises(Timeout, match="not on after"):
                board.wait_for("on", timeout=0.05)
            with pytest.raises(Disconnected, match="busy"):
                connect(socket)
            assert board.status().state == "off"
        with pytest.raises(ClientError, match="closed"):
            board.status()


def test_a_late_reply_is_not_taken_for_the_next(socket):
    @socket.run
    def _():
        with connect(socket) as board:
            # On a loaded host the time may run out before the command is even sent.
            for timeout in (0.1, 0.3, 0.5):
                with pytest.raises(Timeout) as late:
                    slow = f"py __import__('time').sleep({timeout + 0.3}) or 'late'"
                    board.send(slow, timeout)
                assert board.send("py 6 * 7")["result"] == "42"
                if "may have run" in str(late.value):
                    break
            assert "may have run" in str(late.value)


def test_half_a_line_is_erased_and_the_shell_is_left_in_text_mode(socket):
    @socket.run
    def _():
        with terminal(socket) as keys:
            os.write(keys, b"set 100")
            Output(keys).until("set 100")
        with connect(socket) as board:
            assert board.status().state == "off"
        with terminal(socket) as keys:
            os.write(keys, b"status\r")
            Output(keys).until("state: off")


def test_a_board_at_the_python_prompt_is_named_as_such(socket):
    @socket.run
    def _():
        with terminal(socket) as keys:
            os.write(keys, b"\x03\r")
            Output(keys).until(">>> ")
            with pytest.raises(AtPrompt, match="Ctrl-D"):
                connect(socket)
            os.write(keys, b"\x04")
        with connect(socket) as board:
            assert board.status().state == "off"


def test_it_carries_on_after_a_reboot_and_after_a_reset_that_it_was_not_told_of(socket):
    @socket.run
    def _():
        with connect(socket) as board:
            board.send("py mark = 1")
            board.reboot()
            with pytest.raises(Refused, match="NameError"):
                board.send("py mark")
            board.send("sim reset")
            assert board.status().state == "off"
            assert board.events() == [Event("restarted")]


def test_a_command_cut_off_by_unplugging_is_not_repeated(socket, monkeypatch):
    read = socket.bench.read

    def unplug_at_the_reply():
        data = read()
        if b"cut" not in data:
            return data
        socket.unplug()
        socket.replug.set()
        return b""

    @socket.run
    def _():
        with connect(socket) as board:
            board.send("py runs = []")
            monkeypatch.setattr(socket.bench, "read", unplug_at_the_reply)
            with pytest.raises(Disconnected, match="may have run"):
                board.send("py runs.append(1) or 'cut' * 2")
            assert board.send("py runs")["result"] == "[1]"
            assert [event.kind for event in board.events()] == ["disconnected", "reconnected"]


def test_the_feed_outlives_unplugging_and_the_python_prompt(socket):
    @socket.run
    def _():
        with contextlib.closing(follow(socket.path, timeout=PATIENCE)) as feed:
            events = filter(None, feed)
            assert [next(events).kind, next(events).kind] == ["connected", "status"]
            socket.unplug()
            socket.replug.set()
            kinds = [next(events).kind for _ in range(3)]
            assert kinds == ["disconnected", "reconnected", "status"]
            with terminal(socket) as keys:
                os.write(keys, b"\x03")
                assert ">>> prompt" in next(e for e in events if e.kind == "waiting").data["reason"]
                os.write(keys, b"\x04")
            assert next(e for e in events if e.kind == "status").data["state"] == "off"


def test_a_silent_port_times_out():
    master, slave = os.openpty()
    start = time.monotonic()
    with pytest.raises(Timeout, match="no backlight shell answered"):
        Client(os.ttyname(slave), timeout=0.1)
    assert time.monotonic() - start >= 0.1
    assert b"on" not in os.read(master, 4096)
    os.close(master)
    os.close(slave)
