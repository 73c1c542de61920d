"""One conversation with a simulated board, line by line."""

import json
from collections.abc import Callable
from dataclasses import asdict

from backlight_sim.bench import Bench, Report
from backlight_sim.referee import Violation

from .verbs import Verbs

PROMPT = "> "


class Session:
    """Lines go to the firmware's shell, or to the bench if they start with `sim`.

    `emit` gets each whole line that a terminal would be left showing, the echo included.
    """

    def __init__(self, bench: Bench, emit: Callable[[str], None]) -> None:
        self.bench = bench
        self._emit = emit
        self._verbs = Verbs(bench)
        self._partial = b""
        self._rules_shown = 0
        self._prompted_boot = 0
        self._json_boot = 0

    @property
    def json(self) -> bool:
        """A reset takes the shell back to text mode."""
        return self._json_boot == self.bench.device.boots

    @property
    def failed(self) -> bool:
        return failed(self.bench)

    def wait(self, seconds: float) -> None:
        self.bench.wait(seconds)
        self._relay()

    def enter(self, line: bytes) -> None:
        text = printable(line)
        words = text.split()
        if not words:
            return
        if words[0].lower() != "sim" and self.bench.running:
            self._to_firmware(line, text.lower())
            return
        as_json = self.json
        if not as_json:
            self._emit(PROMPT + text)
        try:
            if words[0].lower() != "sim":
                raise ValueError("the firmware has stopped; start it again with sim reset")
            reply = {"ok": True, **self._verbs.run(words[1:])}
        except ValueError as error:
            reply = {"ok": False, "error": str(error)}
        self._relay()
        for row in [json.dumps(reply)] if as_json else as_text(reply):
            self._emit(row)

    def finish(self) -> None:
        """Show what the firmware was still about to say."""
        self.bench.drain()
        self._relay()

    def _to_firmware(self, line: bytes, command: str) -> None:
        bench = self.bench
        boot = bench.device.boots
        if self._prompted_boot != boot:  # the shell shows no prompt until a line has been typed
            self._prompted_boot = boot
            bench.type(b"\r")
        bench.type(line + b"\r")
        bench.drain()
        if command in ("json on", "json off"):
            self._json_boot = boot if command == "json on" else 0
        elif command == "reboot":
            bench.wait(seconds=0.2)  # what is typed before it is up again would be lost
        self._relay()

    def _relay(self) -> None:
        *lines, self._partial = (self._partial + self.bench.read()).split(b"\n")
        for line in lines:
            shown = line.rstrip(b"\r").rpartition(b"\r")[2].decode(errors="replace")
            if shown not in ("", PROMPT):
                self._emit(shown)
        if self._prompted_boot != self.bench.device.boots or not self.bench.running:
            self._partial = self._partial.removeprefix(PROMPT.encode())
        broken = self.bench.circuit.referee.broken
        for violation in broken[self._rules_shown :]:
            self._emit(broken_rule(violation, self.json))
        self._rules_shown = len(broken)


def failed(bench: Bench) -> bool:
    return bool(bench.circuit.referee.broken or bench.device.crashes)


def broken_rule(violation: Violation, as_json: bool) -> str:
    event = {"event": "rule_broken", **asdict(violation)}
    return json.dumps(event) if as_json else f"! rule broken: {violation}"


def printable(line: bytes) -> str:
    words = " ".join(line.decode(errors="replace").split())
    return "".join(c if c.isprintable() else "?" for c in words)


def as_text(reply: Report) -> list[str]:
    return [*reply.get("lines", ()), "ok"] if reply["ok"] else [f"error: {reply['error']}"]
