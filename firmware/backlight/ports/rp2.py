"""MicroPython on the RP2040 and RP2350."""

import machine
from machine import PWM, Pin, mem32

from ..fixed import nearest_u16
from .mpy import Bus, FailLine, MpyPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types
    from .rp2_pio import Cutter, PioLine

# The PWM and watchdog blocks. What is used of them is laid out alike on both.
_BASES = {"rp2040": (0x40050000, 0x40058000), "rp2350": (0x400A8000, 0x400D8000)}

# RP2040 datasheet, section 4.5.3
_SLICE_BYTES = 0x14
_DIV = 0x04
_TOP = 0x10
_MOST_STEPS = 65535
_QUICK_HZ = 100_000  # a new wrap takes effect when the period that is running ends

# Section 4.7.6
_REASON = 0x08
_SCRATCH3 = 0x18
_CLEAR_BITS = 0x3000
_ENABLE = 1 << 30
_TIMER = 1
_OURS = 0x0BAC11D0  # the boot ROM also resets through the watchdog's timer


def _divider(cycles: int, pulse_cycles: int) -> int:
    """The finest whole divider with a pulse within 1 % of the least legal one, or else the closest.

    A fractional divider alternates between whole ones, which would make the least pulse jitter.
    """
    finest = -(-cycles // _MOST_STEPS)
    best, best_excess = finest, cycles
    for divider in range(finest, min(finest * 11 // 5, 255) + 1):
        excess = -pulse_cycles % divider
        if excess * 100 <= pulse_cycles:
            return divider
        if excess < best_excess:
            best, best_excess = divider, excess
    return best


class Pwm:
    """A PWM slice in its own counts. `tune` or `accept` settles its period."""

    def __init__(self, base: int, gpio: int, hz: int) -> None:
        self._pin = Pin(gpio, Pin.OUT, value=0)
        self._pwm = PWM(self._pin, freq=hz, duty_u16=0)
        self._attached = True
        number = gpio >> 1 & 7 if gpio < 32 else 8 + (gpio >> 1 & 3)
        self._registers = base + number * _SLICE_BYTES
        self.steps = self.period_ns = 0

    def tune(self, hz: int, min_hz: int, max_hz: int, pulse_ns: int) -> None:
        """Choose the divider and the wrap. The runtime reads the wrap back to set each duty."""
        clock = machine.freq()
        divider = _divider(clock // hz + 1, -(-pulse_ns * clock // 1_000_000_000))
        fewest, most = -(-clock // (divider * max_hz)), clock // (divider * min_hz)
        if fewest > most:
            raise ValueError(f"the PWM cannot make {min_hz} to {max_hz} Hz")
        self.steps = min(max((2 * clock // (divider * hz) + 1) // 2, fewest), most)
        mem32[self._registers + _TOP] = self.steps - 1
        mem32[self._registers + _DIV] = divider << 4
        self.period_ns = divider * self.steps * 1_000_000_000 // clock

    def accept(self, hz: int, min_hz: int, max_hz: int) -> None:
        """Take the runtime's divider and wrap, or those of the nearest legal frequency."""
        clock = machine.freq() * 16  # the divider has four bits of fraction
        nudge = hz // 1000 + 1
        for _ in range(32):
            self.steps = mem32[self._registers + _TOP] + 1
            cycles = mem32[self._registers + _DIV] * self.steps
            if min_hz * cycles <= clock <= max_hz * cycles:
                self.period_ns = cycles * 1_000_000_000 // clock
                return
            hz += nudge if clock < min_hz * cycles else -nudge
            self._pwm.freq(hz)
        raise ValueError(f"the PWM cannot make {min_hz} to {max_hz} Hz")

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
        self._cutter: Cutter | None = None
        self._lines: list[PioLine] = []

    def pwm(self, role: str, hz: int, min_hz: int, max_hz: int, pulse_ns: int = 0) -> "_types.Pwm":
        gpio = self.config.PINS[role]
        if self.config.TUNED:
            pwm = Pwm(self._pwm_base, gpio, _QUICK_HZ)
            pwm.tune(hz, min_hz, max_hz, pulse_ns)
        else:
            pwm = Pwm(self._pwm_base, gpio, hz)
            pwm.accept(hz, min_hz, max_hz)
        return pwm

    def output(self, role: str) -> "_types.Output":
        config = self.config
        pin = super().output(role)
        if role != "en" or not (config.TUNED and getattr(config, "ONE_SHOT", 0)):
            return pin
        if not self._cutter:
            from .rp2_pio import Cutter

            self._cutter = Cutter(Pin(config.PINS[role]), self._input("fail"), config.FILTER_US)
        return self._cutter

    def fail_line(self, role: str, active: int) -> "_types.FailLine":
        if not self.config.TUNED:
            return super().fail_line(role, active)
        from .rp2_pio import PioLine

        number = int(role == "fail2")
        line = PioLine(number, self._input(role), active, self.config.FILTER_US, self.edge_flag)
        line.cutter = self._cutter
        self._lines.append(line)
        return line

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
        for line in self._lines:
            line.close()
        # The runtime cannot stop the watchdog, which would then reset the board under mpremote.
        if mem32[self._dog_base] & _ENABLE:
            mem32[self._dog_base + _CLEAR_BITS] = _ENABLE
            mem32[self._dog_base + _SCRATCH3] = 0
