"""A recording as a datasheet's timing chart: one lane for each signal, over a common time axis."""

import math
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter

from backlight_sim.clock import SECOND
from backlight_sim.wave import Wave

from .labels import CHARACTER_IN, abridge, arrange
from .recording import Exchange, Recording, Steps

WIDTH_IN, LEFT_IN, RIGHT_IN, TOP_IN, BOTTOM_IN = 11.0, 1.2, 0.95, 0.45, 0.8
LANES_IN = WIDTH_IN - LEFT_IN - RIGHT_IN
GAP_IN, ROW_IN, LOGIC_IN = 0.13, 0.19, 0.22
FOOTNOTE_IN = 0.16
DPI = 130
COLUMNS = round(LANES_IN * DPI)

INK, GREY, BLUE, GREEN, AMBER, RED = (
    "#222222",
    "#777777",
    "#1f5fa8",
    "#23784a",
    "#b36200",
    "#c62828",
)
MARKS = {"command": BLUE, "cause": AMBER, "fault": RED, "rule": "#8e24aa"}
STATES = {
    "unpowered": "#9e9e9e",
    "booting": "#c9c9c9",
    "stopped": "#bcaaa4",
    "off": "#ececec",
    "starting": "#bcdcf5",
    "on": "#b5e0b9",
    "stopping": "#c5cae9",
    "diagnosing": "#ffc58a",
    "recovering": "#e4c6ec",
    "degraded": "#f4ec9c",
    "lockout": "#f2a0a0",
}
_STYLE = {
    "font.size": 8,
    "ytick.labelsize": 6.5,
    "ytick.color": GREY,
    "axes.edgecolor": GREY,
    "lines.linewidth": 1.1,
    "text.parse_math": False,  # a command may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "backlight",
}

Lane = tuple[str, float, Callable[[Axes], None]]  # name, height in inches, what draws it


def write(recording: Recording, path: Path) -> list[str]:
    """Returns what the chart had no room to say."""
    chart = Chart(recording)
    with matplotlib.style.context(["default", _STYLE]):
        undated = {"Date": None} if path.suffix.lower() == ".svg" else None
        chart.draw().savefig(path, dpi=DPI, metadata=undated)
    return chart.notes


