"""`backlight new`"""

import argparse
import shlex
from pathlib import Path

from ..errors import UserError

HELP = "write a commented board profile to start from"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the file to write; .toml is added if absent")
    parser.add_argument(
        "--from",
        dest="board",
        metavar="BOARD",
        default="pico-bd9423",
        help="a name from `backlight boards`, or a profile's path (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    from ..profile.template import starter

    name: str = args.name
    if not name.isprintable() or not Path(name).name.strip(". ") or name.endswith(("/", "\\")):
        raise UserError(f"{name!a} is no name for a file; try `backlight new panel`")
    path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
    _create(path, starter(args.board))
    print(f"wrote {path}; edit it, then run: backlight check {shlex.quote(str(path))}")
    return 0


def _create(path: Path, text: str) -> None:
    created = False
    try:
        with path.open("x", encoding="utf-8") as file:
            created = True
            file.write(text)
    except FileExistsError:
        raise UserError(f"{path} exists and is left as it is; choose another name") from None
    except OSError as error:
        if created:
            path.unlink()  # half a profile might still load
        raise UserError(f"cannot write {path}: {error.strerror}") from None
