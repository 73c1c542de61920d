"""Turns the rows asked for into boots, and runs those side by side."""

from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from typing import NamedTuple

from backlight_sim.bench import BenchError
from backlight_sim.referee import RuleBroken

from ..errors import UserError
from . import desktop
from .figures import BASELINE, Values

DESKTOP_ROWS = {"hybrid": desktop.hybrid, "desktop": desktop.speed}

# They share a boot of the unchanged build. Those that leave a probe behind come late.
_SHARING = ("set", "fade", "idle", "alloc", "reset")


class Job(NamedTuple):
    name: str
    program: str
    measure: Callable[[str], Values]


def _shared(rows: list[str], program: str) -> Values:
    from . import costs, dimming
    from .rig import Rig

    measures = {
        "set": costs.set_latency,
        "fade": dimming.fade,
        "idle": costs.idle,
        "alloc": costs.alloc,
        "reset": costs.reset,
    }
    values: Values = {}
    with Rig(program) as rig:
        for row in rows:
            values |= measures[row](rig)
        if program != BASELINE:
            rig.check()
    return values


def _emulated(rows: Collection[str]) -> Iterator[tuple[str, Callable[[str], Values]]]:
    """The longest first."""
    from . import costs, dimming, reaction

    for row, measure in (("decision", reaction.decision), ("one-shot", reaction.one_shot)):
        if row in rows:
            yield row, measure
    if sharing := [row for row in _SHARING if row in rows]:
        yield ", ".join(sharing), partial(_shared, sharing)
    if "heap" in rows:
        yield "heap", costs.heap
    if "ratio" in rows:
        for part in dimming.LEAST_NS:
            yield f"ratio of {part}", partial(dimming.ratio, part=part)


def needs_emulator(rows: Collection[str]) -> bool:
    return any(row not in DESKTOP_ROWS for row in rows)


def jobs(rows: Collection[str], programs: Collection[str]) -> list[Job]:
    emulated = _emulated(rows) if needs_emulator(rows) else ()
    return [Job(name, program, measure) for name, measure in emulated for program in programs] + [
        Job(row, program, measure)
        for row, measure in DESKTOP_ROWS.items()
        for program in programs
        if row in rows and program != BASELINE
    ]


def _attempt(job: Job) -> Values | str:
    try:
        return job.measure(job.program)
    except (BenchError, RuleBroken, RuntimeError, UserError) as error:
        return str(error)


def run(planned: list[Job], workers: int) -> Iterator[tuple[Job, Values | str]]:
    """Each job as it ends, with its figures or with what stopped it."""
    pool = ProcessPoolExecutor(workers)
    try:
        futures = {pool.submit(_attempt, job): job for job in planned}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)
