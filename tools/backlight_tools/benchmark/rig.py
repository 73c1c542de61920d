"""An emulated Pico with one of the three programs on it, and a logic analyser on its spare pins."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from backlight_sim.emulator.pico import EmulatedPico

from .. import build, profile
from .figures import BASELINE, TUNED

# As in device/probe.py
COUNTING, COLLECTING, TAKEN_UP, WORKING = 19, 20, 21, 22

_DEVICE = Path(__file__).parent / "device"
_PROBED_MAIN = "import backlight, probe\nbacklight.run(probe.main)\n"


def _module(name: str) -> dict[str, bytes]:
    source = (_DEVICE / f"{name}.py").read_text(encoding="utf-8")
    return {f"{name}.mpy": build.bytecode(f"{name}.py", source)}


class Rig(EmulatedPico):
    """Lit from power-on. `probed` starts it from the benchmark's own main.py."""

    def __init__(
        self,
        program: str,
        board: str = "pico-bd9423",
        overrides: Mapping[str, Any] | None = None,
        *,
        least_ns: int = 1000,
        probed: bool = False,
    ) -> None:
        overrides = {"dimming.power_on": "on", "mcu.tuned": program == TUNED, **(overrides or {})}
        if program == BASELINE and board == "pico-bd9423":
            board += "-standalone"  # the baseline has no I2C
        self.program = program
        self.profile = profile.load(board, overrides)
        files: dict[str, str | bytes] = {**build.compiled(self.profile), **_module("probe")}
        if program == BASELINE:
            probe = ", __import__('probe')" if probed else ""
            files = {name: data for name, data in files.items() if name != "boot.py"}
            files |= _module("baseline")
            files["main.py"] = f"import baseline\nbaseline.run({least_ns}{probe})\n"
        elif probed:
            files["main.py"] = _PROBED_MAIN
        super().__init__(self.profile.schematic(), files, boot=False)
        self.marks: dict[int, list[tuple[int, bool]]] = {}
        for gpio in (COUNTING, COLLECTING, TAKEN_UP, WORKING):
            self.marks[gpio] = []
            self.board.mcu.gpio[gpio].add_listener(partial(self._mark, gpio))
        self.wait_until(lambda: self.pin("en").duty, seconds=3)
        self.wait_for("on", seconds=3)

    def _mark(self, gpio: int, *_states: object) -> None:
        level = bool(self.board.mcu.gpio[gpio].output_value)
        if level != self.high(gpio):
            self.marks[gpio].append((round(self.board.engine.clock.nanos), level))

    def high(self, gpio: int) -> bool:
        return bool(self.marks[gpio]) and self.marks[gpio][-1][1]

    def rises(self, gpio: int, since_ns: int = 0) -> list[int]:
        return [time for time, level in self.marks[gpio] if level and time >= since_ns]

    def enable_edges(self, level: bool, since_ns: int = 0) -> list[int]:
        entries = self.circuit.trace.of("wave", "en")
        return [e.time_ns for e in entries if e.time_ns >= since_ns and bool(e.value.duty) == level]

    def order(self, line: str) -> dict[str, Any]:
        reply = self.send(line)
        if not reply["ok"]:
            raise RuntimeError(f"`{line}` was refused: {reply}")
        return reply

    def number(self, expression: str) -> int:
        return int(self.order(f"py {expression}")["result"])

    def every(self, period_ns: int, action: Callable[[], None]) -> Callable[[], None]:
        """Call `action` on the CPU's time line, until the function returned is called."""

        def fire() -> None:
            action()
            alarm.schedule(period_ns)

        alarm = self.board.engine.clock.create_alarm(fire)
        alarm.schedule(period_ns)
        cancel: Callable[[], None] = alarm.cancel
        return cancel
