"""`pwmio`, with the arithmetic of CircuitPython's two ports."""

import math

from ...clock import SECOND, Timer
from ...wave import LOW, Wave
from ..rp2.slices import CLOCK_HZ
from .pins import Peripheral, Pin

_MAX_TOP = 65534
_APB_HZ = 80_000_000


def rp2040_wave(hz: int, duty: int) -> tuple[float, float]:
    """The period and the high time, in nanoseconds."""
    if not 0 < hz <= CLOCK_HZ // 2:
        raise ValueError("Invalid frequency")
    if hz <= CLOCK_HZ // 65536:
        base = CLOCK_HZ // 4096
        div16, top = min(4095, base // hz + (base % hz >= hz // 2)), _MAX_TOP
    else:
        div16, top = 16, min(_MAX_TOP, CLOCK_HZ // hz - 1)
    counts = top + 1 if duty == 65535 else (duty * top + _MAX_TOP // 2) // _MAX_TOP
    count_ns = div16 / 16 * SECOND / CLOCK_HZ
    return (top + 1) * count_ns, max(counts, duty > 0) * count_ns


def esp_wave(hz: int, duty: int) -> tuple[float, float]:
    """The duty is truncated, so the greatest one is a count short of the period."""
    if not 0 < hz <= _APB_HZ // 2:
        raise ValueError("Invalid frequency")
    bits = min(13, (_APB_HZ // hz).bit_length() - 1)
    count_ns = round(256 * _APB_HZ / (hz << bits)) / 256 * SECOND / _APB_HZ
    return count_ns * (1 << bits), (duty >> 16 - bits) * count_ns


class PWMOut(Peripheral):
    """A new duty waits for the end of the period."""

    uses_slice = True

    def __init__(
        self,
        pin: Pin,
        *,
        duty_cycle: int = 0,
        frequency: int = 500,
        variable_frequency: bool = False,
    ) -> None:
        if variable_frequency:
            raise NotImplementedError("a variable frequency is not simulated")
        self._wave = esp_wave if self.pads.esp else rp2040_wave
        self._hz, self._duty = frequency, duty_cycle
        self._period_ns = self._wave(frequency, 0)[0]
        self._require_free(pin)
        sharers = [] if self.pads.esp else self.pads.slice_users(pin.gpio)
        if any(getattr(other, "_hz", 0) != frequency for other in sharers):
            raise RuntimeError("Internal resource(s) in use")
        self._claim(pin)
        self._clock = self.runtime.cpu.clock
        self._timer: Timer | None = None
        self.pads.wiring.drive(pin.gpio, LOW)
        self._wrap()

    @property
    def duty_cycle(self) -> int:
        self._use()
        return self._duty

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        self._use()
        if not 0 <= duty <= 65535:
            raise ValueError("duty_cycle must be 0-65535")
        self._duty = duty
        if self._timer is None:
            left_ns = self._period_ns - (self._clock.now - self._origin) % self._period_ns
            self._timer = self._clock.after(math.ceil(left_ns), self._wrap)

    def _wrap(self) -> None:
        self._timer = None
        if self._gpios:
            self._origin = self._clock.now
            self.pads.wiring.drive(self._gpios[0], Wave.of(*self._wave(self._hz, self._duty)))
