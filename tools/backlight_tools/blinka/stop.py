"""The ways in which a run ends. The firmware takes each for Ctrl-C, and goes dark."""

import contextlib
import signal
from collections.abc import Iterator
from typing import NoReturn


class Stop(KeyboardInterrupt):
    def __init__(self, status: int, error: str = "") -> None:
        self.status = status
        self.error = error


class Restart(KeyboardInterrupt):
    """The shell's `reboot`."""


def _stop(number: int, _frame: object) -> NoReturn:
    if number == signal.SIGALRM:
        raise Stop(1, "the firmware stalled for longer than faults.watchdog")
    raise Stop(128 + number)


@contextlib.contextmanager
def on_signals() -> Iterator[None]:
    """No signal that can be caught may end or suspend the process with the light on."""
    fatal = ("INT", "TERM", "HUP", "QUIT", "ALRM", "USR1", "USR2", "XCPU")
    before = {
        signal.Signals["SIG" + name]: signal.signal(signal.Signals["SIG" + name], _stop)
        for name in fatal
    }
    for number in (signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU):
        before[number] = signal.signal(number, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        for number, handler in before.items():
            signal.signal(number, handler)
