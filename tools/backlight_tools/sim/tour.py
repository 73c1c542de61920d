"""The tour that `backlight demo` gives. All but the narration comes from the running bench."""

import time

from rich.console import Console

from backlight_sim.bench import Bench
from backlight_sim.clock import SECOND

from .session import PROMPT, Session

BOARD = "pico-bd9423"

_BAR_CELLS = 20
_STYLES = {PROMPT: "bold", "! fault": "red", "! rule": "red", "error": "red", "!": "yellow"}


class Tour:
    def __init__(self, bench: Bench, paced: bool) -> None:
        self._bench = bench
        self._paced = paced
        self._console = Console(highlight=False, markup=False, soft_wrap=True)
        self._session = Session(bench, self._show)

    def run(self) -> bool:
        """Whether the light came back, with no rule broken."""
        self._console.print(f"The firmware on a simulated {BOARD}: a Pico, a BD9423EFV, 6 strings.")
        self._say("Power-up. The board boots dark, and configures the IC before it raises STB.")
        self._measure()
        self._enter("set 40")
        self._watch(0.5, times=2)

        self._say("A fade, even to the eye: 40 % looks like 40 %, and is far less of the light.")
        self._enter("set 100 1s")
        self._watch(0.25, times=4)

        self._say("A fault. String 4 breaks; the firmware sees only FAIL, and asks.")
        self._enter("sim open 4")
        self._watch(2.5)

        self._say("Recovery. Mend the string, and bring it back.")
        self._enter("sim heal")
        self._enter("clear")
        self._watch(1.5)

        referee = self._bench.circuit.referee
        self._say(f"Datasheet rules watched: {len(referee.rules)}. Broken: {len(referee.broken)}.")
        self._console.print(f"Your turn: backlight sim {BOARD}")
        return bool(self._bench.leds.lit()) and not self._session.failed

    def _say(self, text: str) -> None:
        self._pause(1)
        self._console.print(f"\n{text}", style="cyan")

    def _enter(self, line: str) -> None:
        self._pause(0.6)
        self._session.enter(line.encode())

    def _watch(self, seconds: float, times: int = 1) -> None:
        for _ in range(times):
            for _ in range(20):
                self._session.wait(seconds / 20)
                self._pause(min(seconds, 2) / 20)
            self._measure()

    def _measure(self) -> None:
        circuit = self._bench.circuit
        light = circuit.luminance()
        bar = ("#" * round(light * _BAR_CELLS)).ljust(_BAR_CELLS, ".")
        self._console.print(
            f"  {circuit.clock.now / SECOND:5.2f} s  [{bar}] light {light * 100:5.1f} %"
            f"  VOUT {circuit.vout:4.1f} V  {len(circuit.leds.lit())} strings lit",
            style="green",
        )

    def _show(self, line: str) -> None:
        style = next((style for start, style in _STYLES.items() if line.startswith(start)), None)
        self._console.print(f"  {line}", style=style)

    def _pause(self, seconds: float) -> None:
        if self._paced:
            time.sleep(seconds)
