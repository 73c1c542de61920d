"""`backlight demo`"""

import argparse

HELP = "a ten-second tour on a simulated board; needs no input"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fast", action="store_true", help="plain text, even on a terminal")


def run(args: argparse.Namespace) -> int:
    from ..live.view import terminal
    from ..sim.tour import BOARD, Tour
    from ..simulation import make_bench

    console = None if args.fast else terminal()
    with make_bench(BOARD) as bench:
        tour = Tour(bench)
        if console:
            tour.show(console)
        else:
            tour.tell()
        return int(not tour.conclude())
