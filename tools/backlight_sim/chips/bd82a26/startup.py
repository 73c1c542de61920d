"""From EN to light (sections 3.1 to 3.3), and back when PWM stays low (1.5)."""

from enum import Enum

from ...clock import MS
from ...timing import Countdown
from ..base import Chip


class Phase(Enum):
    STOPPED = "stopped"
    DIAGNOSIS = "self-diagnosis"
    WAITING = "waiting for PWM"
    PRE_BOOST = "pre-boost"
    RUNNING = "running"
    TIMED_OUT = "off, as PWM stayed low"


class Startup:
    """`edges` is the number of PWM rises that starts the pre-boost."""

    def __init__(self, chip: Chip, edges: int) -> None:
        self._agenda = chip.agenda
        self._pwm = chip.input("pwm")
        self._edges = edges
        # Only the time-out has stated limits; the same clock counts the other two.
        self._timer_ns = chip.pick(10.5, 13.1, 15.7) * MS
        self._diagnosis, self._high, self._low = (Countdown(chip.agenda) for _ in range(3))
        self._diagnosed = False
        self._start_at_rise = 0
        self._last = self._pwm.wave, self._pwm.since_ns
        self._low_before_ns = 0.0
        self.phase = Phase.STOPPED

    def diagnose(self, alive: bool) -> bool:
        """Returns True in the pass that ends the self-diagnosis."""
        before = self._diagnosed
        self._diagnosed = self._diagnosis.run(alive, self._timer_ns)
        return self._diagnosed and not before

    def advance(self, working: bool, ovp: bool) -> None:
        pwm, phase = self._pwm, self.phase
        waiting = phase in (Phase.WAITING, Phase.TIMED_OUT)
        steady = self._high.run(waiting and pwm.wave.duty == 1, self._timer_ns)
        silent = self._silent(phase in (Phase.PRE_BOOST, Phase.RUNNING))
        if not working:
            self.phase = Phase.STOPPED
        elif not self._diagnosed:
            self.phase = Phase.DIAGNOSIS
        elif silent or phase in (Phase.STOPPED, Phase.DIAGNOSIS):
            self.phase = Phase.TIMED_OUT if silent else Phase.WAITING
            self._start_at_rise = pwm.rises + self._edges
        elif waiting:
            if steady or (pwm.wave.pulsing and pwm.rises >= self._start_at_rise):
                self.phase = Phase.PRE_BOOST
            self._agenda.wake_in(pwm.until_rise())
        elif ovp:
            self.phase = Phase.RUNNING
        if self.phase is not phase:
            self._agenda.again()

    def _silent(self, started: bool) -> bool:
        """The time-out counts from the last falling edge, not from the end of that period."""
        pwm = self._pwm
        wave, since_ns = self._last
        if pwm.wave != wave:
            into_ns = (pwm.since_ns - since_ns - 1) % wave.period_ns + 1 if wave.pulsing else 0
            self._low_before_ns = max(0, into_ns - wave.high_ns)
        self._last = pwm.wave, pwm.since_ns
        left_ns = max(1, self._timer_ns - self._low_before_ns)
        return self._low.run(started and not pwm.active, left_ns)
