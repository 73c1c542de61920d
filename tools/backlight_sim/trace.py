"""A bounded, time-stamped record of what a logic analyser and a scope would have seen."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from .clock import Clock


class Entry(NamedTuple):
    """One change.

    kind      name            value
    wave      pin role        the Wave that the IC gets
    level     pin role        what the MCU sees on a FAIL line
    i2c       SDA's role      a bus.Transfer
    vout      "vout"          volts; straight lines join the entries
    current   string number   amperes, averaged over the PWM period

    Listeners get these too, which are not kept:

    vout      "vout"          volts just before a pass, in which VOUT may jump
    level     SDA's role      False while something holds the line low
    i2c_hz    SDA's role      the clock rate of the transfer that follows
    cause     its name        its arguments; also heal, reset and power-cycle
    mcu       its phase       None; unpowered, booting or stopped
    typed     "serial"        bytes from the host
    """

    time_ns: int
    kind: str
    name: str
    value: Any


class Trace:
    def __init__(self, clock: Clock, length: int = 20_000) -> None:
        self._clock = clock
        self.entries: deque[Entry] = deque(maxlen=length)
        self.analog = False  # VOUT and currents cost time, so they are recorded only on request
        self.listeners: list[Callable[[Entry], None]] = []  # for whoever must miss nothing

    def record(self, kind: str, name: str, value: object) -> None:
        self.entries.append(Entry(self._clock.now, kind, name, value))
        self.tell(kind, name, value)

    def tell(self, kind: str, name: str, value: object = None) -> None:
        for listener in self.listeners:
            listener(Entry(self._clock.now, kind, name, value))

    def of(self, kind: str, name: str | None = None) -> list[Entry]:
        return [e for e in self.entries if e.kind == kind and name in (None, e.name)]

    def clear(self) -> None:
        self.entries.clear()
