"""One module per IC, each with a `CHIP`. They are found by looking, so there is no list to edit."""

import importlib
import pkgutil
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from ..profile.model import AnyProfile
    from ..profile.sections import ChipSection, Parts, Supply

ConfigValues: TypeAlias = dict[str, int | str | dict[str, int]]


@dataclass(frozen=True)
class Chip:
    """All that the tools know of one IC."""

    module: str  # in backlight.chips
    names: Mapping[str, Sequence[str]]  # each part number, and what else people call it
    channels: int
    chip: "type[ChipSection]"
    parts: "type[Parts]"
    supply: "type[Supply]"
    required_pins: Sequence[str]
    optional_pins: Sequence[str]
    # Each may raise RuleError, and all are run. One rule may call another: a repeated error is
    # reported once.
    rules: "Sequence[Callable[[AnyProfile], object]]"
    # The IC's own names in the config module, for a profile that passed the rules.
    config: "Callable[[AnyProfile], ConfigValues]"

    @property
    def pins(self) -> tuple[str, ...]:
        return (*self.required_pins, *self.optional_pins)


@cache
def known() -> tuple[Chip, ...]:
    names = (found.name for found in pkgutil.iter_modules(__path__))
    modules = (importlib.import_module(f"{__name__}.{name}") for name in names)
    return tuple(module.CHIP for module in modules if hasattr(module, "CHIP"))


def part_names() -> list[str]:
    return [part for chip in known() for part in chip.names]


def find(name: str) -> tuple[str, Chip] | None:
    """The part number and its IC, whatever the case, the hyphens or the E2 of a reel."""
    for chip in known():
        for part, aliases in chip.names.items():
            if _plain(name) in map(_plain, (part, *aliases)):
                return part, chip
    return None


def _plain(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.upper()).removesuffix("E2")
