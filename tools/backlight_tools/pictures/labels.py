"""Finds room for the marks' labels, in rows above the chart."""

from collections.abc import Callable
from typing import NamedTuple

from .recording import Mark

CHARACTER_IN = 0.068  # 8 point, monospaced
MOST_ROWS = 6
MOST_CHARACTERS = 36
_PADDING_IN = 0.1
_SAME_PLACE_IN = 0.05
_FIRST = ("rule", "fault", "cause", "command")  # who gets the room when it is short


class Label(NamedTuple):
    mark: Mark
    count_of: int  # marks that it stands for
    text: str
    row: int
    leftwards: bool


def abridge(marks: list[Mark]) -> tuple[list[Mark], list[str]]:
    """The marks, with a number in place of each long list of causes; and the footnotes."""
    long = dict.fromkeys(
        m.text for m in marks if m.kind == "fault" and len(m.text) > MOST_CHARACTERS
    )
    names = {text: f"fault [{n}]" for n, text in enumerate(long, 1)}
    short = [mark._replace(text=names.get(mark.text, mark.text)) for mark in marks]
    return short, [f"{name}: {text}" for text, name in names.items()]


def arrange(marks: list[Mark], inches: Callable[[int], float], width: float) -> list[Label]:
    """A label that would cover another is left out. Repeats in one place share one."""
    groups: list[list[Mark]] = []
    latest: dict[str, list[Mark]] = {}
    for mark in marks:
        group = latest.get(mark.text)
        if group is None or inches(mark.time) - inches(group[0].time) > _SAME_PLACE_IN:
            group = latest[mark.text] = []
            groups.append(group)
        group.append(mark)
    rows: list[list[tuple[float, float]]] = [[] for _ in range(MOST_ROWS)]
    labels = []
    for mark, *repeats in sorted(groups, key=lambda g: (_FIRST.index(g[0].kind), -g[0].time)):
        text = mark.text
        if mark.kind == "command" and len(text) > MOST_CHARACTERS:
            text = text[: MOST_CHARACTERS - 1] + "…"
        text += f" ×{1 + len(repeats)}" if repeats else ""
        at, room = inches(mark.time), len(text) * CHARACTER_IN + _PADDING_IN
        leftwards = at + room > width
        left, right = (at - room, at) if leftwards else (at, at + room)
        for row, taken in enumerate(rows):
            if all(right < start or left > end for start, end in taken):
                taken.append((left, right))
                labels.append(Label(mark, 1 + len(repeats), text, row, leftwards))
                break
    return labels
