"""Skips the time that CircuitPython spends spinning on its clock, as its asyncio does when idle."""

from typing import Any, NamedTuple

from rp2040py.peripherals.timer import TIMERAWL, RPTimer

from ..clock import US
from .engine import Engine

_TIMER = 0x40054000
_LR, _PC = 14, 15
_SECOND_US = 1_000_000
_TICK_US, _SUBTICK_US = 977, 31  # how port_get_raw_ticks() divides each second in 9.1
_LITERAL_WORDS = 40
# The SDK's busy_wait_until(): while the timer's high word is r3 and its low word is below r4.
_BUSY_WAIT = (0x6A51, 0x4299, 0xD102, 0x6A91, 0x42A1, 0xD3F9)
_BUSY_WAIT_LAP_NS = 200  # at most; an interrupt makes a lap longer


class _Lap(NamedTuple):
    time_ns: float
    ram: bytes | None


class SpinTimer(RPTimer):
    """The timer, watching for a loop that only the next tick or an outside event can end.

    `port_get_raw_ticks()` is given the time at which its subtick began, which it cannot tell from
    the true one. If it then comes back to find every register and all of RAM unchanged, each
    further lap would be the same. Whole laps are skipped, so the loop keeps its phase.
    """

    def __init__(self, engine: Engine) -> None:
        mcu = engine.rp2040
        super().__init__(mcu, "TIMER_BASE")
        engine.replace(mcu.find_peripheral(_TIMER), self)
        mcu.timer = self
        self.skipping = True
        self.spun_at_ns = 0.0
        self._clock: Any = engine.clock
        self._registers = mcu.core.registers
        self._callers: dict[int, bool] = {}
        self._laps: dict[bytes, _Lap] = {}
        self._window = (0, 0)
        self._last_read_ns = 0.0

    def read_uint32(self, offset: int) -> int:
        if offset == TIMERAWL and self.skipping:
            if self._counts_ticks(self._registers[_LR]):
                return self._read_subtick()
            self._shorten_busy_wait()
        return int(super().read_uint32(offset))

    def _shorten_busy_wait(self) -> None:
        lap_ns, self._last_read_ns = self._clock.nanos - self._last_read_ns, self._clock.nanos
        start = self._registers[_PC] - 8
        if 0 < lap_ns < _BUSY_WAIT_LAP_NS and all(
            self.rp2040.read_uint16(start + 2 * n) == code for n, code in enumerate(_BUSY_WAIT)
        ):
            self._skip(lap_ns, (self._registers[4] - self._micros() % 2**32) * US)

    def _read_subtick(self) -> int:
        exact = self._micros()
        micros = int(exact)
        in_second = micros % _SECOND_US
        in_tick = in_second % _TICK_US
        subtick = micros - in_tick % _SUBTICK_US
        left_us = min(_TICK_US - in_tick, _SECOND_US - in_second) - (exact - micros)
        self._lap(subtick, left_us * US)
        return subtick & 0xFFFFFFFF

    def _counts_ticks(self, caller: int) -> bool:
        """The image has no symbols, so the function is known by the divisor among its literals."""
        if caller not in self._callers:
            words = (self.rp2040.read_uint32((caller & ~3) + 4 * n) for n in range(_LITERAL_WORDS))
            in_memory = caller >> 28 in (1, 2)
            self._callers[caller] = in_memory and {_TICK_US, _SECOND_US} <= set(words)
        return self._callers[caller]

    def _lap(self, subtick: int, tick_left_ns: float) -> None:
        now = self._clock.nanos
        window = (subtick, round(now + self._clock.nanos_to_next_alarm))
        if window != self._window:
            self._window = window
            self._laps.clear()
        registers = bytes(self._registers)
        last = self._laps.get(registers)
        ram = bytes(self.rp2040.sram) if last else None  # copied only once a loop is likely
        self._laps[registers] = _Lap(now, ram)
        if last and last.ram == ram:
            self._skip(now - last.time_ns, tick_left_ns)
            self._laps.clear()
            self.spun_at_ns = self._clock.nanos

    def _skip(self, lap_ns: float, left_ns: float) -> None:
        laps = (min(left_ns, self._clock.nanos_to_next_alarm) - 1) // lap_ns - 1
        if laps > 0 and all(pio.stopped for pio in self.rp2040.pio):
            self._clock.tick(laps * lap_ns)
