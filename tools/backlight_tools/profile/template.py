"""A profile to start from: another one's text, with the keys that it leaves out as comments."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any, get_args

from pydantic.fields import FieldInfo

from .. import units
from . import source
from .fields import Described
from .loader import load
from .model import AnyProfile
from .pins import UART_ROLES

_PREFACE = """\
# Change every value to match your schematic, then run `backlight check` on this file.
# Optional keys are commented out, with their default if they have one.
# docs/profiles.md and the IC's page in docs/chips/ say what each key means.
#
"""
_SECTIONS = ("mcu", "chip", "pins", "parts", "supply", "leds", "dimming", "faults", "tolerances")
_OPTIONAL = "# Optional:"
_HEADING = re.compile(r"^(?=[ \t]*\[\w+\])", re.MULTILINE)
_OFFERED = re.compile(rf"^{_OPTIONAL}\n(# \w+ =.*\n)*", re.MULTILINE)


def starter(board: str) -> str:
    profile = load(board)
    original = source.read(source.locate(board))
    text = _OFFERED.sub("", original.text.removeprefix(_PREFACE))
    opening, *blocks = _HEADING.split(text)
    if not _one_block_each(blocks, original.document):
        opening, blocks = "", [_block(*section) for section in original.document.items()]
    blocks += [f"[{name}]" for name in _SECTIONS if name not in original.document]
    for index, block in enumerate(blocks):
        [(name, given)] = tomllib.loads(block).items()
        offers = list(_offers(profile, name, given))
        blocks[index] = "\n".join([block.rstrip(), *[_OPTIONAL] * bool(offers), *offers, ""])
    return _PREFACE + opening + "\n".join(blocks)


def _one_block_each(blocks: list[str], document: dict[str, Any]) -> bool:
    """A section written as dotted keys or an inline table has no place to add a key."""
    try:
        return [tomllib.loads(block) for block in blocks] == [{n: document[n]} for n in document]
    except ValueError:
        return False


def _block(name: str, table: dict[str, Any]) -> str:
    return "\n".join([f"[{name}]", *(f"{key} = {_literal(table[key])}" for key in table)])


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _offers(profile: AnyProfile, name: str, given: dict[str, Any]) -> Iterator[str]:
    if name == "pins":
        roles = (*profile.ic.optional_pins, *UART_ROLES)
        yield from (_offer(role, "", "a GPIO") for role in roles if role not in profile.pins)
        return
    section = getattr(profile, name)
    for key, field in type(section).model_fields.items():
        if key not in given:
            kind, value = _kind(field), getattr(section, key)
            if kind and kind.unit and isinstance(value, int | float):
                value = units.show(value, kind.unit)
            yield _offer(key, "" if value is None else _literal(value), kind.hint if kind else "")


def _offer(key: str, value: str, hint: str) -> str:
    line = f"# {key} = {value}"
    return f"{line:24} # {hint}" if hint else line.rstrip()


def _kind(field: FieldInfo) -> Described | None:
    """In `Volts | None` the validator is one level down."""
    inner = [note for option in get_args(field.annotation) for note in get_args(option)]
    return next((note for note in field.metadata + inner if isinstance(note, Described)), None)
