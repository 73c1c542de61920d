"""`backlight sim`"""

import argparse
import os
import sys
from pathlib import Path

from ..errors import UserError
from . import add_board_argument

HELP = "talk to the firmware's shell on a simulated board"


def _reading(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name, value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board_argument(parser)
    parser.add_argument(
        "--corner",
        choices=("min", "typ", "max"),
        default="typ",
        help="which of the datasheet's limits the IC has (default: typ)",
    )
    parser.add_argument(
        "--reading",
        metavar="NAME=VALUE",
        type=_reading,
        action="append",
        default=[],
        help="take an ambiguous passage of the datasheet another way; may be repeated",
    )
    parser.add_argument(
        "--pty", action="store_true", help="serve the shell on a serial port, and print its path"
    )
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="draw the run as a timing chart: .png or .svg"
    )
    parser.add_argument(
        "--vcd", metavar="FILE", type=Path, help="write the run for PulseView or GTKWave: .vcd"
    )


def run(args: argparse.Namespace) -> int:
    from ..pictures import drawn
    from ..simulation import make_bench

    if args.pty and os.name != "posix":
        raise UserError("--pty needs pseudo-terminals, which Windows lacks; use WSL")
    try:
        bench = make_bench(args.board, corner=args.corner, readings=dict(args.reading), boot=False)
    except ValueError as error:
        raise UserError(str(error)) from None
    pictures = drawn(bench, Path(args.board).stem, plot=args.plot, vcd=args.vcd)
    if args.pty:
        from ..sim import pty

        with bench, pictures:
            return int(pty.serve(bench, sys.stdin.fileno()).failed)
    if os.name == "posix" and sys.stdin.isatty():
        from ..sim.keyboard import serve
    else:
        from ..sim.piped import serve
    with bench, pictures:
        return int(serve(bench, sys.stdin.fileno()).failed)
