"""The slow nodes: the converter's output and a filtered ADIM, and comparators to watch them."""

import math

from .clock import SECOND
from .timing import Agenda

SPARE_AMPS = 1.0  # assumed: what a converter can deliver beyond its load


class Output:
    """VOUT, as straight segments that end wherever somebody's verdict could change.

    In every pass the IC calls `regulate` if it is switching; otherwise VOUT coasts down.
    """

    def __init__(self, agenda: Agenda, farads: float, divider_ohms: float) -> None:
        self._agenda = agenda
        self._clock = agenda.clock
        self.farads = farads
        self.divider_ohms = divider_ohms
        self.discharge_ohms = math.inf  # a discharge path inside the IC, while it conducts
        self.discharge_amps = 0.0
        self.fed_by_vin = True  # a boost rests at VIN; a buck, or an open load switch, at 0 V
        self.shorted = False
        self._start = self._stop = 0.0
        self._since = self._clock.now
        self._slope = 0.0  # volts per nanosecond
        self.begin(vin=0.0)

    @property
    def volts(self) -> float:
        if not self._slope:
            return self._start
        volts = self._start + self._slope * (self._clock.now - self._since)
        return min(volts, self._stop) if self._slope > 0 else max(volts, self._stop)

    def above(self, level: float) -> bool:
        """Whether VOUT is at `level` or more. Asking also books a pass for when that changes."""
        self._marks.append(level)
        return self._start >= level

    def regulate(
        self, target: float, duty: float = 1.0, within_ns: float = 0, amps: float = SPARE_AMPS
    ) -> None:
        """Hold VOUT at `target` (finite: cap it at the OVP level), which it can only raise.

        It rises with `amps` for `duty` of the time or, in a soft start, so as to arrive after
        `within_ns`.
        """
        self._target = target
        if within_ns > 0:
            self._rise = (target - self._start) / within_ns
        else:
            self._rise = amps * duty / self.farads / SECOND

    def begin(self, vin: float) -> None:
        """The circuit's call before a pass."""
        self._vin = vin
        self._start = 0.0 if self.shorted else max(self.volts, self._floor)
        self._since, self._slope = self._clock.now, 0.0
        self._target = self._rise = 0.0
        self._marks: list[float] = []

    @property
    def falling(self) -> bool:
        return self._start > max(self._target, self._floor)

    def plan(self, load_amps: float) -> None:
        """The circuit's call after a pass: lay out the next segment."""
        volts = self._start
        if self.shorted:
            return
        if volts < self._floor:
            self._agenda.again()
        elif self.falling:
            bleed = volts / self.divider_ohms + volts / self.discharge_ohms + self.discharge_amps
            # The load depends on VOUT, so a segment is kept short enough to count as straight.
            step = 0.5 if load_amps else max(0.05 * volts, 0.05)
            marks = [mark - 1e-6 for mark in self._marks if mark <= volts]
            self._stop = max(self._target, self._floor, volts - step, *marks)
            self._slope = -(load_amps + bleed) / self.farads / SECOND
        elif volts < self._target:
            self._stop = min([self._target, *(mark for mark in self._marks if mark > volts)])
            self._slope = self._rise
        if self._slope:
            self._agenda.wake_in((self._stop - volts) / self._slope + 0.001)

    @property
    def _floor(self) -> float:
        return self._vin if self.fed_by_vin else 0.0


class Comparator:
    """Goes high at `rising`, and low again under `falling`."""

    def __init__(self, high: bool = False) -> None:
        self.high = high

    def sense(self, signal: float | Output, rising: float, falling: float) -> bool:
        level = falling if self.high else rising
        self.high = signal.above(level) if isinstance(signal, Output) else signal >= level
        return self.high


class Filtered:
    """The mean of a pulse train behind an RC filter, without its ripple.

    It moves in steps: VOUT would chase a smooth curve in ever shorter segments.
    """

    SETTLED_VOLTS = 0.002

    def __init__(self, agenda: Agenda, ohms: float, farads: float) -> None:
        self._agenda = agenda
        self._tau_ns = ohms * farads * SECOND
        self._step_ns = max(1, round(self._tau_ns / 4))
        self.volts = self._goal = 0.0
        self._since = agenda.clock.now

    def follow(self, goal: float) -> float:
        """Call in every pass with the mean input voltage; returns the output."""
        now = self._agenda.clock.now
        if goal != self._goal or now - self._since >= self._step_ns:
            gap = (self.volts - self._goal) * math.exp((self._since - now) / self._tau_ns)
            self.volts = self._goal + gap if abs(gap) > self.SETTLED_VOLTS else self._goal
            self._goal, self._since = goal, now
        if self.volts != goal:
            self._agenda.wake_in(self._since + self._step_ns - now)
        return self.volts
