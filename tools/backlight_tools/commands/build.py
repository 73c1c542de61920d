"""`backlight build`"""

import argparse
from pathlib import Path

from . import add_board_argument

HELP = "write the complete file tree for a board's MCU"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board_argument(parser)
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: build/NAME")


def run(args: argparse.Namespace) -> int:
    from ..build import build
    from ..profile import load

    board = load(args.board)
    out = args.out or Path("build", board.name)
    files = build(board, out)
    size = sum(map(len, files.values()))
    print(f"{board.name}: {len(files)} files, {size / 1000:.1f} kB, in {out}")
    return 0
