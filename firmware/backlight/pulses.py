"""Turns a duty into the nearest pulse that the IC allows."""

from .fixed import ONE, mul

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Pwm


class Pulses:
    """Limits are rounded to whole counts in the safe direction, so they hold on the pin."""

    def __init__(self, pwm: "Pwm", min_high_ns: int, min_low_ns: int, step_ns: int) -> None:
        self.pwm = pwm
        self.counts = 0
        self.least = max(1, self._counts_for(min_high_ns))
        self._step = max(1, self._counts_for(step_ns))
        self._most = self._full = self._down(pwm.steps - max(1, self._counts_for(min_low_ns)))
        if getattr(pwm, "reaches_full", True):
            self._full = pwm.steps
        self._below_band = self._above_band = 0

    def forbid_band(self, permille: int, margin_ns: int) -> None:
        """Keep the pulse more than a margin away from a share of the period."""
        centre = self.pwm.steps * permille // 1000
        margin = self._counts_for(margin_ns) + 1
        self._below_band = self._down(centre - margin)
        self._above_band = self._down(centre + margin) + self._step

    def _counts_for(self, ns: int) -> int:
        """The fewest counts that last this long."""
        return -(-ns * self.pwm.steps // self.pwm.period_ns)

    def _down(self, counts: int) -> int:
        """Pulses lie on a grid, so that any two differ by a whole step."""
        return counts - (counts - self.least) % self._step

    def duty_for(self, ns: int) -> int:
        """The least duty whose pulse lasts this long."""
        return min(ONE, ONE * self._counts_for(ns) // self.pwm.steps)

    def high_ns(self) -> int:
        return self.counts * self.pwm.period_ns // self.pwm.steps

    def write(self, duty: int) -> None:
        steps = self.pwm.steps
        counts = mul(steps, duty)
        if counts <= self.least:
            counts = self.least
        elif counts > self._most:
            counts = self._full if counts * 2 > self._most + steps else self._most
        elif self._below_band < counts < self._above_band:
            nearer_below = counts * 2 < self._below_band + self._above_band
            counts = max(self._below_band, self.least) if nearer_below else self._above_band
        elif self._step > 1:
            counts = self._down(counts + (self._step >> 1))
        if counts != self.counts:
            self.counts = counts
            self.pwm.write(counts)

    def stop(self) -> None:
        self.pwm.stop()
        self.counts = 0
