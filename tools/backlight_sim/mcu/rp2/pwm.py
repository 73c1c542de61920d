"""`machine.PWM`, with the arithmetic of MicroPython's rp2 port."""

from dataclasses import dataclass
from operator import index

from ...clock import SECOND
from ..cpu import Cpu
from ..wiring import Wiring
from .slices import CC, CSR, DIV, ENABLE, INVERT_A, TOP, Slice

_FULL = 65535
_MOST_COUNTS = 65534


def _nearest(numerator: int, denominator: int) -> int:
    return (numerator + denominator // 2) // denominator


def divider_and_top(hz: int, clock_hz: int) -> tuple[int, int]:
    """The least divider, in sixteenths, that lets a period fit the counter."""
    if hz <= 0:
        raise ValueError("freq too small")
    counts = _nearest(clock_hz, hz)
    if counts < _MOST_COUNTS:
        return 16, counts - 1
    div16 = -(-16 * clock_hz // (_MOST_COUNTS * hz))
    if div16 >= 256 * 16:
        raise ValueError("freq too small")
    return div16, _nearest(16 * clock_hz, div16 * hz) - 1


@dataclass
class Request:
    """A channel's duty as it was last asked for, which a change of frequency applies again."""

    duty: int | None = None
    in_ns: bool = False
    invert: bool = False


class DrivenSlice(Slice):
    """A slice with what the runtime remembers about it, even across a soft reset."""

    def __init__(self, wiring: Wiring, clock_hz: int) -> None:
        super().__init__(wiring, clock_hz)
        self.frequency_set = False
        self.requests = (Request(), Request())

    def stop(self) -> None:
        self.write(CSR, self.registers[CSR] & ~ENABLE)


class Pwm:
    def __init__(self, cpu: Cpu, slice_: DrivenSlice, channel: int) -> None:
        self._cpu = cpu
        self._slice = slice_
        self._registers = slice_.registers
        self._channel = channel
        self._request = slice_.requests[channel]

    def init(
        self,
        *,
        freq: int | None = None,
        duty_u16: int | None = None,
        duty_ns: int | None = None,
        invert: bool | None = None,
    ) -> None:
        self._cpu.spend()
        if freq is not None:
            self._tune(index(freq))
        for duty, in_ns in ((duty_u16, False), (duty_ns, True)):
            if duty is not None:
                self._request.duty, self._request.in_ns = index(duty), in_ns
                self._compare(self._channel)
        if invert is not None:
            self._request.invert = bool(invert)
        self._start(self._request)

    def deinit(self) -> None:
        self._cpu.spend()
        self._slice.stop()

    def freq(self, hz: int | None = None, /) -> int | None:
        if hz is not None:
            self.init(freq=hz)
            self._start(self._slice.requests[1 - self._channel])
            return None
        cycles16 = self._registers[DIV] * (self._registers[TOP] + 1)
        return _nearest(16 * self._slice.clock_hz, cycles16) if self._slice.frequency_set else 0

    def duty_u16(self, duty: int | None = None, /) -> int | None:
        if duty is not None:
            self.init(duty_u16=duty)
            return None
        return _nearest(self._counts() * _FULL, self._registers[TOP] + 1)

    def duty_ns(self, duty: int | None = None, /) -> int | None:
        if duty is not None:
            self.init(duty_ns=duty)
            return None
        return _nearest(self._counts() * SECOND, self._count_hz())

    def _count_hz(self) -> int:
        return _nearest(16 * self._slice.clock_hz, self._registers[DIV])

    def _counts(self) -> int:
        if self._request.duty is None or not self._slice.frequency_set:
            return 0
        return self._registers[CC] >> 16 * self._channel & 0xFFFF

    def _tune(self, hz: int) -> None:
        div16, top = divider_and_top(hz, self._slice.clock_hz)
        self._slice.write(DIV, div16)
        self._slice.write(TOP, top)
        self._slice.frequency_set = True
        self._compare(0)
        self._compare(1)

    def _compare(self, channel: int) -> None:
        request, steps = self._slice.requests[channel], self._registers[TOP] + 1
        if request.duty is None:
            return
        if request.in_ns:
            counts = min(steps, _nearest(request.duty * self._count_hz() % 2**64, SECOND) % 2**32)
        else:  # unsigned on the device, so a negative duty is not refused
            counts = (min(request.duty, _FULL) * steps + _FULL // 2) % 2**32 // _FULL
        shift = 16 * channel
        self._slice.write(CC, self._registers[CC] & ~(0xFFFF << shift) | (counts & 0xFFFF) << shift)

    def _start(self, request: Request) -> None:
        if self._slice.frequency_set and request.duty is not None:
            a, b = self._slice.requests
            self._slice.write(CSR, ENABLE | (a.invert | b.invert << 1) * INVERT_A)
