"""`backlight demo`"""

import argparse
from pathlib import Path

HELP = "a ten-second tour on a simulated board; needs no input"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fast", action="store_true", help="plain text, even on a terminal")
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="also draw the run as a chart: .png or .svg"
    )


def run(args: argparse.Namespace) -> int:
    from ..live.view import terminal
    from ..pictures import drawn
    from ..sim.tour import BOARD, Tour
    from ..simulation import make_bench

    console = None if args.fast else terminal()
    with make_bench(BOARD, boot=False) as bench, drawn(bench, BOARD, plot=args.plot):
        tour = Tour(bench)
        if console:
            tour.show(console)
        else:
            tour.tell()
        return int(not tour.conclude())
