"""The tour that `backlight demo` gives. All but the narration comes from the running bench."""

import time
from typing import NamedTuple

from rich.console import Console
from rich.live import Live
from rich.text import Text

from backlight.text import describe_fault
from backlight_sim.bench import Bench
from backlight_sim.clock import SECOND

from ..client.reports import Event
from ..live.facts import Facts, one_line
from ..live.view import View
from .session import PROMPT, failed
from .verbs import Verbs

BOARD = "pico-bd9423"

_FRAME_S = 0.1
_BAR_CELLS = 20


class Scene(NamedTuple):
    title: str
    caption: str
    commands: tuple[str, ...]
    seconds: float
    readings: int = 1  # in plain text


_SCENES = (
    Scene("Power-up", "The IC is configured first, and only then lit.", ("set 40",), 1.6),
    Scene(
        "A fade",
        "It looks even: brightness is as the eye sees it, not as the duty is.",
        ("set 100 1s",),
        1.6,
        5,
    ),
    Scene(
        "String 4 breaks",
        "The IC only says FAIL. The firmware finds the string, and relights the rest.",
        ("sim open 4",),
        3.8,
    ),
    Scene("Recovery", "Mend the string, and bring it back.", ("sim heal", "clear"), 1.4),
)


class Tour:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._facts = Facts()
        self._events_taken = 0
        self._outcome = ""

    def tell(self) -> None:
        """As plain text, with no pauses."""
        self._ask("info")
        info = self._facts.info
        print(
            f"The firmware on a simulated {BOARD}: "
            f"a Pico, a {info['chip']}, {len(info['strings'])} strings."
        )
        for scene in _SCENES:
            print(f"\n{scene.title}. {scene.caption}")
            for command in scene.commands:
                self._enter(command)
                print(f"  {PROMPT}{command}")
            for _ in range(scene.readings):
                self._bench.wait(scene.seconds / scene.readings)
                for event in self._news():
                    print(f"  ! {one_line(event)}")
                bar = "#" * round(self._bench.circuit.luminance() * _BAR_CELLS)
                print(f"  {self._stamp()}  [{bar:.<{_BAR_CELLS}}] {self._measure()}")
            self._note_outcome()

    def show(self, console: Console) -> None:
        """As the monitor's view, in real time. The last frame stays."""
        self._facts.port = "simulated"
        self._ask("info")
        view = View(self._facts, "backlight demo", spare_rows=5)
        lead = time.monotonic() - self._now()
        with Live(view, console=console, auto_refresh=False) as live:
            for scene in _SCENES:
                view.story = _story(scene, console)
                end = self._now() + scene.seconds
                for command in scene.commands:
                    self._facts.take(Event("text", {"line": PROMPT + command}), self._stamp())
                    self._enter(command)
                while (left := end - self._now()) > 0:
                    # A slow computer gets fewer frames, not a longer tour.
                    late = time.monotonic() - lead - self._now()
                    self._advance(min(left, max(_FRAME_S, late)))
                    view.extra = [("Measured", Text(self._measure()))]
                    live.refresh()
                    time.sleep(max(0, lead + self._now() - time.monotonic()))
                self._note_outcome()

    def conclude(self) -> bool:
        """Whether the fault was survived and all the light came back, with no rule broken."""
        referee = self._bench.circuit.referee
        print(f"\n{self._outcome or 'The firmware did not run on through the fault.'}")
        print(f"Datasheet rules watched: {len(referee.rules)}. Broken: {len(referee.broken)}.")
        for violation in referee.broken:
            print(f"  {violation}")
        print(f"Your turn: backlight sim {BOARD}")
        recovered = self._bench.leds.lit() == self._facts.info["strings"]
        return bool(self._outcome) and recovered and not failed(self._bench)

    def _note_outcome(self) -> None:
        faults, lit = self._bench.status()["faults"], self._bench.leds.lit()
        if faults and lit:
            named = "; ".join(map(describe_fault, faults))
            self._outcome = f"The firmware named {named}, and ran on with {len(lit)} strings."

    def _advance(self, seconds: float) -> None:
        self._bench.wait(seconds)
        self._ask("status")
        news = self._news()
        for event in news:
            self._facts.take(event, self._stamp())
        if any(event.kind == "fault" for event in news):
            self._ask("faults")

    def _enter(self, command: str) -> None:
        first, *rest = command.split()
        if first == "sim":
            Verbs(self._bench).run(rest)
        else:
            self._bench.send(command)

    def _ask(self, command: str) -> None:
        self._facts.take(Event(command, self._bench.send(command)))

    def _news(self) -> list[Event]:
        reports = [dict(report) for report in self._bench.events[self._events_taken :]]
        self._events_taken += len(reports)
        return [Event(report.pop("event"), report) for report in reports]

    def _now(self) -> float:
        return self._bench.clock.now / SECOND

    def _stamp(self) -> str:
        return f"{self._now():4.1f} s"

    def _measure(self) -> str:
        circuit = self._bench.circuit
        return (
            f"light {circuit.luminance() * 100:5.1f} %  VOUT {circuit.vout:4.1f} V"
            f"  {len(circuit.leds.lit())} strings lit"
        )


def _story(current: Scene, console: Console) -> list[Text]:
    """Where the tour is, and one sentence on it."""
    if console.width < 72:
        steps = Text(f"{_SCENES.index(current) + 1}/{len(_SCENES)} {current.title}", "bold cyan")
    else:
        steps = Text("  >  ", "dim").join(
            Text(f"[ {scene.title} ]", "not dim bold cyan")
            if scene is current
            else Text(scene.title)
            for scene in _SCENES
        )
    return [steps, Text(current.caption, "cyan")]
