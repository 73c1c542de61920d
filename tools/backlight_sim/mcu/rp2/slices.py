"""The RP2040's PWM slices at register level (RP2040 datasheet, section 4.5)."""

import math
from collections.abc import Callable

from ...clock import SECOND, Timer
from ...wave import HIGH, LOW, Wave
from ..wiring import Wiring
from .family import RP2040

CLOCK_HZ = RP2040.clock_hz
SLICES = RP2040.slices
SLICE_BYTES = 0x14
CSR, DIV, CC, TOP = 0x00, 0x04, 0x0C, 0x10
ENABLE, INVERT_A = 0x01, 0x04

_WIDTHS = {CSR: 0xFF, DIV: 0xFFF, CC: 0xFFFFFFFF, TOP: 0xFFFF}
_CSR_MODELLED = ENABLE | INVERT_A | INVERT_A << 1


class Slice:
    """One counter and two outputs. While it runs, new settings wait for the end of the period.

    Silicon takes DIV at once, which can make one odd period; here DIV waits like CC and TOP.
    An inverted output has the right pulse width, but starts with its pulse.
    """

    def __init__(self, wiring: Wiring, clock_hz: int = CLOCK_HZ) -> None:
        self.clock_hz = clock_hz
        self.registers = {CSR: 0, DIV: 16, CC: 0, TOP: 0xFFFF}
        self._wiring = wiring
        self._clock = wiring.circuit.clock
        self._gpios: set[int] = set()
        self._period_ns = 0.0
        self._waves = [LOW, LOW]
        self._origin = 0.0  # when some period began
        self._stopped_at = 0.0  # how far into its period the counter is frozen
        self._timers: dict[object, Timer] = {}
        self._latch()

    @property
    def enabled(self) -> bool:
        return bool(self.registers[CSR] & ENABLE)

    def write(self, offset: int, value: int) -> None:
        value &= _WIDTHS[offset]
        if offset == CSR and value & ~_CSR_MODELLED:
            raise NotImplementedError(
                "of a PWM slice's CSR, only EN and the INV bits are simulated"
            )
        if value == self.registers[offset]:
            return
        was_enabled, phase = self.enabled, self._phase()
        self.registers[offset] = value
        if was_enabled and self.enabled:
            self._book("wrap", self._period_ns - phase, self._wrap)
            return
        self.cancel()
        self._latch()
        self._stopped_at = phase % self._period_ns
        self._origin = self._clock.now - self._stopped_at
        for gpio in sorted(self._gpios):
            self._join(gpio)

    def attach(self, gpio: int) -> None:
        if gpio not in self._gpios:
            self._gpios.add(gpio)
            self._join(gpio)

    def detach(self, gpio: int) -> None:
        self._gpios.discard(gpio)
        if timer := self._timers.pop(gpio, None):
            timer.cancel()

    def cancel(self) -> None:
        while self._timers:
            self._timers.popitem()[1].cancel()

    def _phase(self) -> float:
        if self.enabled:
            return (self._clock.now - self._origin) % self._period_ns
        return self._stopped_at

    def _latch(self) -> None:
        registers = self.registers
        div16 = registers[DIV] if registers[DIV] >= 16 else registers[DIV] + 256 * 16
        count_ns = div16 * SECOND / (16 * self.clock_hz)
        period = self._period_ns = (registers[TOP] + 1) * count_ns
        for channel in (0, 1):
            high = (registers[CC] >> 16 * channel & 0xFFFF) * count_ns
            inverted = registers[CSR] & INVERT_A << channel
            self._waves[channel] = Wave.of(period, period - high if inverted else high)

    def _wrap(self) -> None:
        self.cancel()
        self._latch()
        self._origin = self._clock.now
        for gpio in sorted(self._gpios):
            self._wiring.drive(gpio, self._waves[gpio & 1])

    def _join(self, gpio: int) -> None:
        """Put the output on a pin. In mid-period, the pin gets what is left of the pulse."""
        wave, phase = self._waves[gpio & 1], self._phase()
        if wave.pulsing and (phase or not self.enabled):
            left_ns = wave.high_ns - phase
            wave = HIGH if left_ns > 0 else LOW
            if self.enabled:
                self._book("wrap", self._period_ns - phase, self._wrap)
                if left_ns > 0:
                    self._book(gpio, left_ns, lambda: self._wiring.drive(gpio, LOW))
        self._wiring.drive(gpio, wave)

    def _book(self, key: object, delay_ns: float, action: Callable[[], None]) -> None:
        if key not in self._timers:
            self._timers[key] = self._clock.after(math.ceil(delay_ns), action)
