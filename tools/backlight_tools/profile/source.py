"""From a board's name or path to its TOML document."""

import codecs
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import suggest
from ..resources import shipped_boards
from .problems import Problem, ProfileError

_MAX_BYTES = 1_000_000
_MAX_LINE = 2000  # tomllib takes quadratic time over a dotted key
_MAX_DEPTH = 8


def _refuse(origin: object, message: str) -> ProfileError:
    return ProfileError(str(origin), [Problem("", message)])


def locate(board: str | Path) -> Path:
    shipped = shipped_boards()
    if isinstance(board, str) and board in shipped:
        return shipped[board]
    path = Path(board)
    if path.stem == board and not os.path.lexists(path):
        raise _refuse(board, f"no such file or shipped board; {suggest(board, shipped)}")
    return path


def decode(data: bytes) -> str:
    """Text as editors save it: UTF-8 or UTF-16, or else the Western Windows code page."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")


def read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise _refuse(path, "over 1 MB, so not a board profile")
        text = decode(data)
        for number, line in enumerate(text.splitlines(), 1):
            if len(line) > _MAX_LINE:
                raise _refuse(path, f"line {number} is over {_MAX_LINE} characters; shorten it")
        document = tomllib.loads(text)
        _require_shallow(document, _MAX_DEPTH)
    except OSError as error:
        raise _refuse(path, f"cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise _refuse(path, "not a text file; save it as UTF-8") from None
    except RecursionError:
        raise _refuse(path, "nested too deeply to be a board profile") from None
    except ValueError as error:
        hint = 'a value with a unit needs quotes, as in vin = "24V"'
        unquoted = str(error).startswith(("Expected newline", "Invalid value"))
        raise _refuse(path, f"not valid TOML: {error}" + f"; {hint}" * unquoted) from None
    return document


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
