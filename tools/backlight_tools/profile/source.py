"""From a board's name or path to its TOML document."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import suggest
from ..resources import shipped_boards
from . import syntax
from .problems import Problem, ProfileError

_MAX_BYTES = 1_000_000
_MAX_LINE = 2000  # tomllib takes quadratic time over a dotted key
_MAX_DEPTH = 8
_MAX_KEYS = 500
_LONG_DOTTED_KEY = re.compile(rf"[^#=.]*(?:\.[^#=.]*){{{_MAX_DEPTH}}}[=.]")


class Source(NamedTuple):
    text: str
    document: dict[str, Any]
    lines: dict[str, int]  # of each section and `section.key`


def _refuse(origin: object, message: str) -> ProfileError:
    return ProfileError(str(origin), [Problem("", message)])


def locate(board: str | Path) -> Path:
    shipped = shipped_boards()
    if isinstance(board, str) and board in shipped:
        return shipped[board]
    path = Path(board)
    if path.stem == board and not os.path.lexists(path):
        here = os.path.exists(f"{board}.toml")
        fix = f"did you mean {board}.toml?" if here else suggest(board, shipped)
        raise _refuse(board, f"no such file or shipped board; {fix}")
    return path


def name_of(path: Path) -> str:
    """The board's name, which is printed and also names folders."""
    name = "".join(char if char.isprintable() else "_" for char in path.stem)
    return name if name.strip(".") else "board"


def decode(data: bytes) -> str:
    """Text as editors save it: Unicode, or else a Windows code page; with any line ending."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be")
    else:
        text = "\n".join(map(_decode_line, data.split(b"\n")))
    # Joining files leaves a byte-order mark inside, and DOS's end-of-file mark behind.
    text = re.sub(r"\r+\n?", _line_ends, text.replace("\ufeff", "")).rstrip("\x1a")
    if "\0" in text:
        raise UnicodeError
    return text if text.endswith("\n") else text + "\n"


def _line_ends(match: re.Match[str]) -> str:
    return "\n" if match[0].endswith("\n") else "\n" * len(match[0])


def _decode_line(line: bytes) -> str:
    """Another code page than the Western garbles only comments, or a value that is then refused."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def read(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise _refuse(path, "over 1 MB, so not a board profile")
        return _parse(path, decode(data))
    except OSError as error:
        raise _refuse(path, f"cannot be read: {error.strerror}") from None
    except UnicodeError:
        raise _refuse(path, "not a text file; save it as UTF-8") from None
    except RecursionError:
        raise _refuse(path, "nested too deeply to be a board profile") from None


def _parse(path: Path, text: str) -> Source:
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _MAX_LINE:
            raise _refuse(path, f"line {number} is over {_MAX_LINE} characters; shorten it")
        if _LONG_DOTTED_KEY.match(line):
            raise RecursionError
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise _refuse(path, syntax.explain(text, error)) from None
    if not document:
        raise _refuse(path, "the file has no keys; `backlight new NAME` writes one to start from")
    _require_shallow(document, _MAX_DEPTH)
    if sum(len(each) if isinstance(each, dict) else 1 for each in document.values()) > _MAX_KEYS:
        raise _refuse(path, f"over {_MAX_KEYS} keys, so not a board profile")
    return Source(text, document, syntax.key_lines(text))


def _require_shallow(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if not depth:
            raise RecursionError
        for item in value.values() if isinstance(value, dict) else value:
            _require_shallow(item, depth - 1)


def override(document: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Set each `section.key`, or a whole section; None deletes it."""
    for dotted, value in overrides.items():
        section, _, key = dotted.partition(".")
        table = document.setdefault(section, {}) if key else document
        if not isinstance(table, dict):
            continue  # validation reports the section
        if value is None:
            table.pop(key or section, None)
        else:
            table[key or section] = dict(value) if isinstance(value, dict) else value