class Chart:
    def __init__(self, recording: Recording) -> None:
        self._run = recording
        self._length = recording.end - recording.start
        marks, footnotes = abridge(recording.marks)
        self._footnotes = [row for note in footnotes for row in textwrap.wrap(note, 140)]
        self._foot_in = FOOTNOTE_IN * len(self._footnotes)
        self._labels = arrange(marks, self._inches, LANES_IN)
        missing = len(recording.marks) - sum(label.count_of for label in self._labels)
        self.notes = [f"{missing} marks have a tick but no room for a label"] if missing else []
        self._unit, self._unit_ns = next(
            (unit, ns)
            for unit, ns, until in (
                ("ms", SECOND // 1000, SECOND),
                ("s", SECOND, 600 * SECOND),
                ("min", 60 * SECOND, math.inf),
            )
            if self._length < until
        )

    def draw(self) -> Figure:
        run, lanes = self._run, self._lanes()
        height = TOP_IN + BOTTOM_IN + self._foot_in + sum(inches + GAP_IN for _, inches, _ in lanes)
        figure = Figure(figsize=(WIDTH_IN, height))
        left, top = LEFT_IN / WIDTH_IN, height - TOP_IN
        for name, inches, draw in lanes:
            top -= inches + GAP_IN
            axes = figure.add_axes((left, top / height, LANES_IN / WIDTH_IN, inches / height))
            axes.set(xlim=(self._x(run.start), self._x(run.end)), xticks=[], yticks=[])
            axes.spines[:].set_visible(False)
            axes.patch.set_visible(False)
            axes.tick_params(length=2, pad=2)
            axes.text(-0.045, 0.5, name, transform=axes.transAxes, ha="right", va="center")
            draw(axes)
        self._time_axis(figure, height, lanes[0][1])
        line = 1 - 0.3 / height
        figure.text(left, line, f"{run.title}: {run.part}", size=11, weight="bold")
        remarks = "; ".join([f"simulated, {run.corner} corner", "mean currents", *self.notes])
        figure.text(1 - RIGHT_IN / WIDTH_IN, line, remarks, ha="right", color=GREY)
        seen = dict.fromkeys(run.state.values)
        keys = [Patch(fc=_colour(state), ec=GREY, lw=0.4, label=state) for state in seen]
        figure.legend(
            handles=keys,
            loc="lower center",
            bbox_to_anchor=(0.5, self._foot_in / height),
            ncols=len(keys),
            frameon=False,
            columnspacing=1.2,
        )
        for n, row in enumerate(reversed(self._footnotes)):
            figure.text(left, (n + 0.5) * FOOTNOTE_IN / height, row, color=RED)
        return figure

    def _lanes(self) -> list[Lane]:
        run = self._run
        rows = 1 + max((label.row for label in self._labels), default=0)
        lanes: list[Lane] = [("", ROW_IN * rows, self._marks), ("firmware", 0.28, self._state)]
        for role, steps in run.waves.items():
            name = role.upper()
            pulses = [wave for wave in steps.values if wave.pulsing]
            if role == "sync":
                lanes.append((name, LOGIC_IN, partial(self._clock, steps)))
            elif role == "pwm" or pulses:
                inches = 0.6 if role == "pwm" else 0.36
                lanes.append((f"{name} duty", inches, partial(self._duty, steps)))
            elif not role.startswith(("sda", "scl")):
                levels = [wave.duty for wave in steps.values]
                lanes.append((name, LOGIC_IN, partial(self._logic, steps.times, levels, INK)))
        lanes += [(role.upper(), LOGIC_IN, partial(self._flag, role)) for role in run.flags]
        for role, exchanges in run.i2c.items():
            lanes.append((f"I2C{role[3:]}", LOGIC_IN, partial(self._bus, exchanges)))
        lanes.append(("VOUT", 0.85, self._vout))
        most = max(max(steps.values) for steps in run.currents.values())
        inches = 0.5 if len(run.currents) == 1 else 0.28
        for n, current in run.currents.items():
            lanes.append((f"string {n}", inches, partial(self._current, current, most)))
        return lanes

    def _x(self, time: int) -> float:
        return time / self._unit_ns

    def _inches(self, time: int) -> float:
        return (time - self._run.start) / self._length * LANES_IN

    def _ticks(self, times: Sequence[int]) -> list[float]:
        """One for each column of pixels that has any."""
        return [self._x(t) for t in {round(self._inches(t) * DPI): t for t in times}.values()]

    def _time_axis(self, figure: Figure, height: float, marks_in: float) -> None:
        """Behind all the lanes, with the lines that run through them."""
        bottom = self._foot_in + BOTTOM_IN - GAP_IN
        inches = height - TOP_IN - GAP_IN - marks_in - bottom
        box = (LEFT_IN / WIDTH_IN, bottom / height, LANES_IN / WIDTH_IN, inches / height)
        axes = figure.add_axes(box, zorder=-1)
        axes.set(xlim=(self._x(self._run.start), self._x(self._run.end)), yticks=[], ylim=(0, 1))
        axes.set_xlabel(f"time ({self._unit})", labelpad=2)
        axes.spines[["left", "right", "top"]].set_visible(False)
        axes.locator_params(axis="x", nbins=12, steps=[1, 2, 5, 10])
        axes.grid(axis="x", color="#e8e8e8", lw=0.6)
        for label in self._labels:
            axes.axvline(
                self._x(label.mark.time),
                color=MARKS[label.mark.kind],
                lw=0.6,
                ls=(0, (4, 3)),
                alpha=0.6,
            )

    def _marks(self, axes: Axes) -> None:
        axes.set_ylim(0, 1 + max((label.row for label in self._labels), default=0))
        for kind, colour in MARKS.items():
            times = [mark.time for mark in self._run.marks if mark.kind == kind]
            axes.vlines(self._ticks(times), -0.4, 0, color=colour, lw=0.8, clip_on=False)
        for label in self._labels:
            x, colour = self._x(label.mark.time), MARKS[label.mark.kind]
            axes.vlines(x, 0, label.row + 0.9, color=colour, lw=0.8, clip_on=False)
            axes.annotate(
                label.text,
                (x, label.row + 0.55),
                (-3 if label.leftwards else 3, 0),
                textcoords="offset points",
                ha="right" if label.leftwards else "left",
                va="center",
                color=colour,
                family="monospace",
                weight="bold" if label.mark.kind in ("fault", "rule") else "normal",
                bbox={"fc": "white", "ec": "none", "pad": 0.6},
            )

    def _state(self, axes: Axes) -> None:
        spans = self._run.state.spans(self._run.end)
        axes.set_ylim(0, 1)
        axes.broken_barh(
            [(self._x(start), self._x(end - start)) for start, end, _ in spans],
            (0, 1),
            facecolors=[_colour(state) for _, _, state in spans],
            edgecolor=GREY,
            lw=0.4 if len(spans) < COLUMNS / 10 else 0,
            clip_on=False,
        )
        for start, end, state in spans:
            if self._inches(end) - self._inches(start) > CHARACTER_IN * len(state):
                axes.text(self._x(start + end) / 2, 0.47, state, ha="center", va="center")

    def _steps(
        self, axes: Axes, times: list[int], values: Sequence[float], colour: str, fill: bool = True
    ) -> None:
        x, y = [self._x(time) for time in (*times, self._run.end)], [*values, values[-1]]
        axes.plot(x, y, color=colour, drawstyle="steps-post", clip_on=False)
        if fill:
            many = len(x) > COLUMNS
            axes.fill_between(x, y, step="post", color=colour, alpha=0.13, lw=0, rasterized=many)

    def _logic(self, times: list[int], levels: list[float], colour: str, axes: Axes) -> None:
        self._steps(axes, times, levels, colour, fill=False)
        axes.set_ylim(0, 1)
        axes.set_yticks([0, 1], ["L", "H"])

    def _flag(self, role: str, axes: Axes) -> None:
        flag = self._run.flags[role]
        levels = [0.5 if level is None else float(level) for level in flag.values]
        self._logic(flag.times, levels, RED, axes)
        active = "high" if role in self._run.active_high else "low"
        _remark(axes, f"active {active}" + ("\nmidway: cut" if 0.5 in levels else ""))

    def _clock(self, steps: Steps[Wave], axes: Axes) -> None:
        """A band while it runs, as a scope shows a clock that it cannot resolve."""
        self._logic(steps.times, [float(wave.high_ns > 0) for wave in steps.values], INK, axes)
        spans = steps.spans(self._run.end)
        bands = [(self._x(start), self._x(end - start)) for start, end, w in spans if w.pulsing]
        axes.broken_barh(bands, (0, 1), facecolor="#d5d5d5")
        _remark(axes, _frequency(steps))

    def _duty(self, steps: Steps[Wave], axes: Axes) -> None:
        percent = [100 * wave.duty for wave in steps.values]
        self._steps(axes, steps.times, percent, BLUE)
        _scale(axes, min(100, _round_up(max(percent) or 100)), "%")
        _remark(axes, "\n".join(filter(None, [f"{percent[-1]:.3g} %", _frequency(steps)])))

    def _bus(self, exchanges: list[Exchange], axes: Axes) -> None:
        """A write of one byte only names the register for a read."""
        writes, reads, refused = [], [], []
        for end, _, transfer in exchanges:
            if not transfer.acknowledged:
                refused.append(end)
            elif transfer.direction == "read":
                reads.append(end)
            elif len(transfer.data) > 1:
                writes.append(end)
        axes.set_ylim(0, 1)
        axes.set_yticks([0.35, 1], ["read", "write"])
        axes.axhline(0, color=GREY, lw=0.6, clip_on=False)
        for times, top, colour in ((reads, 0.35, GREY), (writes, 1, INK), (refused, 1, RED)):
            axes.vlines(self._ticks(times), 0, top, color=colour, lw=0.9)
        _remark(axes, f"{len(writes)} writes" + (f"\n{len(refused)} NACK" if refused else ""))

    def _vout(self, axes: Axes) -> None:
        times, volts = zip(*self._run.vout, strict=True)
        axes.plot([self._x(time) for time in times], volts, color=INK, clip_on=False)
        _scale(axes, _round_up(max(volts) or 1), "V")
        _remark(axes, f"{volts[-1]:.1f} V\npeak {max(volts):.1f} V")

    def _current(self, steps: Steps[float], most: float, axes: Axes) -> None:
        milliamps = [1000 * amps for amps in steps.values]
        self._steps(axes, steps.times, milliamps, GREEN)
        _scale(axes, _round_up(1000 * most or 1), "mA")
        _remark(
            axes, f"{milliamps[-1]:.3g} mA" if milliamps[-1] < 999 else f"{steps.values[-1]:.3g} A"
        )


def _colour(state: str) -> str:
    return STATES.get(state, "white")


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    return next(step * decade for step in steps if step * decade >= value * 0.999)


def _scale(axes: Axes, top: float, unit: str) -> None:
    axes.set_ylim(0, top)
    axes.set_yticks([0, top], ["0", f"{top:g} {unit}"])
    axes.spines["left"].set_visible(True)
    axes.axhline(0, color="#cccccc", lw=0.6, zorder=0, clip_on=False)


def _remark(axes: Axes, text: str) -> None:
    """In the right margin: how the run left the signal."""
    axes.text(1.008, 0.5, text, transform=axes.transAxes, va="center", size=7, color=INK)


def _frequency(steps: Steps[Wave]) -> str:
    rates = [wave.frequency_hz for wave in steps.values if wave.pulsing]
    return EngFormatter("Hz")(float(f"{rates[-1]:.3g}")) if rates else ""
