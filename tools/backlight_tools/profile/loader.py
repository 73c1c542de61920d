"""Validates a profile, gathering every problem before it gives up."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from .. import chips
from ..errors import nearest, suggest
from . import rules, source, targets
from .fields import Gpio, Section
from .model import AnyProfile, Profile
from .pins import UART_ROLES
from .problems import Problem, ProfileError, RuleError
from .sections import Dimming, Faults, Leds, Mcu, Tolerances

_COMMON: dict[str, type[Section]] = {
    "mcu": Mcu,
    "tolerances": Tolerances,
    "leds": Leds,
    "dimming": Dimming,
    "faults": Faults,
}
_SECTIONS = ("chip", "pins", "parts", "supply", *_COMMON)
_PIN_ALIASES = {"stb": "en"}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as an Asian keyboard types
_GPIOS = TypeAdapter(dict[str, Gpio])


def load(board: str | Path, overrides: Mapping[str, Any] | None = None) -> AnyProfile:
    """A shipped name or a path. `overrides` sets keys such as "chip.ovp"; None deletes one."""
    path = source.locate(board)
    _, document, lines = source.read(path)
    for key in overrides or ():
        lines[key] = 0  # whatever is wrong with it is not in the file
    source.override(document, overrides or {})
    validator = _Validator(document)
    profile = validator.profile(source.name_of(path))
    if profile is None or validator.problems:
        raise ProfileError(str(board), validator.problems, document, lines)
    return replace(profile, key_lines=lines)


def _tidy(value: object) -> object:
    return value.translate(_FULL_WIDTH).strip() if isinstance(value, str) else value


class _Validator:
    def __init__(self, document: Mapping[str, Any]) -> None:
        self.problems: list[Problem] = []
        self._misspelt: set[str] = set()  # meant by an unknown key, so not reported as missing too
        self._tables: dict[str, dict[str, Any]] = {name: {} for name in _SECTIONS}
        self._document = document
        self._ic: chips.Chip | None = None
        for name in _SECTIONS:
            table = document.get(name, {})
            if isinstance(table, dict):
                self._tables[name] = {key: _tidy(value) for key, value in table.items()}
            else:
                self._misspelt.add(name)
                self._report(name, f"must be a section; write [{name}] above its keys")

    def profile(self, name: str) -> AnyProfile | None:
        found = chips.find(str(self._tables["chip"].get("part")))
        self._ic = found[1] if found else None
        self._report_unknown("", self._document, _SECTIONS, "unknown section")
        ic = self._chip(found)
        models = ({"chip": ic.chip, "parts": ic.parts, "supply": ic.supply} if ic else {}) | _COMMON
        sections: dict[str, Any] = {key: self._section(key, model) for key, model in models.items()}
        target = self._target(sections["mcu"])
        pins = self._pins(ic) if ic else None
        if pins and target:
            one_shot = getattr(sections["chip"], "fail_mode", "") == "one-shot"
            pinout = (one_shot and target.one_shot_pinout) or target.pinout
            self.problems += pinout.problems(pins, sections["mcu"].allow_pins)
        if not ic or not target or pins is None or None in sections.values():
            return None
        if not pins.keys() >= set(ic.required_pins):
            return None  # rules count on them
        named = {"target": target.name, "runtime": target.runtime}
        sections["mcu"] = sections["mcu"].model_copy(update=named)
        profile: AnyProfile = Profile(name=name, ic=ic, target=target, pins=pins, **sections)
        for rule in (*rules.COMMON, *ic.rules):
            try:
                rule(profile)
            except RuleError as error:
                self.problems.append(error.problem)
        return profile

    def _chip(self, found: tuple[str, chips.Chip] | None) -> chips.Chip | None:
        table = self._tables["chip"]
        if "part" not in table:
            if slip := nearest("part", table):
                self._report(f"chip.{slip}", "unknown key; did you mean part?")
                return None
            self._report_missing("chip.part", f"use one of: {', '.join(chips.part_names())}")
            return None
        if not found:
            self._report(
                "chip.part", f"unknown IC; {suggest(str(table['part']), chips.part_names())}"
            )
            return None
        table["part"], ic = found
        return ic

    def _target(self, mcu: Mcu | None) -> targets.Target | None:
        try:
            return targets.find(mcu.target, self._tables["mcu"].get("runtime")) if mcu else None
        except RuleError as error:
            self.problems.append(error.problem)
            return None

    def _section(self, name: str, model: type[Section]) -> Section | None:
        table = self._tables[name]
        self._report_unknown(f"{name}.", table, model.model_fields, "unknown key")
        try:
            return model.model_validate(table)
        except ValidationError as error:
            self._report_invalid(name, error)
            return None

    def _pins(self, ic: chips.Chip) -> dict[str, int] | None:
        table = self._tables["pins"]
        known = (*ic.pins, *UART_ROLES, *_PIN_ALIASES)
        absent = f"not a pin of the {self._tables['chip']['part']}"
        of_other_ics = {role for other in chips.known() for role in other.pins} - set(known)
        # With its lookalike wired already, such a pin is no slip of the keyboard.
        lacked = [key for key in table if key in of_other_ics and nearest(key, known) in table]
        for key in lacked:
            self._report(f"pins.{key}", f"{absent} {rules.PIN_TABLE}; remove it")
        rest = {key: table[key] for key in table if key not in lacked}
        self._report_unknown("pins.", rest, known, absent)
        roles = {_PIN_ALIASES.get(key, key) for key in table}
        for role in ic.required_pins:
            if role not in roles:
                self._report_missing(f"pins.{role}", "give the GPIO that it is wired to")
        for alias, role in _PIN_ALIASES.items():
            if alias in table and role in table:
                self._report(f"pins.{alias}", f"is another name for pins.{role}; keep one of them")
        try:
            gpios = _GPIOS.validate_python({key: table[key] for key in table if key in known})
        except ValidationError as error:
            self._report_invalid("pins", error)
            return None
        return {_PIN_ALIASES.get(key, key): gpio for key, gpio in gpios.items()}

    def _report(self, key: str, message: str) -> None:
        self.problems.append(Problem(key, message))

    def _report_missing(self, key: str, fix: str) -> None:
        if not {key, key.partition(".")[0]} & self._misspelt:
            self._report(key, f"missing; {fix}")

    def _report_unknown(
        self, prefix: str, table: Mapping[str, Any], known: Collection[str], what: str
    ) -> None:
        for key in table:
            if key not in known:
                if not isinstance(table[key], dict) and (home := self._home(key)):
                    self._report(prefix + key, f"in the wrong place; move it under [{home}]")
                    self._misspelt.add(f"{home}.{key}")
                    continue
                self._report(prefix + key, f"{what}; {suggest(key, known)}")
                if meant := nearest(key, known):
                    self._misspelt.add(prefix + meant)

    def _home(self, key: str) -> str | None:
        """The section that has such a key and is not yet given it."""
        keys: dict[str, Collection[str]] = {n: model.model_fields for n, model in _COMMON.items()}
        if ic := self._ic:
            keys |= {name: getattr(ic, name).model_fields for name in ("chip", "parts", "supply")}
            keys["pins"] = (*ic.pins, *UART_ROLES)
        homes = [name for name in keys if key in keys[name] and key not in self._tables[name]]
        return homes[0] if len(homes) == 1 else None

    def _report_invalid(self, section: str, error: ValidationError) -> None:
        for detail in error.errors():
            key = ".".join([section, *map(str, detail["loc"][:1])])
            if detail["type"] == "missing":
                self._report_missing(key, f"add it under [{section}]")
            else:
                message = detail["msg"].removeprefix("Value error, ")
                self._report(key, message.replace("Input should", "must"))
