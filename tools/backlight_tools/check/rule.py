"""What a design rule is made of.

    RULES = Rules()

    @RULES.error("OCP over peak current", "3.6.1", fix="parts.r_cs")
    def _ocp(board: Board) -> Measure:
        r_cs, henries = need(board, "parts.r_cs", "parts.l")
        return at_least(0.4 / resistor(board, r_cs).high, peak_amps(board, henries), "A")

A rule returns None on a board that it does not apply to, such as a SYNC rule without SYNC.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar

from ..profile import AnyProfile
from .worst import Span

Severity: TypeAlias = Literal["error", "warning"]
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Measure:
    """A worst-case value, and the limit that it is nearest to or furthest beyond."""

    value: float
    relation: Literal[">=", "<="]
    limit: float
    unit: str  # one that `units.show` knows, or "" for a plain number

    @property
    def margin(self) -> float:
        """In the value's unit; negative beyond the limit."""
        margin = self.value - self.limit if self.relation == ">=" else self.limit - self.value
        return 0.0 if abs(margin) <= _ROUNDING * abs(self.limit) else margin

    @property
    def passes(self) -> bool:
        return self.margin >= 0


@dataclass(frozen=True)
class Broken:
    """A failure that has no number to it."""

    why: str


def at_least(value: float | Span, limit: float | Span, unit: str) -> Measure:
    return Measure(Span.of(value).low, ">=", Span.of(limit).high, unit)


def at_most(value: float | Span, limit: float | Span, unit: str) -> Measure:
    return Measure(Span.of(value).high, "<=", Span.of(limit).low, unit)


def within(value: float | Span, low: float | Span, high: float | Span, unit: str) -> Measure:
    ends = at_least(value, low, unit), at_most(value, high, unit)
    return min(ends, key=lambda end: (end.passes, end.margin))


class MissingError(Exception):
    def __init__(self, *keys: str) -> None:
        super().__init__(", ".join(keys))
        self.keys = keys


def given(board: AnyProfile, key: str) -> Any:
    """What the profile itself says for "section.key". A schema's default counts as None."""
    section, name = key.split(".")
    table = getattr(board, section)
    value = getattr(table, name)
    return value if name in table.model_fields_set else None


def need(board: AnyProfile, *keys: str) -> tuple[float, ...]:
    """The keys' values. Without them all the rule is "not checked", so name them in one call."""
    if missing := [key for key in keys if given(board, key) is None]:
        raise MissingError(*missing)
    return tuple(given(board, key) for key in keys)


Outcome: TypeAlias = Measure | Broken | None
Evaluate = TypeVar("Evaluate", bound=Callable[[Any], Outcome])


@dataclass(frozen=True)
class Rule:
    name: str  # unique for the IC, in 34 characters at most
    section: str  # of the datasheet
    severity: Severity
    evaluate: Callable[[Any], Outcome]
    fix: tuple[str, ...] = ()  # the parts to try other values of: parts.r_*, parts.c_*, parts.l
    advice: str = ""  # shown with a failure


class Rules:
    """Rules in the order of the report. A "must" or a range is an error, advice is a warning."""

    def __init__(self) -> None:
        self._rules: list[Rule] = []

    def __iter__(self) -> Iterator[Rule]:
        return iter(self._rules)

    def error(
        self, name: str, section: str, fix: str | tuple[str, ...] = (), advice: str = ""
    ) -> Callable[[Evaluate], Evaluate]:
        return self._adder(name, section, "error", fix, advice)

    def warning(
        self, name: str, section: str, fix: str | tuple[str, ...] = (), advice: str = ""
    ) -> Callable[[Evaluate], Evaluate]:
        return self._adder(name, section, "warning", fix, advice)

    def _adder(
        self, name: str, section: str, severity: Severity, fix: str | tuple[str, ...], advice: str
    ) -> Callable[[Evaluate], Evaluate]:
        def add(evaluate: Evaluate) -> Evaluate:
            keys = (fix,) if isinstance(fix, str) else fix
            self._rules.append(Rule(name, section, severity, evaluate, keys, advice))
            return evaluate

        return add
