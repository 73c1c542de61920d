"""The `sim ...` commands, which act on the bench instead of going to the firmware."""

from functools import partial

from backlight_sim.bench import Bench, Report
from backlight_sim.causes import Cause
from backlight_sim.clock import SECOND

from .. import units
from ..errors import suggest

LONGEST_WAIT_S = 24 * 3600
_WHOLE_NUMBERS = ("string", "count")


class Verbs:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._report: Report = {}
        causes = [
            Cause(cause.usage, cause.help, partial(bench.cause, name), cause.arguments)
            for name, cause in bench.circuit.causes.items()
        ]
        own = [
            Cause("heal", "take every cause away; what the IC latched stays", bench.heal),
            Cause("wait TIME", "let simulated time pass", self._wait, ("s",)),
            Cause("show", "the circuit as instruments would see it", self._show),
            Cause("reset", "reset the MCU alone", bench.reset),
            Cause("power-cycle", "take all power away for a second", bench.power_cycle),
            Cause(
                "flash-full", "leave no room in the MCU's flash", partial(self._flash, full=True)
            ),
            Cause("flash-read-only", "refuse every write", partial(self._flash, read_only=True)),
            Cause("flash-ok", "make the flash writable again", self._flash),
            Cause("help", "this list", self._help),
        ]
        self._verbs = {verb.name: verb for verb in causes + own}

    def run(self, words: list[str]) -> Report:
        """Carry out what follows `sim`, or raise ValueError and change nothing.

        A report has the text for a person under `lines`.
        """
        name, *texts = words or ["help"]
        verb = self._verbs.get(name.lower())
        if verb is None:
            raise ValueError(f"unknown command 'sim {name[:24]}'; {suggest(name, self._verbs)}")
        self._report = {}
        verb.apply(*_arguments(verb, texts))
        return self._report

    def _wait(self, seconds: float) -> None:
        if not 0 <= seconds <= LONGEST_WAIT_S:
            raise ValueError(f"a wait is from 0 to {LONGEST_WAIT_S}s, not {seconds:g}s")
        self._bench.wait(seconds)

    def _flash(self, full: bool = False, read_only: bool = False) -> None:
        self._bench.flash.full, self._bench.flash.read_only = full, read_only

    def _show(self) -> None:
        circuit = self._bench.circuit
        seconds = circuit.clock.now / SECOND
        self._report = {
            "time_s": seconds,
            "vin": circuit.vin,
            "vout": circuit.vout,
            "luminance": circuit.luminance(),
            "lit": circuit.leds.lit(),
            "lines": [f"at {seconds:.3f} s, simulated", *circuit.show()],
        }

    def _help(self) -> None:
        width = max(len(verb.usage) for verb in self._verbs.values())
        self._report = {"lines": [f"sim {v.usage:{width}}  {v.help}" for v in self._verbs.values()]}


def _arguments(verb: Cause, texts: list[str]) -> list[float]:
    kinds = verb.arguments
    if kinds and kinds[-1] not in _WHOLE_NUMBERS and len(texts) == len(kinds) + 1:
        *texts, number, unit = texts
        texts += [number, unit] if unit[0].isdigit() else [f"{number} {unit}"]
    if not verb.required <= len(texts) <= len(kinds):
        raise ValueError(f"usage: sim {verb.usage}")
    return [_argument(text, kind) for text, kind in zip(texts, kinds, strict=False)]


def _argument(text: str, kind: str) -> float:
    try:
        if kind not in _WHOLE_NUMBERS:
            return units.parse(text, kind)
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise ValueError(f"a {kind} is a small whole number, such as 2")
        return int(text)
    except ValueError as error:
        raise ValueError(f"'{text[:24]}': {error}") from None
