"""Timers for models that are judged afresh in passes: each says when the next pass is due."""

import math

from .clock import SECOND, Clock


class Agenda:
    """Collects the earliest moment at which anything in the circuit will change by itself."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.due = math.inf

    def wake_in(self, delay_ns: float) -> None:
        """Ask for another pass. The request lasts until the next pass, which must repeat it."""
        if delay_ns < math.inf:
            self.due = min(self.due, self.clock.now + math.ceil(delay_ns))

    def again(self) -> None:
        """Ask for another pass in this instant, after changing state that the pass had used."""
        self.due = self.clock.now


class Countdown:
    """A counter or a charging capacitor. Call `run` or `reset` in every pass."""

    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self.reset()

    def reset(self) -> None:
        self._done = 0.0
        self._per_ns = 0.0
        self._since = 0

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return min(1.0, self._done + self._per_ns * (self._agenda.clock.now - self._since))

    def run(self, condition: bool, duration_ns: float, rate: float = 1.0) -> bool:
        """Whether `condition` has held for `duration_ns`; a false one starts the count afresh.

        `rate` is the share of time that counts: pass the duty for a timer that runs only while
        PWM is high, or 0 to pause. Duration and rate may change on the way.
        """
        if not condition:
            self._done = self._per_ns = 0.0
            return False
        self._done, self._since = self.progress, self._agenda.clock.now
        if (1 - self._done) * duration_ns < 0.5:
            self._done = 1.0
            return True
        self._per_ns = rate / duration_ns
        if rate > 0:
            self._agenda.wake_in(max(1, round((1 - self._done) / self._per_ns)))
        return False


class Stretch:
    """A flag that outlasts its condition. Call `run` or `reset` in every pass."""

    def __init__(self, agenda: Agenda) -> None:
        self._tail = Countdown(agenda)
        self.active = False

    def reset(self) -> None:
        self._tail.reset()
        self.active = False

    def run(self, condition: bool, tail_ns: float) -> bool:
        over = self._tail.run(self.active and not condition, tail_ns)
        self.active = condition or (self.active and not over)
        return self.active


def charge_ns(farads: float, volts: float, amps: float) -> float:
    """How long a constant current takes to move a capacitor by `volts`."""
    return farads * volts / amps * SECOND
