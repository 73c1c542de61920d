"""The shell's commands as methods."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Literal, Self, get_args

from ..errors import suggest
from ..serial_ports import BAUD
from .conversation import Conversation
from .errors import ClientError, Disconnected, Refused, Timeout
from .reports import Event, Fault, Report, State, Status

_EVENTS_KEPT = 10_000
_STATUS_EVERY_S = 1.0  # a reset or an unplugging can swallow the event that is waited for


class Client:
    """One board, for one thread. Times are in seconds. Without `port`, the only board is taken."""

    def __init__(self, port: str | None = None, *, baud: int = BAUD, timeout: float = 5) -> None:
        if not timeout > 0:
            raise ClientError(f"a time-out is more than 0 s, not {timeout}")
        self.timeout = timeout
        self._events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self._watcher: Callable[[Event], None] | None = None
        self._conversation = Conversation(port, baud, self._record)
        try:
            self._conversation.reach(timeout)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def port(self) -> str:
        return self._conversation.port

    def close(self) -> None:
        """Put the shell back in text mode. The light stays as it is."""
        self._conversation.close()

    # Commands

    def send(self, command: str, timeout: float | None = None) -> Report:
        """Any shell command, sent at most once. Gives its JSON reply."""
        check_command(command)
        reply = self._conversation.ask(command, self.timeout if timeout is None else timeout)
        if not reply["ok"]:
            raise Refused(command, reply["error"])
        return reply

    def set(self, level: float | Literal["min", "max"], fade: float | None = None) -> None:
        """Perceived brightness in percent. Returns as the fade begins."""
        self.send(f"set {level if isinstance(level, str) else _decimal(level)}{_fade(fade)}")

    def on(self, fade: float | None = None) -> None:
        self.send(f"on{_fade(fade)}")

    def off(self, fade: float | None = None) -> None:
        self.send(f"off{_fade(fade)}")

    def clear(self) -> None:
        self.send("clear")

    def status(self) -> Status:
        return Status.parse(self.send("status"))

    def reboot(self) -> None:
        """Returns when the shell answers again."""
        self.send("reboot")
        self._conversation.reach(self.timeout)

    def diagnose(self, timeout: float = 120) -> list[Fault]:
        """Test the strings, and wait for the verdict."""
        deadline = time.monotonic() + timeout
        self.send("diagnose")
        endings = ("diagnosis", "restarted", "disconnected")
        event = self._until(lambda event: event.kind in endings, deadline)
        if event is None:
            raise Timeout(f"no diagnosis after {timeout:g} s")
        if event.kind != "diagnosis":
            raise Disconnected(f"the board on {self.port} was {event.kind} during the diagnosis")
        return [Fault.parse(fault) for fault in event.data["faults"]]

    # Waiting

    def wait_for(self, state: State, timeout: float = 30) -> Status:
        """Until the board is in that state or passes through it. Gives the status after that."""
        if state not in get_args(State):
            raise ClientError(f"there is no state '{state}'; {suggest(state, get_args(State))}")
        deadline = time.monotonic() + timeout
        while (status := self.status()).state != state:
            now = time.monotonic()
            if now >= deadline:
                raise Timeout(f"not {state} after {timeout:g} s: {status}")
            pause = min(deadline, now + _STATUS_EVERY_S)
            if self._until(lambda event: event == Event("state", {"state": state}), pause):
                return self.status()
        return status

    def next_event(self, timeout: float = math.inf) -> Event | None:
        """The oldest event not yet taken, or None if none comes in that time."""
        deadline = time.monotonic() + timeout
        while not self._events:
            try:
                self._listen(deadline)
            except ClientError:
                if not self._events:  # what came before the failure goes first
                    raise
            if time.monotonic() >= deadline:
                break
        return self._events.popleft() if self._events else None

    def events(self) -> list[Event]:
        """Take all that have come so far, oldest first."""
        self._conversation.reach(self.timeout)
        taken = list(self._events)
        self._events.clear()
        return taken

    def _until(self, wanted: Callable[[Event], bool], deadline: float) -> Event | None:
        """The first such event from now on. It stays in the queue, as do all others."""
        fresh: list[Event] = []
        self._watcher = fresh.append
        try:
            while not any(map(wanted, fresh)) and time.monotonic() < deadline:
                fresh.clear()
                self._listen(deadline)
        finally:
            self._watcher = None
        return next(filter(wanted, fresh), None)

    def _listen(self, deadline: float) -> None:
        self._conversation.listen(deadline - time.monotonic(), self.timeout)

    def _record(self, event: Event) -> None:
        self._events.append(event)
        if self._watcher:
            self._watcher(event)


def check_command(command: str) -> None:
    """A line end would bring a second reply, a blank line none, and Ctrl-C stops the firmware."""
    if not command.strip() or not command.replace("\t", " ").isprintable():
        raise ClientError(f"a command is one line of printable text, not {command!r}")


def _decimal(number: float) -> str:
    return f"{number:.6f}".rstrip("0").rstrip(".")


def _fade(seconds: float | None) -> str:
    return "" if seconds is None else f" {seconds * 1000:.0f}ms"
