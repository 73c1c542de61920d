"""`backlight run`"""

import argparse
import os

from ..errors import UserError
from . import add_board_argument
from .build import load_for_hardware

HELP = "run the firmware on this Linux host's pins, through Blinka"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board_argument(parser)
    parser.add_argument("--force", action="store_true", help="go ahead despite design errors")
    parser.add_argument("--uart", metavar="DEVICE", help="serve the shell on this serial port too")
    parser.add_argument(
        "--no-stdin",
        action="store_true",
        help="no shell on standard input, whose end would stop the run; for a service",
    )


def run(args: argparse.Namespace) -> int:
    board, _ = load_for_hardware(args.board, args.force)
    if board.target.name != "blinka":
        raise UserError(
            f"{args.board} is for the {board.target.name}, whose pin numbers mean something else "
            'here; use `backlight flash`, or a profile with mcu.target = "blinka"'
        )
    if os.name != "posix":
        raise UserError("`backlight run` needs POSIX signals to keep the light safe; use Linux")
    from ..blinka import host

    return host.run(board, args.uart, stdin=not args.no_stdin)
