"""`backlight demo`"""

import argparse
import sys

HELP = "a short tour on a simulated board; needs no input"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fast", action="store_true", help="no pauses, even on a terminal")


def run(args: argparse.Namespace) -> int:
    from ..sim.tour import BOARD, Tour
    from ..simulation import make_bench

    with make_bench(BOARD) as bench:
        return int(not Tour(bench, paced=sys.stdout.isatty() and not args.fast).run())
