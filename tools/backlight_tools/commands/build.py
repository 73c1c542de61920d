"""`backlight build`"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import UserError
from . import add_board_argument

if TYPE_CHECKING:
    from ..profile import AnyProfile

HELP = "write the complete file tree for a board's MCU, or one UF2 file for a Pico"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board_argument(parser)
    parser.add_argument("--force", action="store_true", help="go ahead despite design errors")
    parser.add_argument(
        "--out", metavar="PATH", type=Path, help="default: build/NAME, or build/NAME.uf2"
    )
    parser.add_argument(
        "--uf2",
        metavar="RUNTIME.uf2",
        type=Path,
        help="join this MicroPython image and the firmware into one drag-and-drop file",
    )


def load_for_hardware(name: str, force: bool) -> tuple["AnyProfile", bool]:
    """The profile, once it has passed every check, and whether that took `force`."""
    from ..check.gate import admit
    from ..profile import load

    board = load(name)
    return board, admit(board, name, force)


def run(args: argparse.Namespace) -> int:
    from ..build import build

    board, _ = load_for_hardware(args.board, args.force)
    if board.target.name == "blinka":
        raise UserError(f"a Blinka board needs no build; use `backlight run {args.board}`")
    if args.uf2:
        _write_uf2(board, args.uf2, args.out or Path("build", f"{board.name}.uf2"))
        return 0
    out = args.out or Path("build", board.name)
    files = build(board, out)
    size = sum(map(len, files.values()))
    print(f"{board.name}: {len(files)} files, {size / 1000:.1f} kB, in {out}")
    return 0


def _write_uf2(board: "AnyProfile", runtime: Path, out: Path) -> None:
    import tempfile

    from ..build import compiled
    from ..flash.uf2 import merge

    if out.suffix.lower() != ".uf2":
        out /= f"{board.name}.uf2"
    merged = merge(board, runtime, compiled(board))
    if out.exists() and out.samefile(runtime):
        raise UserError(f"{out} is the runtime's own image; choose another --out")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent) as scratch:
            Path(scratch, out.name).write_bytes(merged)
            Path(scratch, out.name).replace(out)
    except OSError as error:
        raise UserError(f"cannot write {out}: {error.strerror}") from None
    print(
        f"{board.name}: runtime and firmware, {len(merged) / 1e6:.1f} MB, in {out}\n"
        "Hold BOOTSEL while you plug the Pico in, then copy the file to its drive.\n"
        "This replaces every file on the board, the stored settings and fault log too; "
        "`backlight flash` keeps them."
    )
