"""Findings as a table for people, and as JSON for scripts."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from ..profile import AnyProfile, ProfileError
from ..units import show
from .engine import Finding

_WIDTH = 100
_INDENT = " " * 12
_LABELS = {"error": "ERROR", "warning": "WARNING"}


def _number(value: float, unit: str) -> str:
    return show(value, unit) if unit else f"{value:.4g}"


def _row(status: str, name: str, value: str, limit: str, margin: str, section: str) -> str:
    row = f"{status:<11} {name:<34} {value:>10} {limit:>13} {margin:>11}  "
    if len(row + section) > _WIDTH:
        return f"{row.rstrip()}\n{_INDENT}section {section}"
    return (row + section).rstrip()


def _notes(finding: Finding) -> Iterator[str]:
    if finding.missing:
        why = "needs" if finding.status == "not checked" else "at best; the worst case needs"
        yield f"{why} {', '.join(finding.missing)}"
    if finding.message:
        yield finding.message
    if part := finding.suggestion:
        then = f", which then fails: {'; '.join(part.breaks)}" if part.breaks else ""
        yield f'use {part.key} = "{part.value}" ({part.series}){then}'
    elif finding.rule.fix and finding.status in _LABELS:
        yield f"no standard value of {' or '.join(finding.rule.fix)} passes by itself"


def lines(finding: Finding) -> Iterator[str]:
    value = limit = margin = ""
    if measure := finding.measure:
        value = _number(measure.value, measure.unit)
        limit = f"{measure.relation} {_number(measure.limit, measure.unit)}"
        margin = "+" * (measure.margin > 0) + _number(measure.margin, measure.unit)
    status = _LABELS.get(finding.status, finding.status)
    yield _row(status, finding.rule.name, value, limit, margin, finding.rule.section)
    for note in _notes(finding):
        yield textwrap.fill(note, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def table(board: AnyProfile, findings: Sequence[Finding]) -> Iterator[str]:
    supply = dict.fromkeys(show(end, "V") for end in (board.supply.lowest, board.supply.highest))
    tolerances = ", ".join(f"{kind} {show(share, '%')}" for kind, share in board.tolerances)
    yield f"{board.name}: {board.chip.part}"
    yield f"Worst case with VIN {' to '.join(supply)}, {tolerances}\n"
    yield _row("", "Rule", "Value", "Limit", "Margin", "Section")
    # What needs attention comes last, where it stays on the screen.
    for status in ("ok", "not checked", "warning", "error"):
        for finding in findings:
            if finding.status == status:
                yield from lines(finding)
    count = Counter(finding.status for finding in findings)
    yield (
        f"\n{plural(count['error'], 'error')}, {plural(count['warning'], 'warning')}, "
        f"{count['not checked']} not checked, {count['ok']} passed"
    )


def _entry(finding: Finding) -> dict[str, Any]:
    measure = finding.measure
    return {
        "rule": finding.rule.name,
        "status": finding.status,
        "section": finding.rule.section,
        **{
            field: getattr(measure, field, None)
            for field in ("value", "relation", "limit", "margin", "unit")
        },
        "message": finding.message,
        "suggestion": asdict(finding.suggestion) if finding.suggestion else None,
        "missing": finding.missing,
    }


def document(
    name: str, part: str | None, findings: Sequence[Finding], refusal: ProfileError | None = None
) -> dict[str, Any]:
    problems = (
        [{**each._asdict(), "line": refusal.line_of(each)} for each in refusal.problems]
        if refusal
        else []
    )
    count = Counter(finding.status for finding in findings)
    errors = count["error"] + len(problems)
    return {
        "board": name,
        "part": part,
        "ok": not errors,
        "errors": errors,
        "warnings": count["warning"],
        "not_checked": count["not checked"],
        "problems": problems,
        "rules": [_entry(finding) for finding in findings],
    }
