"""The watchdog block (RP2040 datasheet, 4.7), and `machine.WDT` on it."""

from collections.abc import Callable

from ...clock import MS, Clock, Timer
from ..cpu import Cpu

CTRL, LOAD, REASON = 0x00, 0x04, 0x08
SCRATCH = range(0x0C, 0x2C, 4)
TRIGGER, ENABLE = 1 << 31, 1 << 30
TIMER, FORCE = 1, 2
COUNTER = 0xFFFFFF


class Watchdog:
    """Only a loss of power clears REASON and the scratch registers."""

    OFFSETS = (CTRL, LOAD, REASON, *SCRATCH)

    def __init__(self, clock: Clock, count_ns: int) -> None:
        self.count_ns = count_ns
        self.reason = 0
        self.bite: Callable[[], None] = lambda: None
        self._clock = clock
        self._scratch = dict.fromkeys(SCRATCH, 0)
        self._expired = False
        self._left_ns = 0  # while it is stopped
        self._due = 0  # while it counts
        self._timer: Timer | None = None

    def read(self, offset: int) -> int:
        if offset == CTRL:
            return (ENABLE if self._timer else 0) | self._remaining_ns() // self.count_ns
        return self.reason if offset == REASON else self._scratch.get(offset, 0)

    def write(self, offset: int, value: int) -> None:
        if offset == CTRL:
            self.stop()
            if value & TRIGGER:
                self.bite()
            elif value & ENABLE:
                self._due = self._clock.now + self._left_ns
                self._book()
        elif offset == LOAD:
            self._left_ns = (value & COUNTER) * self.count_ns
            self._due = self._clock.now + self._left_ns
            # A feed leaves the timer where it is; when that runs, it books the rest.
            if self._timer and self._timer.due > self._due:
                self._timer.cancel()
                self._book()
        elif offset in SCRATCH:
            self._scratch[offset] = value

    def stop(self) -> None:
        if self._timer:
            self._left_ns = self._remaining_ns()
            self._timer.cancel()
            self._timer = None

    def note_reset(self) -> None:
        """`machine.reset()` works through the watchdog too, but forces it."""
        self.reason, self._expired = TIMER if self._expired else FORCE, False

    def _remaining_ns(self) -> int:
        return max(0, self._due - self._clock.now) if self._timer else self._left_ns

    def _book(self) -> None:
        self._timer = self._clock.at(self._due, self._look)

    def _look(self) -> None:
        if self._clock.now < self._due:
            self._book()
        else:
            self._expired = True
            self.bite()


class Wdt:
    """`machine.WDT`. Making another one changes the time-out."""

    def __init__(self, cpu: Cpu, block: Watchdog, /, id: int = 0, timeout: int = 5000) -> None:
        if id != 0:
            raise ValueError(f"WDT({id}) doesn't exist")
        if not isinstance(timeout, int):
            raise TypeError(f"can't convert {type(timeout).__name__} to int")
        longest_ms = COUNTER * block.count_ns // MS
        if not 0 <= timeout <= longest_ms:
            raise ValueError(f"timeout exceeds {longest_ms}")
        self._cpu = cpu
        self._block = block
        self._counts = timeout * MS // block.count_ns
        self.feed()
        block.write(CTRL, ENABLE)

    def feed(self) -> None:
        self._cpu.spend()
        self._block.write(LOAD, self._counts)
