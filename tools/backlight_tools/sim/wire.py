"""The bytes between a serial client and a simulated board, with `sim` lines taken out."""

import json
import re
from collections.abc import Callable

from backlight_sim.bench import Bench, Report

from .session import PROMPT, as_text, broken_rule, failed, printable
from .verbs import Verbs

_CTRL_C, _CTRL_U = b"\x03", b"\x15"
_ERASED = b"\b \b"
_ARROW = re.compile(rb"\x1b[\[O][0-?]*[@-~]")
_NO_REPL = ["the simulator has no REPL; Ctrl-D starts the firmware"]


class Wire:
    """Every byte goes to the firmware as it comes, so the echo and the editing are its own.

    A copy of the line is kept. If that turns out to be a `sim` command, the firmware gets Ctrl-U
    in place of the line's end. `log` gets the lines for the person who runs the simulator.
    """

    def __init__(self, bench: Bench, log: Callable[[str], None]) -> None:
        self._bench = bench
        self._log = log
        self._verbs = Verbs(bench)
        self._line = b""
        self._previous = b""
        self._output = b""
        self._partial = b""  # the line that the firmware has begun to send
        self._json = False
        self._boot = bench.device.boots
        self._rules_shown = 0

    @property
    def failed(self) -> bool:
        return failed(self._bench)

    def take(self, data: bytes) -> None:
        """From the client."""
        for key in re.findall(rb"\r\n|.", data, re.DOTALL):
            previous, self._previous = self._previous, key
            if key == b"\n" and previous == b"\r":
                continue
            if key in (b"\r", b"\n", b"\r\n"):
                self._finish_line()
                continue
            if key in (b"\b", b"\x7f"):
                self._line = self._line[:-1]
            elif key in (_CTRL_C, b"\x04", _CTRL_U):
                self._line = b""
            else:
                self._line = _ARROW.sub(b"", self._line[:1024] + key)
            if not self._bench.running and key >= b" ":
                self._output += key
            else:
                self._bench.type(key)
            if key == _CTRL_C:
                self._bench.drain()

    def operate(self, line: bytes) -> None:
        """From the simulator's own input."""
        if words := printable(line).split():
            refusal = {
                "ok": False,
                "error": "only sim commands work here; the shell is on the port",
            }
            for row in as_text(self._run(words) if words[0].lower() == "sim" else refusal):
                self._log(row)

    def output(self) -> bytes:
        """What is due to the client."""
        self._collect()
        broken = self._bench.circuit.referee.broken
        for violation in broken[self._rules_shown :]:
            self._rules_shown += 1
            self._log(broken_rule(violation, as_json=False))
            self._settle()
            self._say([broken_rule(violation, self._json)], self._json)
        output, self._output = self._output, b""
        return output

    def _finish_line(self) -> None:
        words, self._line = printable(self._line).split(), b""
        if words and words[0].lower() == "sim":
            self._settle()
            if self._bench.running:
                self._bench.type(_CTRL_U)
                self._settle(hide=_ERASED)
            as_json = self._json
            if not as_json:
                self._output, self._partial = self._output + b"\r\n", b""
            reply = self._run(words)
            self._settle()
            self._say([json.dumps(reply)] if as_json else as_text(reply), as_json)
        elif self._bench.running:
            self._bench.type(b"\r")
        else:
            self._collect()
            self._say(_NO_REPL if words else [], as_json=False)

    def _run(self, words: list[str]) -> Report:
        try:
            return {"ok": True, **self._verbs.run(words[1:])}
        except ValueError as error:
            return {"ok": False, "error": str(error)}

    def _say(self, lines: list[str], as_json: bool) -> None:
        prompt = "" if as_json else PROMPT if self._bench.running else ">>> "
        self._output += b"\r\n" if self._partial else b""
        self._output += "\r\n".join([*lines, prompt]).encode()
        self._partial = prompt.encode()

    def _settle(self, hide: bytes = b"") -> None:
        """Let the firmware finish, so that nothing lands in the middle of one of its lines."""
        self._bench.host_reading = True
        self._bench.drain()
        self._collect(hide)

    def _collect(self, hide: bytes = b"") -> None:
        data = self._bench.read().replace(hide, b"")
        self._output += data
        *lines, self._partial = (self._partial + data).split(b"\r\n")
        for line in lines:
            if line == b"ok" or line.startswith(b'{"ok"'):
                self._json = line != b"ok"
        if self._boot != self._bench.device.boots:
            self._boot, self._json, self._line = self._bench.device.boots, False, b""
        self._json = self._json and self._bench.running
