"""Keeps the datasheet's rules that the MCU could break, and the record of those it did."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from .clock import MS, Clock
from .wave import Wave

MOST_VIOLATIONS = 1000


@dataclass(frozen=True)
class Rule:
    name: str
    section: str
    text: str


@dataclass(frozen=True)
class Violation:
    rule: str
    section: str
    detail: str
    time_ns: int

    def __str__(self) -> str:
        return f"{self.rule} (section {self.section}) at {self.time_ns / MS:.3f} ms: {self.detail}"


class RuleBroken(AssertionError):
    """The MCU did something that the datasheet forbids."""


class Referee:
    def __init__(self, clock: Clock, rules: Iterable[Rule]) -> None:
        self._clock = clock
        self.rules = {rule.name: rule for rule in rules}
        self.broken: list[Violation] = []
        self._ongoing: set[tuple[str, object]] = set()

    def check(self) -> None:
        if self.broken:
            raise RuleBroken("\n".join(map(str, self.broken)))

    def report(self, name: str, detail: str) -> None:
        """Record a forbidden act."""
        rule = self.rules[name]
        if len(self.broken) < MOST_VIOLATIONS:
            detail = f"{detail}; {rule.text}"
            self.broken.append(Violation(name, rule.section, detail, self._clock.now))

    def forbid(
        self, name: str, wrong: bool, detail: str, *values: object, who: object = None
    ) -> None:
        """Judge a state in every pass; it is recorded once each time it turns wrong.

        `detail` is formatted with `values`. `who` tells apart several users of one rule.
        """
        if not wrong:
            self._ongoing.discard((name, who))
        elif (name, who) not in self._ongoing:
            self._ongoing.add((name, who))
            self.report(name, detail.format(*values))

    def within(
        self, name: str, applies: bool, value: float, low: float, high: float, unit: str
    ) -> None:
        """Judge an operating range, whose limits are inside it in spite of float rounding."""
        inside = low * (1 - 1e-9) <= value <= high * (1 + 1e-9)
        self.forbid(name, applies and not inside, "{:.6g} {}", value, unit)

    def frequency(self, name: str, applies: bool, wave: Wave, low: float, high: float) -> None:
        """Judge a pulse train's frequency in hertz. A steady level passes."""
        self.within(name, applies and wave.pulsing, wave.frequency_hz, low, high, "Hz")

    def high_time(self, name: str, applies: bool, wave: Wave, least_ns: float) -> None:
        self.within(name, applies and wave.pulsing, wave.high_ns, least_ns, math.inf, "ns high")

    def low_time(self, name: str, applies: bool, wave: Wave, least_ns: float) -> None:
        low_ns = wave.period_ns - wave.high_ns
        self.within(name, applies and wave.pulsing, low_ns, least_ns, math.inf, "ns low")
