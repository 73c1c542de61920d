"""Applies an IC's rules to a profile."""

import importlib
from dataclasses import dataclass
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
        try:
            outcome = rule.evaluate(board)
        except MissingError as error:
            findings.append(Finding(rule, "not checked", missing=error.keys))
            continue
        if isinstance(outcome, Measure) and outcome.passes:
            findings.append(Finding(rule, "ok", outcome))
        elif outcome:
            part = suggestion(board, rule, rules) if suggest else None
            if isinstance(outcome, Broken):
                findings.append(Finding(rule, rule.severity, None, outcome.why, part))
            else:
                findings.append(Finding(rule, rule.severity, outcome, rule.advice, part))
    return findings
