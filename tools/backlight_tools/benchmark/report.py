"""The figures as a Markdown table, or ready for JSON."""

from collections.abc import Mapping
from typing import Any

from .figures import FIGURES, NEVER, TUNED, Figure, Values

Results = Mapping[str, Values]  # by program

_VERDICTS = {True: "met", False: "MISSED", None: ""}


def _measured(results: Results) -> list[Figure]:
    return [figure for figure in FIGURES if any(figure.key in each for each in results.values())]


def _judged(figure: Figure, results: Results) -> tuple[str, bool | None]:
    """Targets are the tuned path's."""
    tuned = results.get(TUNED, {})
    return (figure.target(tuned), figure.met(tuned)) if figure.key in tuned else ("", None)


def records(results: Results) -> list[dict[str, Any]]:
    found = []
    for figure in _measured(results):
        target, met = _judged(figure, results)
        record: dict[str, Any] = {"name": figure.key, "measure": figure.label}
        record["unit"] = figure.unit.strip()
        for program, values in results.items():
            value = values.get(figure.key)
            record[program] = "never" if value == NEVER else value
        found.append(record | {"target": target, "met": met})
    return found


def table(results: Results) -> str:
    rows = [["Row", "Measure", *map(str.capitalize, results), "Target", ""]]
    for figure in _measured(results):
        target, met = _judged(figure, results)
        cells = [figure.show(v[figure.key]) if figure.key in v else "" for v in results.values()]
        rows.append([figure.row, figure.label, *cells, target, _VERDICTS[met]])
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
