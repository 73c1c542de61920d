"""The LEDC's timers and channels, and `machine.PWM` as it is before and from MicroPython 1.26."""

import math
from operator import index
from typing import ClassVar

from ...clock import SECOND, Clock, Timer
from ...wave import HIGH, LOW, Wave
from ..cpu import Cpu
from .family import Chip
from .pads import Pad, Pin

APB_HZ = 80_000_000
_FULL = 65535


class Counter:
    """One LEDC timer. Its divider is in 256ths."""

    def __init__(self, hz: int, most_bits: int, now: int) -> None:
        self.hz = hz
        self.bits = min(most_bits, ((APB_HZ + hz // 2) // hz).bit_length() - 1)
        divider = (256 * APB_HZ + (hz << self.bits) // 2) // (hz << self.bits)
        if not 256 <= divider < 256 * 1024:
            raise ValueError(f"unreachable frequency {hz}")
        self.count_ns = divider * SECOND / (256 * APB_HZ)
        self.period_ns = self.count_ns * (1 << self.bits)
        self.origin = now


class Channel:
    """A new duty waits for the end of the period."""

    def __init__(self, clock: Clock, pad: Pad, counter: Counter, counts: int) -> None:
        self.pad = pad
        self.counter = counter
        self.counts = self._next = counts
        self._clock = clock
        self._timers: dict[str, Timer] = {}
        self._at_wrap = False
        pad.select(None, self._signal)

    def write(self, counts: int) -> None:
        if counts != self._next:
            self._next = counts
            self._book_wrap()

    def cancel(self) -> None:
        while self._timers:
            self._timers.popitem()[1].cancel()

    def stop(self) -> None:
        """Low at once, with the pin still routed here."""
        self.cancel()
        self.counts = self._next = 0
        self._refresh()

    def _phase(self) -> float:
        return (self._clock.now - self.counter.origin) % self.counter.period_ns

    def _signal(self) -> Wave:
        """In mid-period, the pin gets what is left of the pulse."""
        wave = Wave.of(self.counter.period_ns, self.counts * self.counter.count_ns)
        if self._at_wrap or not wave.pulsing:
            return wave
        self._book_wrap()
        left_ns = wave.high_ns - self._phase()
        if left_ns <= 0:
            return LOW
        self._timers["fall"] = self._clock.after(math.ceil(left_ns), self._refresh)
        return HIGH

    def _book_wrap(self) -> None:
        if "wrap" not in self._timers:
            delay_ns = math.ceil(self.counter.period_ns - self._phase())
            self._timers["wrap"] = self._clock.after(delay_ns, self._wrap)

    def _wrap(self) -> None:
        self.cancel()
        self.counts, self._at_wrap = self._next, True
        self._refresh()
        self._at_wrap = False
        if self.pad.held and self.counts:
            self._book_wrap()

    def _refresh(self) -> None:
        if self.pad.signal == self._signal:
            self.pad.refresh()


class Ledc:
    def __init__(self, clock: Clock, chip: Chip, old: bool) -> None:
        self.old = old  # before 1.26
        self.channels: dict[int, Channel] = {}
        self._clock = clock
        self._chip = chip
        self._most_bits = chip.timer_bits if old else min(16, chip.timer_bits - 1)

    def open(self, pad: Pad, hz: int, duty: int) -> Channel:
        """Channels of one frequency share a timer."""
        if not 0 < hz <= APB_HZ // 2:
            raise ValueError("frequency must be from 1Hz to 40MHz")
        before = self.channels.get(pad.gpio)
        if before and self.old and before.counter.hz == hz:
            return before  # and a pin that has become a GPIO stays one
        others = [channel for channel in self.channels.values() if channel is not before]
        counters = {channel.counter.hz: channel.counter for channel in others}
        error = ValueError if self.old else RuntimeError
        if len(others) == self._chip.channels:
            raise error(f"out of PWM channels:{self._chip.channels}")
        if hz not in counters and len(counters) == self._chip.timers:
            raise error(f"out of PWM timers:{self._chip.timers}")
        counter = counters.get(hz) or Counter(hz, self._most_bits, self._clock.now)
        if before:
            before.cancel()
        first = self.counts(counter, 32768 if self.old else duty)
        self.channels[pad.gpio] = Channel(self._clock, pad, counter, first)
        return self.channels[pad.gpio]

    def counts(self, counter: Counter, duty: int) -> int:
        if duty == _FULL and not self.old:
            duty += 1
        return duty << counter.bits >> 16

    def close(self, gpio: int) -> None:
        if channel := self.channels.pop(gpio, None):
            channel.stop()


def _checked(duty: int) -> int:
    if not 0 <= index(duty) <= _FULL:
        raise ValueError(f"duty_u16 must be from 0 to {_FULL}")
    return duty


class Pwm:
    """Each boot gets a subclass with the class variables filled in."""

    _cpu: ClassVar[Cpu]
    _ledc: ClassVar[Ledc]

    def __init__(
        self, pin: Pin, /, *, freq: int = 5000, duty_u16: int = 32768, duty_ns: int | None = None
    ) -> None:
        self._cpu.spend()
        if duty_ns is not None and not self._ledc.old:
            raise RuntimeError("PWM is inactive")
        if pin.pad.input_only:
            raise ValueError(f"PWM not supported on {pin}")
        self._pad = pin.pad
        self._duty = _checked(duty_u16)
        self._open(freq)
        if duty_ns is not None:
            self.duty_ns(duty_ns)

    def _open(self, hz: int) -> None:
        self._channel: Channel | None = self._ledc.open(self._pad, index(hz), self._duty)
        self.duty_u16(self._duty)

    def _active(self) -> Channel:
        self._cpu.spend()
        if self._channel is None:
            raise RuntimeError("PWM is inactive")
        return self._channel

    def deinit(self) -> None:
        self._cpu.spend()
        if self._channel:
            self._ledc.close(self._pad.gpio)
        self._channel = None

    def freq(self, hz: int | None = None, /) -> int | None:
        counter = self._active().counter
        if hz is None:
            return round(SECOND / counter.period_ns)
        if hz != counter.hz:
            self._open(hz)
        return None

    def duty_u16(self, duty: int | None = None, /) -> int | None:
        channel = self._active()
        if duty is None:
            return min(_FULL, channel.counts << 16 >> channel.counter.bits)
        self._duty = _checked(duty)
        channel.write(self._ledc.counts(channel.counter, duty))
        return None

    def duty_ns(self, ns: int | None = None, /) -> int | None:
        scale = self._active().counter.hz * (_FULL + (not self._ledc.old))
        if ns is None:
            return round((self.duty_u16() or 0) * SECOND / scale)
        longest = round(SECOND / self._active().counter.hz)
        if not 0 <= ns <= longest:
            raise ValueError(f"duty_ns must be from 0 to {longest} ns")
        return self.duty_u16(min(_FULL, max(ns > 0, (ns * scale + SECOND // 2) // SECOND)))
