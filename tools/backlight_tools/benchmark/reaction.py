"""How soon a FAIL edge is answered."""

import random
import statistics
from collections.abc import Callable

from backlight_sim.clock import MS, SECOND, US

from .arithmetic import high_spans
from .figures import NEVER, Values
from .rig import COLLECTING, TAKEN_UP, Rig

_FILTER_US = 20
_MARGIN_US = 0.5
_ONE_SHOT_TRIALS = 200
_DECISION_TRIALS = 40
_PULSES = 20  # of each width
_PATIENCE_MS = 100  # for an answer to a held flag
_PULSE_PATIENCE_MS = 40

# RP2040 datasheet, sections 2.3.1.7, 2.19.2 and 3.7
_GPIO_OUT_SET = 0xD0000014
_FUNCTION_PIO0 = 6
_SM0_INSTR, _SM_BYTES = 0x502000D8, 0x18
_SET_PINS_HIGH = 0xE001


class Trials:
    """Pulls FAIL low at seeded moments, while one command follows another on the port."""

    def __init__(self, program: str, fail_mode: str, longest_gap_ms: float) -> None:
        settings = {
            "chip.fail_mode": fail_mode,
            "faults.watchdog": "off",
            "faults.filter": f"{_FILTER_US}us",
        }
        self.rig = Rig(program, overrides=settings, probed=True)
        self._longest_gap_ms = longest_gap_ms
        self._chance = random.Random(1)
        self._commands = 0
        self._heard = b""
        self._stuck = False
        self.rig.order("py import probe; probe.loaded = True")
        self._command()
        self._stop_commands = self.rig.every(250 * US, self._listen)
        if not self._within(300, lambda: self._commands > 2 and self.rig.rises(COLLECTING)):
            raise RuntimeError("the load did not start")

    def _command(self) -> None:
        self._commands += 1
        level = 90 if self._commands & 2 else 30
        self.rig.board.type(b"set %d 1000ms\r" % level if self._commands & 1 else b"status\r")

    def _listen(self) -> None:
        *lines, self._heard = (self._heard + self.rig.read()).split(b"\n")
        if any(b'"ok"' in line for line in lines):
            self._command()

    def get_stuck(self) -> None:
        self._stop_commands()
        self.rig.wait(ms=60)
        self.rig.board.type(b"py while True: pass\r")
        self.rig.wait(ms=60)
        since = self.rig.clock.now
        self.rig.wait(ms=_PULSE_PATIENCE_MS)
        if self.rig.rises(COLLECTING, since) or not self.rig.board.busy:
            raise RuntimeError("the program is not stuck")
        self._stuck, self._longest_gap_ms = True, 0.3

    def _within(self, ms: float, happened: Callable[[], object]) -> bool:
        end = self.rig.clock.now + ms * MS
        while not happened() and self.rig.clock.now < end:
            self.rig.wait(us=100)
        return bool(happened())

    def _raise_enable(self) -> None:
        """Through the registers, as a debugger would, so that no Python has to run."""
        rig = self.rig
        mcu, gpio = rig.board.mcu, rig.profile.pins["en"]
        if mcu.gpio[gpio].function_select == _FUNCTION_PIO0:
            owner = next(m for m in mcu.pio[0].machines if m.set_count and m.set_base == gpio)
            mcu.write_uint32(_SM0_INSTR + owner.index * _SM_BYTES, _SET_PINS_HIGH)
        else:
            mcu.write_uint32(_GPIO_OUT_SET, 1 << gpio)

    def _pull(self, width_us: float, *, aimed: bool = False) -> int:
        """After a pause, or `aimed` at the start of a collection. Returns the edge's time."""
        rig = self.rig
        self._raise_enable()
        rig.wait(ms=self._chance.uniform(0.1, self._longest_gap_ms))
        if aimed:
            self._within(_PATIENCE_MS, lambda: not rig.high(COLLECTING))
            self._within(_PATIENCE_MS, lambda: rig.high(COLLECTING))
        if not (rig.pin("en").duty and rig.circuit.level("fail")):
            raise RuntimeError("a trial found EN or FAIL already low")
        rig.cause("fail_glitch", width_us * US / SECOND)
        return rig.clock.now

    def _release(self) -> None:
        self.rig.heal()
        self.rig.wait(us=500)

    def _let_go(self) -> None:
        if not self._within(_PATIENCE_MS, lambda: not self.rig.high(TAKEN_UP)):
            raise RuntimeError("the program did not let go of a flag")

    def _cut_ns(self, start: int, patience_ms: float) -> float:
        rig = self.rig
        if not self._within(patience_ms, lambda: not rig.pin("en").duty):
            return NEVER
        return rig.enable_edges(False, start)[0] - start

    def _taken_up_ns(self, start: int, patience_ms: float) -> float:
        if not self._within(patience_ms, lambda: self.rig.rises(TAKEN_UP, start)):
            return NEVER
        return self.rig.rises(TAKEN_UP, start)[0] - start

    def worst_cut_ns(self) -> float:
        worst = 0.0
        for _ in range(_ONE_SHOT_TRIALS):
            worst = max(worst, self._cut_ns(self._pull(2000 * _PATIENCE_MS), _PATIENCE_MS))
            self._release()
            if worst == NEVER:
                break
        return worst

    def missed_cuts(self) -> int:
        missed = 0
        for _ in range(_PULSES):
            start = self._pull(_FILTER_US + _MARGIN_US)
            missed += self._cut_ns(start, 1 if self._stuck else _PULSE_PATIENCE_MS) == NEVER
            self._release()
        return missed

    def false_alarms(self) -> int:
        """Call it first, while nothing else can be pending."""
        rig = self.rig
        starts = []
        for _ in range(_PULSES):
            starts.append(self._pull(_FILTER_US - _MARGIN_US))
            rig.wait(us=500)
        rig.wait(ms=_PULSE_PATIENCE_MS)
        return max(len(rig.enable_edges(False, starts[0])), len(rig.rises(TAKEN_UP, starts[0])))

    def held_flag(self, aimed: bool) -> tuple[float, float]:
        """Nanoseconds until it is taken up, and until EN is low."""
        start = self._pull(2000 * _PATIENCE_MS, aimed=aimed)
        times = self._taken_up_ns(start, _PATIENCE_MS), self._cut_ns(start, _PATIENCE_MS)
        self._release()
        self._let_go()
        return times

    def brief_flag(self) -> float:
        taken_up = self._taken_up_ns(self._pull(_FILTER_US + _MARGIN_US), _PULSE_PATIENCE_MS)
        self._let_go()
        return taken_up


