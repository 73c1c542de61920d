"""`backlight benchmark`"""

import argparse
import importlib.util
import json
import os
import sys
from collections.abc import Sequence

from ..benchmark.figures import PROGRAMS, ROWS, Values
from ..errors import UserError, suggest

HELP = "measure the firmware on an emulated Pico, beside a plain asyncio program"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for option, names in (("--only", ROWS), ("--program", PROGRAMS)):
        text = f"one or more of {', '.join(names)} (default: all)"
        parser.add_argument(option, nargs="+", action="extend", metavar="NAME", help=text)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count() or 1, help="processes (default: one per core)"
    )


def _chosen(kind: str, words: list[str] | None, names: Sequence[str]) -> list[str]:
    asked = [name for word in words or names for name in word.split(",")]
    for name in asked:
        if name not in names:
            raise UserError(f"there is no {kind} {name!r}; {suggest(name, names)}")
    return [name for name in names if name in asked]


def _require_emulator() -> None:
    from backlight_sim.emulator import ImageMissing, find_image

    if not importlib.util.find_spec("rp2040py"):
        raise UserError("the emulated Pico needs rp2040py; run: pip install rp2040py")
    try:
        find_image()
    except ImageMissing as error:
        raise UserError(str(error)) from None


def run(args: argparse.Namespace) -> int:
    from ..benchmark import plan, report

    rows = _chosen("row", args.only, ROWS)
    programs = _chosen("program", args.program, PROGRAMS)
    if args.jobs < 1:
        raise UserError(f"--jobs is 1 or more, not {args.jobs}")
    if plan.needs_emulator(rows):
        _require_emulator()
    jobs = plan.jobs(rows, programs)
    if not jobs:
        raise UserError(f"the baseline has no figure for {' or '.join(rows)}")
    results: dict[str, Values] = {program: {} for program in programs}
    failures = []
    for done, (job, outcome) in enumerate(plan.run(jobs, args.jobs), 1):
        print(f"{done}/{len(jobs)} {job.name} ({job.program})", file=sys.stderr)
        if isinstance(outcome, str):
            failures.append(f"{job.name} ({job.program}) could not be measured: {outcome}")
        else:
            results[job.program] |= outcome
    print(json.dumps(report.records(results), indent=2) if args.json else report.table(results))
    if failures:
        raise UserError("\n".join(failures))
    return 0
