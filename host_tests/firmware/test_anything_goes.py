"""Commands, faults, resets and waits in any order. support/watched.py has the promises."""

import sys
from collections import Counter
from functools import cache, partial

import pytest
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from backlight_sim import chips
from backlight_sim.bench import Bench
from backlight_sim.clock import MS, SECOND, US
from backlight_tools import build, profile
from support import bd81a74, fuzz
from support.boards import CORNERS, SHIPPED
from support.watched import Watched

ONE_SHOT = {"chip.fail_mode": "one-shot"}
HYBRID = {"dimming.mode": "hybrid"}
VARIANTS = {
    "pico-bd9423": [ONE_SHOT, HYBRID, ONE_SHOT | HYBRID],
    "pico-bd9423-12": [ONE_SHOT, HYBRID],
    "pico-bd9423-standalone": [ONE_SHOT, HYBRID],
    "pico-bd9489": [HYBRID, {"chip.vout_hold": True, "supply.stb": "12V"}],
    "pico-bd83a04": [HYBRID],
    "pico-bd82a26": [],
    "pico-bd81a74": [*bd81a74.TOPOLOGIES.values(), bd81a74.EXTERNAL],
}
WRAP_MS = 2**30

pick = st.sampled_from
fades = pick(["", " 0", " 0", " 5ms", " 100ms", " 2s"])
levels = pick(["100", "40", "5", "min", "0.5", "99.999", "0"])
REGISTERS = ["reg", "reg LEDPHASE 1", "reg CPADJ 0.25", "reg SSADJ 2", "reg SFTONT 2"]
REGISTERS += ["reg OVPMSK 1", "reg LOPMSK 1", "reg FAILSORST 1"]
# Most waits are short: the races are there, and a minute costs as much as hundreds of steps.
SCALES = [10 * US, 300 * US, 3 * MS, 20 * MS, 100 * MS, 300 * MS] * 12 + [2 * SECOND] * 4
waits = st.builds(lambda ns, tenths: ns * tenths // 10, pick(SCALES), st.integers(1, 10))
long_waits = pick([SECOND] * 30 + [3 * SECOND] * 8 + [12 * SECOND] * 2 + [60 * SECOND])


@cache
def loaded(board, overrides):
    found = profile.load(board, dict(overrides))
    return found.schematic(), build.sources(found)


def arguments(circuit, cause):
    """Values for a cause's arguments, chosen by their kind so that a new cause joins by itself."""
    vin = circuit.schematic.supply["vin"]
    kinds = {
        "string": sorted(circuit.leds.fitted),
        "count": [1, 2, 3, 5],
        "V": [0, 3, 4.2, 6, 0.7 * vin, 0.9 * vin, vin, 1.1 * vin],
        "s": [2e-6, 25e-6, 1e-3, 20e-3, 0.3],
        "degC": [-40, 25, 145, 160, 190],
    }
    each = [pick(kinds[kind]) for kind in cause.arguments]
    if cause.usage.endswith("[IC]"):
        each[-1] = pick([1, 2])
    return st.integers(cause.required, len(each)).flatmap(lambda n: st.tuples(*each[:n]))


class AnythingGoes(RuleBasedStateMachine):
    def __init__(self, board, tally):
        super().__init__()
        self.board, self.tally, self.bench = board, tally, None

    @initialize(
        data=st.data(),
        corner=pick(CORNERS),
        keep_running=st.booleans(),
        ticks=pick([0, WRAP_MS - 300, WRAP_MS - 2000, WRAP_MS - 10_000]),
    )
    def power_up(self, data, corner, keep_running, ticks):
        overrides = data.draw(pick([{}, *VARIANTS.get(self.board, [])]), "overrides")
        if len(loaded(self.board, ())[0].leds["strings"]) > 1:
            overrides = overrides | {"faults.keep_running": keep_running}
        schematic, files = loaded(self.board, tuple(overrides.items()))
        choices = {name: pick(each) for name, each in chips.find(schematic.part).READINGS.items()}
        readings = data.draw(st.fixed_dictionaries(choices), "readings")
        self.bench = Bench(schematic, files, corner, readings, ticks_start_ms=ticks)
        self.watched = Watched(self.bench)
        circuit = self.bench.circuit
        self.causes = st.one_of(
            [st.tuples(st.just(c.name), arguments(circuit, c)) for c in circuit.causes.values()]
        )

    def step(self, action, *args, then=0):
        self.tally[self.watched.state] += 1
        action(*args)
        self.watched.look()
        self.watched.wait(then)

    @rule(level=levels, fade=fades, then=waits)
    def set_level(self, level, fade, then):
        self.step(self.watched.command, f"set {level}{fade}", then=then)

    @rule(name=pick(["on", "on", "off"]), fade=fades, then=waits)
    def switch(self, name, fade, then):
        self.step(self.watched.command, name + fade, then=then)

    @rule(line=pick(["clear", "diagnose"] * 6 + ["status", "faults", *REGISTERS]), then=waits)
    def command(self, line, then):
        self.step(self.watched.command, line, then=then)

    @rule(data=st.data(), then=waits)
    def cause(self, data, then):
        name, args = data.draw(self.causes, "cause")
        self.step(self.bench.cause, name, *args, then=then)

    @rule(data=st.data(), name=pick(["open", "short"]), then=waits)
    def break_a_string(self, data, name, then):
        string = data.draw(pick(sorted(self.bench.leds.fitted)), "string")
        self.step(self.bench.cause, name, string, then=then)

    @rule(then=waits)
    def heal(self, then):
        self.step(self.bench.heal, then=then)

    @rule(ns=waits)
    def wait(self, ns):
        self.step(self.watched.wait, ns)

    @rule(data=st.data(), what=pick(["reset", "soft", "power", "ctrl-c", "reboot", "idle", "idle"]))
    def upheaval(self, data, what):
        """One rule for them all, or the light would seldom get as far as `on`."""
        bench, watched = self.bench, self.watched
        if what == "reboot":
            self.step(watched.command, what)
        elif what == "idle":
            self.step(watched.wait, data.draw(long_waits, "ns"))
        elif what == "ctrl-c":
            self.step(watched.interrupt, data.draw(waits | long_waits, "ns"))
        elif what == "power":
            seconds = data.draw(pick([0.001, 0.1, 5]), "seconds")
            self.step(watched.cut_short, partial(bench.power_cycle, seconds))
        elif what == "soft":
            self.step(watched.cut_short, partial(bench.soft_reset, interrupt=False))
        else:
            self.step(watched.cut_short, bench.reset)

    def teardown(self):
        if self.bench:
            with self.bench:
                if not sys.exception():
                    self.watched.recover()


@pytest.mark.timeout(0)
@pytest.mark.parametrize(
    "board",
    [b if b.startswith("pico-") else pytest.param(b, marks=pytest.mark.slow) for b in SHIPPED],
)
def test_no_order_of_events_breaks_a_promise(board):
    examples, length = (10, 100) if fuzz.STEPS else (3, 25)

    tally = Counter()

    def batch(number):
        before = tally.total()
        machine = seed(f"{board} {number}")(lambda: AnythingGoes(board, tally))
        chosen = settings(fuzz.SETTINGS, max_examples=examples, stateful_step_count=length)
        run_state_machine_as_test(machine, settings=chosen)
        return tally.total() - before

    fuzz.run_for(-(-fuzz.STEPS // len(SHIPPED)) or 40, batch)
    print("begun in", dict(tally.most_common()))
