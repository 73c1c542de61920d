"""Pairs each command with its own reply, across time-outs, resets and unplugging.

Replies carry no number, and a reset behind a UART cannot be seen. So each command is preceded
by a probe: a line that the shell refuses. The refusal shows that the shell is there, and in which
mode. After any doubt the probe is a random word, which the refusal quotes; all replies before
that one are stale. Only probes are ever repeated.
"""

import contextlib
import json
import secrets
import time
from collections.abc import Callable, Iterator

from .errors import AtPrompt, ClientError, Disconnected, Timeout
from .link import POLL_S, Link
from .reports import Event, Report

_FIRST_PATIENCE_S = 0.25  # doubles, so that a slow board is not buried in probes
_HEARTBEAT_S = 1.0
_FAREWELL_S = 1.0


class Conversation:
    def __init__(self, port: str | None, baud: int, notify: Callable[[Event], None]) -> None:
        self._wanted = (port, baud)
        self._notify = notify
        self._link: Link | None = Link(port, baud)
        self.port = self._link.port
        self._in_step = False  # no reply is outstanding
        self._json = False  # as far as is known
        self._closed = False
        self._probed_at = 0.0

    def close(self) -> None:
        try:
            if self._link and self._json:
                with contextlib.suppress(ClientError):
                    self._link.write("json off")
                    self._find(self._link, "ok".__eq__, time.monotonic() + _FAREWELL_S)
        finally:
            self._closed = True
            self._drop()

    def ask(self, command: str, timeout: float) -> Report:
        link = self.reach(timeout)
        self._in_step = False
        doubt = f"'{command}' may have run, and was not repeated"
        try:
            with self._watching():
                link.write(command)
                line = self._find(link, _is_reply, time.monotonic() + timeout)
        except Disconnected as error:
            raise Disconnected(f"{error}; {doubt}") from None
        if line is None:
            raise Timeout(f"no reply from {self.port} in {timeout:g} s; {doubt}")
        words = command.lower().split()
        reply = _parse(line)
        if not reply and words != ["json", "off"]:
            raise Disconnected(f"the board on {self.port} has reset; {doubt}")
        self._in_step = self._json = bool(reply) and words != ["reboot"]
        return reply or {"ok": True}

    def listen(self, seconds: float, timeout: float) -> None:
        """Take in a line, if one comes in that time, and now and then check on the board."""
        link = self._link
        if not (link and self._in_step) or time.monotonic() > self._probed_at + _HEARTBEAT_S:
            self.reach(timeout)
            return
        with contextlib.suppress(Disconnected), self._watching():
            line = self._read(link, time.monotonic() + min(seconds, _HEARTBEAT_S))
            if line and not _parse(line):
                self._in_step = False

    def reach(self, timeout: float) -> Link:
        """A link to a shell that is in JSON mode and owes no reply."""
        if self._closed:
            raise ClientError("the client is closed")
        deadline = time.monotonic() + timeout
        patience = _FIRST_PATIENCE_S
        while True:
            try:
                with self._watching():
                    link = self._link or self._reopen()
                    if self._probe(link, min(deadline, time.monotonic() + patience), deadline):
                        return link
                patience *= 2
            except Disconnected:
                if time.monotonic() >= deadline:
                    raise
                time.sleep(POLL_S)
                continue
            if time.monotonic() >= deadline:
                raise Timeout(
                    f"no backlight shell answered on {self.port} in {timeout:g} s; "
                    "check the port and the baud rate, and that the firmware is flashed"
                )

    def _probe(self, link: Link, patience: float, deadline: float) -> bool:
        word = "json" if self._in_step else f"?{secrets.token_hex(3)}"
        self._in_step = False
        link.write(word)
        line = self._find(link, lambda line: word in line and _is_reply(line), patience)
        if line is None:
            return False
        if not _parse(line):
            if self._json:
                self._notify(Event("restarted"))
            # Not sent blindly: a board that is still booting might hear only "on".
            self._json = True
            link.write("json on")
            if self._find(link, _is_reply, deadline) is None:
                return False
        self._in_step = self._json = True
        self._probed_at = time.monotonic()
        return True

    def _find(self, link: Link, wanted: Callable[[str], bool], deadline: float) -> str | None:
        while (line := self._read(link, deadline)) is not None:
            if wanted(line):
                return line
            if time.monotonic() > deadline + _FIRST_PATIENCE_S:  # a port that never falls silent
                break
        return None

    def _read(self, link: Link, deadline: float) -> str | None:
        line = link.read(deadline)
        if line:
            report = _parse(line)
            if "event" in report and "ok" not in report:
                self._notify(Event(report.pop("event"), report))
            elif line.startswith("! "):
                self._notify(Event("text", {"line": line[2:]}))
        return line

    @contextlib.contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except AtPrompt:
            self._in_step = self._json = False
            raise
        except Disconnected as error:
            if self._link:
                self._drop()
                self._notify(Event("disconnected", {"reason": str(error)}))
            raise

    def _reopen(self) -> Link:
        link = self._link = Link(*self._wanted)
        self.port = link.port
        self._notify(Event("reconnected", {"port": self.port}))
        return link

    def _drop(self) -> None:
        link, self._link = self._link, None
        self._in_step = self._json = False
        if link:
            link.close()


def _parse(line: str) -> Report:
    """Empty unless the line is a JSON object."""
    try:
        return dict(json.loads(line)) if line.startswith("{") else {}
    except ValueError:
        return {}


def _is_reply(line: str) -> bool:
    return line == "ok" or line.startswith("error: ") or "ok" in _parse(line)