def one_shot(program: str) -> Values:
    trials = Trials(program, "one-shot", longest_gap_ms=6)
    with trials.rig:
        false, missed = trials.false_alarms(), trials.missed_cuts()
        load = trials.worst_cut_ns()
        trials.get_stuck()
        false += trials.false_alarms()
        missed += trials.missed_cuts()
        stuck = trials.worst_cut_ns()
    return {
        "one-shot.load": load / US,
        "one-shot.stuck": stuck / US,
        "one-shot.missed": missed,
        "one-shot.false": false,
    }


def decision(program: str) -> Values:
    trials = Trials(program, "latch", longest_gap_ms=15)
    with trials.rig as rig:
        false = trials.false_alarms()
        held = [trials.held_flag(aimed=n % 4 == 0) for n in range(_DECISION_TRIALS)]
        brief = [trials.brief_flag() for _ in range(_PULSES)]
        collections = high_spans(rig.marks[COLLECTING], 0, rig.clock.now)
    taken_up = [times[0] for times in held] + [time for time in brief if time != NEVER]
    return {
        "decision.collection": statistics.median(collections) / MS,
        "decision.taken_up": max(taken_up) / MS,
        "decision.enable": max(times[1] for times in held) / MS,
        "decision.missed": brief.count(NEVER),
        "decision.false": false,
    }
