"""Turns a duty into the nearest pulse that the IC allows."""

from .fixed import mul

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Pwm


class Pulses:
    """Limits are rounded to whole counts in the safe direction, so they hold on the pin."""

    def __init__(self, pwm: "Pwm", min_high_ns: int, min_low_ns: int) -> None:
        self.pwm = pwm
        self.counts = 0
        self.least = max(1, self.counts_for(min_high_ns))
        self._most = pwm.steps - self.counts_for(min_low_ns)

    def counts_for(self, ns: int) -> int:
        """The fewest counts that last this long."""
        return -(-ns * self.pwm.steps // self.pwm.period_ns)

    def high_ns(self) -> int:
        return self.counts * self.pwm.period_ns // self.pwm.steps

    def write(self, duty: int) -> None:
        steps = self.pwm.steps
        counts = mul(steps, duty)
        if counts < self.least:
            counts = self.least
        elif counts > self._most:
            counts = steps if counts * 2 > self._most + steps else self._most
        if counts != self.counts:
            self.counts = counts
            self.pwm.write(counts)

    def stop(self) -> None:
        self.pwm.stop()
        self.counts = 0
