"""What a pin carries, described once instead of edge by edge."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Wave:
    """A steady level or a pulse train, as the hardware achieves it after rounding.

    A pulse train starts with its rising edge at the moment it is driven. A steady level has a
    period of 0.
    """

    period_ns: float
    high_ns: float

    @staticmethod
    def of(period_ns: float, high_ns: float) -> "Wave":
        """The pulse train, or the steady level that 0 % and 100 % amount to."""
        if high_ns <= 0:
            return LOW
        return HIGH if high_ns >= period_ns else Wave(period_ns, high_ns)

    @property
    def pulsing(self) -> bool:
        return self.period_ns > 0

    @property
    def duty(self) -> float:
        return self.high_ns / self.period_ns if self.pulsing else float(self.high_ns > 0)

    @property
    def frequency_hz(self) -> float:
        return 1e9 / self.period_ns if self.pulsing else 0.0


LOW = Wave(0, 0)
HIGH = Wave(0, 1)
