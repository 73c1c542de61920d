"""A board's facts as one screen. Words say everything; colour only repeats it."""

import io
import sys
import time
from collections.abc import Iterator, Sequence

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from backlight.text import describe_fault

from ..client.reports import Report
from .facts import Facts, clock, one_line

Row = tuple[str, Text]

_GOOD, _WARN, _BAD = "green", "yellow", "bold red"
_STATES = {
    "off": ("", "standby"),
    "starting": ("cyan", "the IC's start-up sequence"),
    "on": (_GOOD, "lit and watched"),
    "degraded": (_WARN, "lit, with strings lost or dimmed for heat"),
    "stopping": ("cyan", "fading out"),
    "diagnosing": (_WARN, "probing the strings"),
    "recovering": (_WARN, "dark, about to retry"),
    "lockout": (_BAD, "dark until `clear`"),
}
_ALARMS = ("fault", "rule_broken", "waiting", "disconnected", "storage")
_LABEL_CELLS = 11
_ROOMY_CELLS = 60  # a narrower window goes without explanations and blank lines
_SILENT_S = 2  # the client takes a whole time-out to give up; the screen must not look live so long
_LOG_ROWS = 3


def terminal() -> Console | None:
    """A console for a live view, if the output can show one."""
    if not sys.stdout.isatty():
        return None
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an error's text may not fit the code page
    console = Console(highlight=False, markup=False)
    return console if console.is_interactive else None


class View:
    """Never taller than the window: the events get the room that is left.

    `story` goes under the title, and `extra` under the board's own rows.
    """

    def __init__(self, facts: Facts, hint: str = "", spare_rows: int = 0) -> None:
        self.facts = facts
        self.story: Sequence[Text] = ()
        self.extra: Sequence[Row] = ()
        self._hint = hint
        self._spare_rows = spare_rows

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width, height = options.max_width, max(1, options.size.height - self._spare_rows)
        options = options.reset_height()

        def draw(*parts: RenderableType) -> list[list[Segment]]:
            return [row for part in parts for row in console.render_lines(part, options, pad=False)]

        gap = [Text(" ")] if width >= _ROOMY_CELLS and height >= 20 else []
        lines = draw(self._title(width), *gap, *self.story, *(gap if self.story else ()))
        lost = self._lost()
        if lost:
            lines += draw(_text(lost, f"{_BAD} reverse"), *gap)
        rows = [*_rows(self.facts, width, options.ascii_only), *self.extra]
        if lost:
            rows = [(label, Text(text.plain, "dim")) for label, text in rows]
        lines += draw(_grid(rows), *gap)
        recent: list[list[Segment]] = []
        for stamp, event in reversed(self.facts.events):
            style = _BAD if event.kind in _ALARMS else ""
            entry = draw(_grid([(stamp, _text(one_line(event), style))], "dim"))
            if len(lines) + len(entry) + len(recent) > height:
                break
            recent = entry + recent
        for number, line in enumerate((lines + recent)[:height]):
            yield from [Segment.line(), *line] if number else line

    def _title(self, width: int) -> Text:
        info = self.facts.info
        names = (info.get("board"), info.get("chip"), self.facts.port)
        title = _text(" " + "  ".join(filter(None, names)), "reverse")
        if len(title) + len(self._hint) + 3 <= width:
            title.append(f"{self._hint} ".rjust(width - len(title)))
        title.truncate(width, overflow="crop", pad=True)
        return title

    def _lost(self) -> str:
        heard_at, trouble = self.facts.heard_at, self.facts.trouble
        if heard_at is None:
            return trouble
        if not trouble and time.time() - heard_at < _SILENT_S:
            return ""
        return f"CONNECTION LOST: {trouble or 'no answer'}. Shown as of {clock(heard_at)}; waiting."


