"""Quantities as they are written on schematics: `24V`, `100n`, `4k7`, `0R15`, `0,1 µF`."""

import re
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple


class _Unit(NamedTuple):
    definition: str  # in pint's notation
    spellings: tuple[str, ...]  # in lower case
    what: str
    example: str


_UNITS = {
    "V": _Unit("volt = [voltage]", ("v", "volt", "volts"), "a voltage", "24V"),
    "A": _Unit("ampere = [current]", ("a", "amp", "amps"), "a current", "100mA"),
    "W": _Unit("watt = volt * ampere", ("w",), "a power", "1.5W"),
    "s": _Unit("second = [time]", ("s", "sec"), "a time", "300ms"),
    "min": _Unit("minute = 60 * second", ("min",), "a time", "2min"),
    "Hz": _Unit("hertz = 1 / second", ("hz",), "a frequency", "200Hz"),
    "ohm": _Unit("ohm = volt / ampere", ("r", "ω", "ohm", "ohms"), "a resistance", "4k7"),
    "F": _Unit("farad = second / ohm", ("f",), "a capacitance", "100nF"),
    "H": _Unit("henry = second * ohm", ("h",), "an inductance", "22uH"),
    "degC": _Unit("celsius = [temperature]", ("c", "°c", "degc"), "a temperature", "85°C"),
    "%": _Unit("percent = 0.01", ("%",), "a percentage", "10%"),
}
_SPELLINGS = {spelling: key for key, unit in _UNITS.items() for spelling in unit.spellings}
_PREFIXES = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "M": 6}
_PREFIX_NAMES = {"p": "pico", "n": "nano", "u": "micro", "m": "milli", "k": "kilo", "M": "mega"}

# `fade = 300` or `c_ss = 100` hardly means seconds or farads.
_BARE_NUMBER_IS_CLEAR = ("V", "ohm", "Hz", "degC")
_MEGA_IS_USUAL = ("ohm", "Hz")
_MAX_LENGTH = 40

_PLAIN = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,2})?) *([^\d.,]*)", re.ASCII)
_INFIX = re.compile(r"(\d*)([pnumkrv])(\d+) *([^\d.,]*)", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@cache
def _registry() -> Any:
    """Only our units: pint's full set takes far longer to load than a command takes to run."""
    import pint

    # Decimals, so that 100n and 0.1u are the very same float.
    registry: Any = pint.UnitRegistry(None, non_int_type=Decimal)
    for prefix, name in _PREFIX_NAMES.items():
        registry.define(f"{name}- = 1e{_PREFIXES[prefix]}")
    for unit in _UNITS.values():
        registry.define(unit.definition)
    return registry


def _pint_name(unit: str) -> str:
    return _UNITS[unit].definition.split()[0]


def _split(text: str) -> tuple[str, str] | None:
    """The digits and what follows them, with `4k7` rearranged to `4.7` and `k`."""
    if match := _PLAIN.fullmatch(text):
        return match[1], match[2].replace(" ", "")
    if match := _INFIX.fullmatch(text):
        whole, letter, fraction, rest = match.groups()
        if whole or letter in "rR":
            return f"{whole or 0}.{fraction}", letter + rest.replace(" ", "")
    return None


def _prefix_and_unit(suffix: str) -> tuple[str, str | None] | None:
    if not suffix or suffix.lower() in _SPELLINGS:
        return "", _SPELLINGS.get(suffix.lower())
    prefix, rest = suffix[0] if suffix[0] == "M" else suffix[0].lower(), suffix[1:].lower()
    if prefix in _PREFIXES and (not rest or rest in _SPELLINGS):
        return prefix, _SPELLINGS.get(rest)
    return None


def _require_clear_m(prefix: str, written: str | None, unit: str) -> None:
    """Case is forgiven everywhere else, but here it is a factor of a thousand million."""
    if prefix == "M" and unit not in _MEGA_IS_USUAL:
        raise ValueError(f"M means mega; for milli write m{unit}")
    if prefix == "m" and unit == "Hz":
        raise ValueError("m means milli; for mega write MHz")
    if prefix == "m" and not written and unit == "ohm":
        raise ValueError("m could be milli or mega; write mohm for milli, or M for mega")
    if prefix == "m" and not written and unit == "s":
        raise ValueError("m could be milliseconds or minutes; write ms or min")


def _describe(unit: str) -> str:
    return f'{_UNITS[unit].what} such as "{_UNITS[unit].example}"'


def _require_clear_digits(text: str, unit: str) -> None:
    """Folding would turn 10³ into 103, and some parts lists write 4.7 ohms as 4E7."""
    if any(unicodedata.category(char) == "No" for char in text):
        raise ValueError(f"use plain digits; write {_describe(unit)}")
    if unit == "ohm" and (match := re.fullmatch(r"(\d{1,3})E(\d)", text.strip())):
        ways = f"{match[1]}R{match[2]} or {match[1]}e{match[2]}"
        raise ValueError(f"E could mark ohms or an exponent; write {ways}")


@lru_cache(maxsize=1024)
def parse(text: str, unit: str) -> float:
    """`text` in `unit`: V, A, W, s, Hz, ohm, F, H, degC, or % (which gives a fraction).

    Raises ValueError, with a message that says how to write it.
    """
    expected = _UNITS[unit]
    hint = f"write {_describe(unit)}"
    _require_clear_digits(text, unit)
    # NFKC folds the two micro signs, the two omegas and the no-break spaces.
    tidy = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("\u2212", "-").strip()
    pieces = _split(tidy) if len(tidy) <= _MAX_LENGTH else None
    suffix = _prefix_and_unit(pieces[1]) if pieces else None
    if not pieces or not suffix:
        garbled = "" if tidy.isascii() else " (if it looks garbled, save the file as UTF-8)"
        raise ValueError(f"not {expected.what}{garbled}; {hint}")
    digits, (prefix, written) = pieces[0], suffix
    if _THOUSANDS.fullmatch(digits):
        raise ValueError(
            "the comma could mark thousands or decimals; "
            f"write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    number = Decimal(digits.replace(",", "."))
    if number and not prefix and not written and unit not in _BARE_NUMBER_IS_CLEAR:
        raise ValueError(f"the unit is missing; {hint}")
    # pint sees only names from the tables above, since it would evaluate any other text.
    quantity = _registry().Quantity(
        number, _PREFIX_NAMES.get(prefix, "") + _pint_name(written or unit)
    )
    target = "" if unit == "%" else _pint_name(unit)
    if not quantity.is_compatible_with(target):
        raise ValueError(f"that is {_UNITS[written or unit].what}; {hint}")
    _require_clear_m(prefix, written, unit)
    return float(quantity.m_as(target))


def show(value: float, unit: str) -> str:
    """Four significant digits, in a form that `parse` reads back."""
    if unit == "%":
        return f"{value * 100:.4g}%"
    value = float(f"{value:.4g}")
    prefix = ""
    if value and unit != "degC" and not (unit == "V" and abs(value) >= 0.1):
        fitting = [name for name, power in _PREFIXES.items() if abs(value) >= float(f"1e{power}")]
        prefix = fitting[-1] if fitting else "p"
    if prefix == "M" and unit not in _MEGA_IS_USUAL:
        prefix = "k"
    if unit == "Hz" and value < 1:
        prefix = ""
    return f"{value / 10 ** _PREFIXES[prefix]:.4g}{prefix}{unit}"
