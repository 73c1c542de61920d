"""Applies an IC's rules to a profile."""

import importlib
from dataclasses import dataclass, replace
from typing import Literal

from ..chips import Chip
from ..profile import AnyProfile
from .rule import Broken, Measure, MissingError, Rule
from .suggest import Suggestion, suggestion


@dataclass(frozen=True)
class Finding:
    rule: Rule
    status: Literal["ok", "warning", "error", "not checked"]
    measure: Measure | None = None
    message: str = ""
    suggestion: Suggestion | None = None
    missing: tuple[str, ...] = ()


def rules_for(ic: Chip) -> list[Rule]:
    return list(importlib.import_module(f"{__package__}.chips.{ic.module}").RULES)


def check(board: AnyProfile, suggest: bool = True) -> list[Finding]:
    """One finding for each rule that applies to the board."""
    rules = rules_for(board.ic)
    findings = []
    for rule in rules:
        found = _apply(board, rule, rules if suggest else None)
        if found and found.missing:
            # What fails even at its best needs no more input to be called a failure.
            best = _apply(_at_best(board), rule, rules if suggest else None)
            if best and best.status == rule.severity:
                found = replace(best, missing=found.missing)
        if found:
            findings.append(found)
    return findings


def _apply(board: AnyProfile, rule: Rule, rules: list[Rule] | None) -> Finding | None:
    """`rules` are those that a suggested part should keep to; without them none is sought."""
    try:
        outcome = rule.evaluate(board)
    except MissingError as error:
        return Finding(rule, "not checked", missing=error.keys)
    if outcome is None:
        return None
    if isinstance(outcome, Measure) and outcome.passes:
        return Finding(rule, "ok", outcome)
    part = suggestion(board, rule, rules) if rules else None
    if isinstance(outcome, Broken):
        return Finding(rule, rule.severity, None, outcome.why, part)
    return Finding(rule, rule.severity, outcome, rule.advice, part)


def _at_best(board: AnyProfile) -> AnyProfile:
    """With matched LEDs and a lossless converter, where the profile does not say otherwise."""
    leds, supply = board.leds, board.supply
    spread = {"vf_min": leds.vf_min or leds.vf, "vf_max": leds.vf_max or leds.vf}
    if getattr(supply, "efficiency", 1) is None:
        supply = supply.model_copy(update={"efficiency": 1.0})
    return replace(board, leds=leds.model_copy(update=spread), supply=supply)
