"""MicroPython on the RP2040 and RP2350."""

import machine
from machine import PWM, Pin, mem32

from ..fixed import nearest_u16
from .mpy import Bus, FailLine, MpyPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types

# The PWM and watchdog blocks. What is used of them is laid out alike on both.
_BASES = {"rp2040": (0x40050000, 0x40058000), "rp2350": (0x400A8000, 0x400D8000)}

# RP2040 datasheet, section 4.5.3
_SLICE_BYTES = 0x14
_DIV = 0x04
_TOP = 0x10

# Section 4.7.6
_REASON = 0x08
_SCRATCH3 = 0x18
_CLEAR_BITS = 0x3000
_ENABLE = 1 << 30
_TIMER = 1
_OURS = 0x0BAC11D0  # the boot ROM also resets through the watchdog's timer


class Pwm:
    """A PWM slice in its own counts. Its registers say what the runtime's rounding achieved."""

    def __init__(self, base: int, gpio: int, hz: int, min_hz: int, max_hz: int) -> None:
        self._pin = Pin(gpio, Pin.OUT, value=0)
        self._pwm = PWM(self._pin, freq=hz, duty_u16=0)
        self._attached = True
        number = gpio >> 1 & 7 if gpio < 32 else 8 + (gpio >> 1 & 3)
        registers = base + number * _SLICE_BYTES
        clock = machine.freq() * 16  # the divider has four bits of fraction
        nudge = hz // 1000 + 1
        for _ in range(32):
            self.steps = mem32[registers + _TOP] + 1
            cycles = mem32[registers + _DIV] * self.steps
            if min_hz * cycles <= clock <= max_hz * cycles:
                break
            hz += nudge if clock < min_hz * cycles else -nudge
            self._pwm.freq(hz)
        else:
            raise ValueError(f"GPIO{gpio} cannot make {min_hz} to {max_hz} Hz")
        self.period_ns = cycles * 1_000_000_000 // clock

    def write(self, counts: int) -> None:
        if not self._attached:
            self._pwm = PWM(self._pin)
            self._attached = True
        # The runtime rounds to the nearest count, so the nearest 16-bit duty leads back to ours.
        self._pwm.duty_u16(nearest_u16(counts, self.steps))

    def stop(self) -> None:
        self._pin.init(Pin.OUT, value=0)
        self._attached = False
        self._pwm.duty_u16(0)


class Port(MpyPort):
    def __init__(self, config: "_types.Config") -> None:
        super().__init__(config)
        self._pwm_base, self._dog_base = _BASES[config.TARGET]

    def pwm(self, role: str, hz: int, min_hz: int, max_hz: int, pulse_ns: int = 0) -> "_types.Pwm":
        return Pwm(self._pwm_base, self.config.PINS[role], hz, min_hz, max_hz)

    def _listen(self, pin: Pin, line: FailLine) -> None:
        pin.irq(line.on_edge, Pin.IRQ_FALLING | Pin.IRQ_RISING, hard=True)

    def bus(self, sda: str, scl: str) -> "_types.Bus":
        pins = self.config.PINS
        return Bus(pins[sda] >> 1 & 1, pins[sda], pins[scl])

    def _uart_unit(self) -> int:
        return self.config.PINS["uart_tx"] + 4 >> 3 & 1

    def start_watchdog(self, ms: int) -> None:
        super().start_watchdog(ms)
        mem32[self._dog_base + _SCRATCH3] = _OURS

    def reset_by_watchdog(self) -> bool:
        ours = mem32[self._dog_base + _SCRATCH3] == _OURS
        mem32[self._dog_base + _SCRATCH3] = 0
        return ours and bool(mem32[self._dog_base + _REASON] & _TIMER)

    def make_safe(self) -> None:
        super().make_safe()
        # The runtime cannot stop the watchdog, which would then reset the board under mpremote.
        if mem32[self._dog_base] & _ENABLE:
            mem32[self._dog_base + _CLEAR_BITS] = _ENABLE
            mem32[self._dog_base + _SCRATCH3] = 0
