"""A recording as a value change dump.

It holds only single wires and real numbers: sigrok reads neither vectors nor strings.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

from vcd import VCDWriter

from backlight_sim.wave import Wave

from .recording import Exchange, Recording, Steps

MOST_SAMPLES = 20_000_000  # PulseView holds one for each tick, whether anything changes or not
MOST_PULSES = 200_000  # on one pin
_SCALES = {100: "100 ns", 10**3: "1 us", 10**4: "10 us", 10**5: "100 us", 10**6: "1 ms"}
_COARSEST_FOR_I2C = 1000  # half a bit at 400 kHz is 1250 ns
_LEAST_TICKS_IN_PERIOD = 4

Change = tuple[float, float | str]  # nanoseconds, value


def write(recording: Recording, path: Path) -> list[str]:
    """Returns what a reader of the file should know."""
    run = recording
    length = run.end - run.start
    coarsest = _COARSEST_FOR_I2C if any(run.i2c.values()) else max(_SCALES)
    tick = min([coarsest, *(tick for tick in _SCALES if length / tick <= MOST_SAMPLES)])
    notes = []
    if length / tick > MOST_SAMPLES:
        notes.append(
            f"{length / tick / 1e6:.0f} million samples of {_SCALES[tick]}: if PulseView runs"
            " short of memory, import it with idle periods compressed"
        )
    wires: dict[str, Iterable[Change]] = {}
    reals: dict[str, Iterable[Change]] = {}
    for role, steps in run.waves.items():
        spans = steps.spans(run.end)
        trains = [(end - start, wave.period_ns) for start, end, wave in spans if wave.pulsing]
        edges = sum(ns / period for ns, period in trains) <= MOST_PULSES and all(
            period >= _LEAST_TICKS_IN_PERIOD * tick for _, period in trains
        )
        wires[role] = _pin(spans, tick, edges)
        if trains or role == "pwm":
            reals[f"{role}_percent"] = _changes(steps, [100 * w.duty for w in steps.values])
            reals[f"{role}_hz"] = _changes(steps, [w.frequency_hz for w in steps.values])
        if not edges:
            notes.append(f"{role} has too many edges, and is x while it pulses; see {role}_percent")
    for role, flag in run.flags.items():
        wires[role] = _changes(flag, ["z" if level is None else level for level in flag.values])
    for sda, exchanges in run.i2c.items():
        scl, free = sda.replace("sda", "scl"), run.sda_free[sda]
        wires[scl] = _wired_and(wires[scl], _bus(exchanges, clock=True))
        wires[sda] = _wired_and(
            wires[sda], _bus(exchanges, clock=False), _changes(free, free.values)
        )
    for state in dict.fromkeys(run.state.values):
        wires[f"state_{state}"] = _changes(run.state, [now == state for now in run.state.values])
    reals["vout_volts"] = run.vout
    for n, current in run.currents.items():
        reals[f"string{n}_ma"] = _changes(current, [1000 * amps for amps in current.values])

    comment = "; ".join([f"{run.part}, simulated, {run.corner} corner", *notes])
    with path.open("w", encoding="ascii", newline="\n") as file:
        writer = VCDWriter(file, _SCALES[tick], date="", comment=comment)
        variables = [writer.register_var("backlight", name, "wire", size=1) for name in wires]
        variables += [writer.register_var("backlight", name, "real") for name in reals]
        streams = [zip(s, repeat(n)) for n, s in enumerate([*wires.values(), *reals.values()])]
        for (time, value), n in heapq.merge(*streams, key=lambda item: item[0][0]):
            writer.change(variables[n], int(time // tick), value)
        writer.close(run.end // tick + 1)
    return notes


def _changes(steps: Steps[Any], values: Iterable[float | str]) -> Iterator[Change]:
    return zip(steps.times, values, strict=True)


def _pin(spans: list[tuple[int, int, Wave]], tick: int, edges: bool) -> Iterator[Change]:
    for start, end, wave in spans:
        if not wave.pulsing:
            yield start, wave.high_ns > 0
        elif not edges:
            yield start, "x"
        else:
            high = min(max(wave.high_ns, tick), wave.period_ns - tick)  # no pulse or gap vanishes
            for n in range(math.ceil((end - start) / wave.period_ns)):
                rise = start + n * wave.period_ns
                yield rise, True
                if rise + high < end:
                    yield rise + high, False


def _bus(exchanges: list[Exchange], clock: bool) -> Iterator[Change]:
    """SCL or SDA. A transfer is recorded when its last bit has gone by, so it is laid out back."""
    idle_since = 0.0
    for end, hz, transfer in exchanges:
        reading = transfer.direction == "read"
        octets = [transfer.address << 1 | reading, *transfer.data]
        bits: list[bool] = []
        for n, octet in enumerate(octets, 1):
            nack = not transfer.acknowledged or (reading and n == len(octets) > 1)
            bits += [*(bool(octet >> shift & 1) for shift in range(7, -1, -1)), nack]
        # Half a bit each, as (SCL, SDA): idle, start, the bits, and stop.
        halves = [(True, True), (True, False)]
        halves += [(scl, bit) for bit in [*bits, False] for scl in (False, True)]
        half = 1e9 / hz / 2
        start = max(idle_since, end - len(halves) * half)
        for n, levels in enumerate([*halves, (True, True)]):
            idle_since = start + n * half
            yield idle_since, levels[0 if clock else 1]


def _wired_and(*drivers: Iterable[Change]) -> Iterator[Change]:
    levels = [True] * len(drivers)
    streams = [zip(driver, repeat(n)) for n, driver in enumerate(drivers)]
    for (time, level), n in heapq.merge(*streams, key=lambda item: item[0][0]):
        levels[n] = bool(level)
        yield time, all(levels)
