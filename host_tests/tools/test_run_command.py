"""`backlight run` as a process, on the installed Blinka's pretend board."""

import asyncio
import os
import re
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from backlight_tools.blinka.aio import Asyncio
from backlight_tools.resources import shipped_boards

pytestmark = pytest.mark.timeout(60)
slow = pytest.mark.slow
SPY = Path(__file__).parents[1] / "support" / "blinka_spy.py"


@pytest.fixture
def start(tmp_path):
    text = shipped_boards()["pico-bd9423-standalone"].read_text()
    pins = "[pins]\nen = 4\npwm = 6\nfail = 0\nfail_rst = 3\n\n"  # its D0 always reads high
    text = re.sub(r"\[pins\].*?\n\n", pins, text, count=1, flags=re.DOTALL)
    text = re.sub(r"target = .*\nruntime = .*", 'target = "blinka"', text)
    text = text.replace("[supply]", '[supply]\nadim = "1V"')
    (tmp_path / "panel.toml").write_text(text.replace("[dimming]", '[dimming]\nmin_pulse="100us"'))
    started = []

    def launch(*options, stdin=subprocess.PIPE, stdout=subprocess.PIPE):
        command = [sys.executable, "-P", SPY, "run", tmp_path / "panel.toml", *options]
        env = os.environ | {"XDG_STATE_HOME": str(tmp_path)}
        started.append(
            subprocess.Popen(
                command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, env=env, bufsize=0
            )
        )
        return started[-1]

    yield launch
    for process in started:
        with process:
            process.kill()


def lit(process, keyboard=None):
    os.write(keyboard or process.stdin.fileno(), b"set 40 0\n")
    assert b"EN=1\n" in iter(process.stderr.readline, b"")
    return process


def ends_dark(process, status):
    assert process.wait() == status
    said = process.stderr.read().decode()
    assert re.findall(r"EN=(\d)", said)[-1] == "0"
    return re.sub(r"EN=\d\n", "", said)


def test_end_of_input_ends_dark_and_the_next_run_remembers(start, tmp_path):
    process = lit(start())
    process.stdin.close()
    assert ends_dark(process, 0) == ""
    assert (tmp_path / "backlight" / "panel" / "backlight.state").exists()
    said, _ = start().communicate(b"info\nreboot\nstatus")
    assert b"runtime: Blinka" in said
    assert b"level: 40 %" in said


@pytest.mark.parametrize(
    "name", ["SIGTERM", *(pytest.param(n, marks=slow) for n in ("SIGINT", "SIGHUP", "SIGQUIT"))]
)
def test_a_signal_ends_dark_and_ctrl_z_is_ignored(start, name):
    process = lit(start())
    process.send_signal(signal.SIGTSTP)
    process.send_signal(signal.Signals[name])
    assert ends_dark(process, 128 + signal.Signals[name]) == ""


@slow
@pytest.mark.parametrize(
    ("code", "words"),
    [
        (b"while True: pass", "stalled"),
        (b"bl._supervisor.step = lambda: 1 / 0", "ZeroDivisionError"),
        (b"bl._supervisor.step = lambda: open('')", "error: stopped"),
    ],
)
def test_a_stall_or_an_exception_ends_dark(start, code, words):
    process = lit(start())
    process.stdin.write(b"py " + code + b"\n")
    assert words in ends_dark(process, 1)


@slow
def test_a_reader_that_leaves_ends_dark(start):
    process = lit(start())
    process.stdout.close()
    process.stdin.write(b"status\n")
    assert ends_dark(process, 0) == ""


@slow
def test_a_second_run_of_one_board_is_refused(start):
    lit(start())
    _, said = start().communicate()
    assert b"already running" in said
    assert b"EN=" not in said


@slow
def test_ctrl_d_ends_dark_and_gives_the_terminal_back(start):
    ours, theirs = os.openpty()
    before = termios.tcgetattr(theirs)
    process = lit(start(stdin=theirs, stdout=theirs), ours)
    os.write(ours, b"\x04")
    assert ends_dark(process, 0) == ""
    assert termios.tcgetattr(theirs) == before
    os.close(ours)
    os.close(theirs)


@slow
def test_the_uart_has_a_shell_and_losing_it_ends_dark(start):
    ours, theirs = os.openpty()
    process = start("--no-stdin", "--uart", os.ttyname(theirs), stdin=subprocess.DEVNULL)
    process.stderr.readline()  # the first pin is claimed, so the port is open
    lit(process, ours)
    heard = b""
    while b"ok" not in heard:
        heard += os.read(ours, 100)
    os.close(ours)
    os.close(theirs)
    assert "has gone" in ends_dark(process, 1)


@slow
def test_real_blinka_on_a_pc_is_refused_without_a_traceback():
    env = {"BLINKA_FORCECHIP": "GENERIC_X86", "BLINKA_FORCEBOARD": "GENERIC_LINUX_PC"}
    command = [sys.executable, "-m", "backlight_tools", "run", "blinka-bd9423"]
    done = subprocess.run(command, capture_output=True, env=os.environ | env, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith(b"error: Blinka detects no board")


def test_a_stray_tasks_crash_ends_the_loop_as_on_the_mcu():
    aio = Asyncio()

    def escalate(_loop, context):
        raise context["exception"]

    async def crash():
        raise KeyError("stray")

    async def main():
        aio.create_task(crash())
        await aio.sleep_ms(5000)

    aio.get_event_loop().set_exception_handler(escalate)
    with pytest.raises(KeyError, match="stray"):
        aio.run(main())
    aio.new_event_loop()
    assert not hasattr(asyncio, "sleep_ms")
