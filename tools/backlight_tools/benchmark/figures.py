"""What the benchmark reports, and how each figure is judged."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

TUNED, PORTABLE, BASELINE = PROGRAMS = ("tuned", "portable", "baseline")
NEVER = math.inf

Values = dict[str, float]


@dataclass(frozen=True)
class Figure:
    """`key` is ROW.NAME. With `above`, the target is `most` more than that other figure."""

    key: str
    label: str
    unit: str = ""
    digits: int = 0
    least: float | None = None
    most: float | None = None
    above: str | None = None

    @property
    def row(self) -> str:
        return self.key.partition(".")[0]

    def ceiling(self, values: Mapping[str, float]) -> float | None:
        return self.most + values[self.above] if self.above and self.most else self.most

    def met(self, values: Mapping[str, float]) -> bool | None:
        """None if there is no target."""
        if self.least is not None:
            return values[self.key] >= self.least
        ceiling = self.ceiling(values)
        return None if ceiling is None else values[self.key] <= ceiling

    def target(self, values: Mapping[str, float]) -> str:
        if self.least is not None:
            return f">= {self.show(self.least)}"
        ceiling = self.ceiling(values)
        return "" if ceiling is None else "<= " * bool(ceiling) + self.show(ceiling)

    def show(self, value: float) -> str:
        return "never" if value == NEVER else f"{value:,.{self.digits}f}{self.unit}"


def _ratio(part: str, least: int) -> tuple[Figure, ...]:
    key = f"ratio.{part.lower()}"
    return (
        Figure(key, f"{part} at 100 Hz: dimming ratio", ":1", least=least),
        Figure(f"{key}_hz", f"{part}: frequency", " Hz", 3, least=100),
        Figure(f"{key}_illegal", f"{part}: pulse widths under the least allowed", most=0),
    )


def _filter(row: str) -> tuple[Figure, ...]:
    return (
        Figure(f"{row}.missed", "Pulses 0.5 us over the filter that were missed", most=0),
        Figure(f"{row}.false", "Reactions to pulses 0.5 us under the filter", most=0),
    )


FIGURES = (
    *_ratio("BD83A04", 19_800),
    *_ratio("BD82A26", 19_800),
    *_ratio("BD81A74", 9_900),
    Figure("hybrid.ratio", "BD83A04, hybrid, 80 mA (simulated)", ":1", least=55_000),
    Figure("one-shot.load", "FAIL low to EN low, worst under load", " us", 2, most=21),
    Figure("one-shot.stuck", "The same in `py while True: pass`", " us", 2, most=21),
    *_filter("one-shot"),
    Figure("decision.collection", "One collection", " ms", 2),
    Figure(
        "decision.taken_up",
        "FAIL low to the flag taken up, worst under load",
        " ms",
        2,
        most=3,
        above="decision.collection",
    ),
    Figure("decision.enable", "FAIL low to EN low, worst under load", " ms", 2),
    *_filter("decision"),
    Figure("fade.stale", "Periods of a fade without a new duty", most=0),
    Figure("fade.malformed", "Skipped or malformed periods", most=0),
    Figure("fade.end", "Its end, from the time asked", " ms", 1, most=10),
    Figure("alloc.fade", "Heap allocated per fade step", " B", 2, most=0),
    Figure("alloc.idle", "Heap allocated per idle pass", " B", 2, most=0),
    Figure("heap.total", "Heap held, BD9423 with everything on", " B", most=64_000),
    Figure("heap.own", "The same, over a bare asyncio program", " B"),
    Figure("reset.first", "Power-on to EN high, nothing saved", " ms", 1, most=400),
    Figure("reset.saved", "Reset to EN high, with a saved state", " ms", 1, most=400),
    Figure("set.typed", "`set` to `ok`, median: typed", " ms", 2, most=5),
    Figure("set.text", "The line in one packet", " ms", 2, most=5),
    Figure("set.json", "The line in one packet, JSON", " ms", 2, most=5),
    Figure("idle.tasks", "Time in tasks, lit and idle", " %", 2, most=5),
    Figure("idle.awake", "Time with the CPU awake", " %", 2),
    Figure("desktop.slow", "Simulated seconds a second, 100 Hz", least=200),
    Figure("desktop.fast", "Simulated seconds a second, 25 kHz", least=200),
    Figure("desktop.share", "25 kHz over 100 Hz (10 % is allowed for noise)", "", 2, least=0.9),
)

ROWS = tuple(dict.fromkeys(figure.row for figure in FIGURES))
