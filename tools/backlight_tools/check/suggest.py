"""The search for a standard part that passes. Each is tried against the rules themselves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from ..profile import AnyProfile
from ..profile.problems import RuleError
from ..profile.rules import COMMON
from ..units import show
from .eseries import nearest_first
from .rule import Broken, MissingError, Rule, given

_UNITS = {"r": "ohm", "c": "F", "l": "H"}
_TRIES = 12  # parts that pass this rule, in the search for one that upsets no other


@dataclass(frozen=True)
class Suggestion:
    key: str
    value: str  # as it is written in a profile
    series: str
    breaks: tuple[str, ...]  # rules that pass now and would be errors then


def suggestion(board: AnyProfile, rule: Rule, rules: Sequence[Rule]) -> Suggestion | None:
    sound = [each for each in rules if each.severity == "error" and _passes(board, each)]
    compromise = None
    for key in rule.fix:
        for _, (value, series, changed) in zip(
            range(_TRIES), _passing(board, rule, key), strict=False
        ):
            breaks = tuple(each.name for each in sound if not _passes(changed, each))
            found = Suggestion(key, value, series, breaks)
            if not breaks:
                return found
            compromise = compromise or found
    return compromise


def _passing(board: AnyProfile, rule: Rule, key: str) -> Iterator[tuple[str, str, AnyProfile]]:
    """Parts with which the profile still loads and the rule passes, the nearest first."""
    name, now = key.removeprefix("parts."), given(board, key)
    if not now:
        return
    unit = _UNITS[name[0]]
    resistors = ("E24", "E96") if board.tolerances.resistors <= 0.01 else ("E24",)
    for value, series in nearest_first(now, *(resistors if unit == "ohm" else ("E12",))):
        changed = replace(board, parts=board.parts.model_copy(update={name: value}))
        text = show(value, unit)
        if _passes(changed, rule) and _loads(changed, name, text):
            yield text, series, changed


def _passes(board: AnyProfile, rule: Rule) -> bool:
    try:
        outcome = rule.evaluate(board)
    except (MissingError, RuleError, ArithmeticError, ValueError):
        return False  # a part far from the present one can leave a formula's domain
    return outcome is None or (not isinstance(outcome, Broken) and outcome.passes)


def _loads(board: AnyProfile, name: str, text: str) -> bool:
    try:
        _field(board.ic.parts, name).validate_python(text)
        for rule in (*COMMON, *board.ic.rules):
            rule(board)
    except (ValidationError, RuleError):
        return False
    return True


@cache
def _field(model: Any, name: str) -> TypeAdapter[Any]:
    field = model.model_fields[name]
    annotated: Any = Annotated[field.annotation, field]
    return TypeAdapter(annotated)
