"""`backlight flash`"""

import argparse
from pathlib import Path

from ..errors import UserError
from . import add_board_argument
from .build import load_for_hardware

HELP = "build a board's firmware, copy it to the board, verify it and restart"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board_argument(parser)
    parser.add_argument("--port", metavar="P", help="default: the only board that is plugged in")
    parser.add_argument(
        "--drive", metavar="DIR", type=Path, help="where CIRCUITPY is mounted; default: search"
    )
    parser.add_argument(
        "--keep-main", action="store_true", help="leave the board's main.py or code.py as it is"
    )
    parser.add_argument(
        "--set-aside",
        action="store_true",
        help="rename files of yours that are in the way to NAME.bak",
    )
    parser.add_argument(
        "--force",
        action="store_true",
        help="go ahead despite design errors; for a board without any, the same as --set-aside",
    )
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=10,
        help="how long to wait for each answer from the board; default: 10",
    )


def run(args: argparse.Namespace) -> int:
    from ..flash.flasher import Flasher

    if not 0 < args.timeout <= 3600:
        raise UserError("--timeout must be above 0 and at most 3600 seconds")
    board, forced = load_for_hardware(args.board, args.force)
    if board.target.name == "blinka":
        raise UserError(f"{board.name} runs on this computer; use `backlight run`")
    if args.drive and board.target.runtime != "circuitpython":
        raise UserError(f"--drive is for CircuitPython; {board.name} is flashed through --port")
    # One --force overrides one refusal: whoever meant it for the other is stopped and told.
    set_aside = args.set_aside or (args.force and not forced)
    flasher = Flasher(board, args.timeout, force=set_aside, keep_main=args.keep_main)
    if board.target.runtime == "circuitpython":
        flasher.through_drive(args.drive, args.port)
    else:
        flasher.through_repl(args.port)
    return 0
