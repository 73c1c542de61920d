"""The wires between the MCU and the IC."""

import math

from .clock import Clock
from .timing import Agenda
from .wave import HIGH, LOW, Wave


class Input:
    """An IC pin that the MCU drives. Edges are worked out on demand, never stepped through."""

    def __init__(self, clock: Clock, idle: Wave = LOW) -> None:
        self._clock = clock
        self.idle = idle  # what the board's resistor makes of a released pin
        self.wave = idle
        self.since_ns = clock.now
        self._rises = 0

    def drive(self, wave: Wave | None) -> None:
        wave = self.idle if wave is None else wave
        if wave.pulsing or wave != self.wave:
            self._rises = self.rises + (wave.high_ns > 0 and not self.high)
            self.wave, self.since_ns = wave, self._clock.now

    @property
    def active(self) -> bool:
        """High or pulsing."""
        return self.wave.high_ns > 0

    @property
    def high(self) -> bool:
        """The level in this instant."""
        return self._into_period() < self.wave.high_ns if self.wave.pulsing else self.active

    @property
    def rises(self) -> int:
        """Rising edges so far: remember it, and compare later, to wait for an edge."""
        if not self.wave.pulsing:
            return self._rises
        return self._rises + int((self._clock.now - self.since_ns) // self.wave.period_ns)

    @property
    def pulse_ns(self) -> float:
        """The length of one high pulse; endless for a steady high."""
        return math.inf if self.wave == HIGH else self.wave.high_ns

    def until_rise(self, lag: float = 0.0) -> float:
        """Nanoseconds to the next rising edge of a copy that lags by a share of the period."""
        return self.wave.period_ns - self._into_period(lag) if self.wave.pulsing else math.inf

    def until_low(self) -> float:
        if not self.high:
            return 0
        return self.wave.high_ns - self._into_period() if self.wave.pulsing else math.inf

    def until_high_for(self, width_ns: float, lag: float = 0.0) -> float:
        """Nanoseconds until the pin, or a lagging copy, has been high for `width_ns` on end."""
        if self.pulse_ns < width_ns:
            return math.inf
        if self.wave.pulsing and self._into_period(lag) + width_ns > self.wave.high_ns:
            return self.until_rise(lag) + width_ns
        return width_ns

    def _into_period(self, lag: float = 0.0) -> float:
        period = self.wave.period_ns
        return (self._clock.now - self.since_ns - lag * period) % period


class PulseFilter:
    """A comparator's verdict that is only believed after a stretch of PWM high.

    With PWM low, or with pulses shorter than the stretch, it keeps its last verdict.
    """

    def __init__(self, agenda: Agenda, pwm: Input) -> None:
        self._agenda = agenda
        self._pwm = pwm
        self.reset()

    def reset(self) -> None:
        self.active = False
        self._due = math.inf

    def run(self, condition: bool, set_ns: float, clear_ns: float, lag: float = 0.0) -> bool:
        width = set_ns if condition else clear_ns
        if condition == self.active or self._pwm.pulse_ns < width:
            self._due = math.inf
            return self.active
        now = self._agenda.clock.now
        self._due = min(self._due, now + self._pwm.until_high_for(width, lag))
        if now >= self._due:
            self.active, self._due = condition, math.inf
        self._agenda.wake_in(self._due - now)
        return self.active


class FailLine:
    """An open-drain flag with its pull-up. The IC sets `asserted`; the rest is the wire."""

    def __init__(self, agenda: Agenda, active_level: bool = False) -> None:
        self._agenda = agenda
        self.active_level = active_level  # True behind an inverting transistor
        self.asserted = False
        self.cut = False
        self._glitch_ends = 0

    def glitch(self, width_ns: int) -> None:
        self._glitch_ends = self._agenda.clock.now + width_ns

    def heal(self) -> None:
        self.cut = False
        self._glitch_ends = 0

    def level(self) -> bool | None:
        """What reaches the MCU."""
        glitch_ns = self._glitch_ends - self._agenda.clock.now
        if glitch_ns > 0:
            self._agenda.wake_in(glitch_ns)
            return self.active_level
        return None if self.cut else self.asserted == self.active_level
