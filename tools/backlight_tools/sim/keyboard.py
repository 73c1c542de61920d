"""Input from a person at a POSIX terminal, in real time."""

import codecs
import contextlib
import os
import re
import select
import shutil
import termios
import time
import tty

from backlight_sim.bench import Bench

from .session import PROMPT, Session

FRAME_S = 0.02
MOST_CATCH_UP_S = 0.25  # after Ctrl-Z, or on a host too slow to keep up
_CLEAR_LINE = "\r\x1b[K"
_KEY = re.compile(r"\x1b[\[O][0-?]*[@-~]|.", re.DOTALL)
_CTRL_C, _CTRL_D, _CTRL_U = "\x03", "\x04", "\x15"


class _Editor:
    """Keeps the line being typed below whatever the board prints."""

    def __init__(self, bench: Bench) -> None:
        self.session = Session(bench, self.show)
        self._typed = ""

    def show(self, line: str) -> None:
        print(_CLEAR_LINE + line)
        self.redraw()

    def redraw(self) -> None:
        # Kept to one row, which is all that can be cleared again.
        room = max(20, shutil.get_terminal_size().columns - len(PROMPT) - 1)
        print(_CLEAR_LINE + PROMPT + self._typed[-room:], end="", flush=True)

    def press(self, key: str) -> None:
        if key in (_CTRL_C, _CTRL_D):
            raise EOFError
        if key in ("\r", "\n"):
            line, self._typed = self._typed, ""
            if self.session.json or not line.strip():  # nothing will echo it
                self.show(PROMPT + line)
            self.session.enter(line.encode())
        elif key in ("\b", "\x7f", _CTRL_U):
            self._typed = "" if key == _CTRL_U else self._typed[:-1]
        elif key.isprintable() or key == "\t":
            self._typed += key.replace("\t", " ")
        self.redraw()


def serve(bench: Bench, source: int) -> Session:
    editor = _Editor(bench)
    settings = termios.tcgetattr(source)
    try:
        _take_single_keys(source)
        with contextlib.suppress(EOFError, KeyboardInterrupt):
            editor.show("Simulated, in real time. Try set 40, help or sim help. Ctrl-D leaves.")
            _run(editor, source)
    finally:
        termios.tcsetattr(source, termios.TCSADRAIN, settings)
        print(_CLEAR_LINE, end="", flush=True)
    return editor.session


def _take_single_keys(source: int) -> None:
    """Ctrl-C stays a signal where it can be one, since that also ends a long `sim wait`."""
    tty.setcbreak(source, termios.TCSADRAIN)
    try:
        os.tcgetpgrp(source)
    except OSError:  # not the controlling terminal: no signal would come
        settings = termios.tcgetattr(source)
        settings[tty.LFLAG] &= ~termios.ISIG
        termios.tcsetattr(source, termios.TCSADRAIN, settings)


def _run(editor: _Editor, source: int) -> None:
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    then = time.monotonic()
    while True:
        pressed = select.select([source], [], [], FRAME_S)[0]
        now = time.monotonic()
        editor.session.wait(min(now - then, MOST_CATCH_UP_S))
        then = now
        if pressed:
            for key in _KEY.findall(decoder.decode(os.read(source, 1024) or _CTRL_D.encode())):
                editor.press(key)