def _rows(facts: Facts, width: int, ascii_only: bool) -> Iterator[Row]:
    status = facts.status
    if not status:
        yield "State", Text("asking the board")
        return
    roomy = width >= _ROOMY_CELLS
    style, meaning = _STATES.get(status["state"], ("", ""))
    state = _text(status["state"].upper(), f"bold {style}")
    yield "State", Text.assemble(state, f"  {meaning}" if roomy else "")
    yield "Brightness", _brightness(status, width - _LABEL_CELLS, ascii_only)
    yield "Strings", _strings(status, (facts.info or status)["strings"], roomy)
    yield "FAIL lines", _lines(status)
    faults = "\n".join(map(describe_fault, status["faults"]))
    yield "Faults now", _text(faults, _BAD) if faults else Text("none")
    blind = ", ".join(status["blind"])
    yield "Blind to", _text(blind, _WARN) if blind else Text("nothing" if _lit(status) else "-")
    yield "Retries", Text(f"{status['retries_left']} left")
    if status["storage"] != "ok":
        yield "Storage", _text(status["storage"], _BAD)
    log = facts.log[-_LOG_ROWS if roomy else -1 :]
    yield "Fault log", _text("\n".join(map(describe_fault, log)) or "empty")


def _lit(status: Report) -> bool:
    return bool(status["strings"] or status["output"])


def _brightness(status: Report, room: int, ascii_only: bool) -> Text:
    output, target = status["output"], status["brightness"]
    full, empty = "#." if ascii_only else "█░"
    cells = max(0, min(40, room - 20))
    filled = min(cells, max(round(output / 100 * cells), bool(output)))
    text = Text.assemble((full * filled, _WARN), (empty * (cells - filled), "dim"))
    text.append(f"{' ' if cells else ''}{output:.3g} %", "bold")
    if abs(output - target) >= 0.05:
        text.append(f" -> {target:.3g} %")
    elif not output:
        text.append(f" (set {status['level']:.3g})", "dim")
    return text


def _strings(status: Report, fitted: list[int], roomy: bool) -> Text:
    """The firmware lists no string as lit if the IC has stopped some without saying which."""
    blamed = {number: fault for fault in status["faults"] for number in fault["strings"]}
    groups: dict[tuple[str, str], list[int]] = {}
    lamps = Text()
    for number in fitted:
        if number in status["strings"]:
            mark, style, words = "*", _GOOD, "lit"
        elif number in blamed:
            verb = "dropped" if status["strings"] else "faulty"
            mark, style, words = "X", _BAD, f"{verb}: {' or '.join(blamed[number]['causes'])}"
        elif _lit(status) and not status["strings"]:
            mark, style, words = "?", _WARN, "unknown: the IC does not say which it has stopped"
        else:
            mark, style, words = "-", "dim", "dark"
        groups.setdefault((words, style), []).append(number)
        lamps.append(f"[{number}{mark}]", style if mark == "-" else f"{style} reverse").append(" ")
    legend = [
        _text(f"{' '.join(map(str, numbers))} {words}", style)
        for (words, style), numbers in groups.items()
    ]
    return Text("\n").join([lamps, Text("; ").join(legend)] if roomy else legend)


def _lines(status: Report) -> Text:
    if "lines" not in status:
        return Text("not reported by this firmware", "dim")
    levels = [
        _text(f"{pin.upper()} {'ASSERTED' if asserted else 'released'}", _BAD if asserted else "")
        for pin, asserted in sorted(status["lines"].items())
    ]
    return Text(", ").join(levels) if levels else Text("none wired", _WARN)


def _grid(rows: Sequence[Row], label_style: str = "bold") -> Table:
    grid = Table.grid()
    grid.add_column(width=_LABEL_CELLS, style=label_style, no_wrap=True, overflow="crop")
    grid.add_column(overflow="fold")  # rich's ellipsis is not ASCII
    for row in rows:
        grid.add_row(*row)
    return grid


def _text(words: str, style: str = "") -> Text:
    """What came over the wire must not steer the terminal."""
    return Text("".join(c if c.isprintable() or c == "\n" else "?" for c in words), style)
