"""The device's `time` module."""

from ..clock import MS, SECOND, US
from .cpu import Cpu

PERIOD = 1 << 30


class Ticks:
    NAMES = "ticks_ms ticks_us ticks_diff ticks_add sleep sleep_ms sleep_us"

    def __init__(self, cpu: Cpu, offset_ns: int) -> None:
        self._cpu = cpu
        self._offset_ns = offset_ns

    def skip(self, ms: int) -> None:
        """Age the counters while the circuit stands still, as days cannot be waited out."""
        self._offset_ns += ms * MS

    def now_ms(self) -> int:
        """The millisecond counter before it is wrapped, at no cost."""
        return (self._cpu.clock.now + self._offset_ns) // MS

    def ticks_ms(self) -> int:
        self._cpu.spend()
        return self.now_ms() % PERIOD

    def ticks_us(self) -> int:
        self._cpu.spend()
        return (self._cpu.clock.now + self._offset_ns) // US % PERIOD

    @staticmethod
    def ticks_diff(end: int, start: int) -> int:
        return ((end - start + PERIOD // 2) & (PERIOD - 1)) - PERIOD // 2

    @staticmethod
    def ticks_add(ticks: int, delta: int) -> int:
        if abs(delta) >= PERIOD // 2:
            raise OverflowError("ticks interval overflow")
        return (ticks + delta) & (PERIOD - 1)

    def sleep(self, seconds: float) -> None:
        self._cpu.spend(max(0, int(seconds * SECOND)))

    def sleep_ms(self, ms: int) -> None:
        self.sleep_us(ms * 1000)

    def sleep_us(self, us: int) -> None:
        if not isinstance(us, int):
            raise TypeError(f"can't convert {type(us).__name__} to int")
        self._cpu.spend(max(0, us) * US)
