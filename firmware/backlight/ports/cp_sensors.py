"""CircuitPython's two ways to catch a FAIL pulse while Python is busy."""

import sys

import digitalio
import keypad

TYPE_CHECKING = False
if TYPE_CHECKING:
    from microcontroller import Pin

    from .cp_base import BasePort
    from .cp_fail import FailLine

SCAN_US = 1000
_SIO = 0xD0000000  # RP2040 datasheet, 2.3.1.7; GPIO_IN is its second word
_MOST_EDGES = 4  # the firmware only tells none, one and several apart


class Counter:
    """An RP2040 PWM slice counts the edges. It owns the pin, so the level comes from a register."""

    def __init__(self, port: "BasePort", pin: "Pin", gpio: int, active: int, pull_up: bool) -> None:
        import countio
        import memorymap

        self._port = port
        self._sio = memorymap.AddressRange(start=_SIO, length=8)
        self._counter = countio.Counter(
            pin,
            edge=countio.Edge.RISE if active else countio.Edge.FALL,
            pull=digitalio.Pull.UP if pull_up else None,
        )
        self._gpio = gpio
        self._active = active
        self._count = 0
        self._looked_at = port.ticks_ms()
        self._doubt_ms = 0

    def look(self, line: "FailLine") -> None:
        count, active = self._read()
        if self._counter.count != count:  # an edge between the two readings would count twice
            count, active = self._read()
        now = self._port.ticks_ms()
        if count != self._count:
            gap_ms = self._port.since_ms(self._looked_at) + 1
            for _ in range(min(count - self._count, _MOST_EDGES)):
                line.end(now, self._doubt_ms)
                line.begin(now)
                self._doubt_ms = gap_ms
            self._count = count
        self._looked_at = now
        if active:
            line.begin(now)
        else:
            line.end(now, self._doubt_ms)

    def _read(self) -> "tuple[int, bool]":
        count = self._counter.count
        return count, self._sio[4:8][self._gpio >> 3] >> (self._gpio & 7) & 1 == self._active

    def deinit(self) -> None:
        self._counter.deinit()


class Scanner:
    """`keypad` samples the pin in the runtime's tick interrupt, and queues what changes."""

    def __init__(self, port: "BasePort", pin: "Pin", active: int, pull_up: bool) -> None:
        self._port = port
        self._active_low = not active
        self._event = keypad.Event()
        # Pressed means low on any line: otherwise `pull` would pull down.
        self._keys = keypad.Keys(
            (pin,), value_when_pressed=False, pull=pull_up, interval=SCAN_US / 1_000_000
        )
        self._start_over()

    def _start_over(self) -> None:
        """Only after a reset does the scanner report a level that was there all along."""
        self._keys.events.clear()
        self._low = (9, 1, 0) <= sys.implementation.version[:3] < (9, 2, 1)  # what a reset assumes
        self._keys.reset()

    def look(self, line: "FailLine") -> None:
        self._drain(line)
        if self._keys.events.overflowed:  # the newest were dropped
            self._start_over()
            self._drain(line)
        self._tell(line, self._port.ticks_ms())

    def _drain(self, line: "FailLine") -> None:
        events, event = self._keys.events, self._event
        while events.get_into(event):
            self._low = event.pressed
            self._tell(line, event.timestamp)

    def _tell(self, line: "FailLine", ticks: int) -> None:
        if self._low == self._active_low:
            line.begin(ticks)
        else:
            line.end(ticks, 2)  # a scan, and the rounding of its time

    def deinit(self) -> None:
        self._keys.deinit()
