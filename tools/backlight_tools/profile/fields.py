"""The kinds of value that a profile's keys take."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator

from .. import units
from ..errors import suggest


class Section(BaseModel):
    """One table of a profile. The loader reports unknown keys, so that it can go on past them."""

    model_config = ConfigDict(frozen=True, strict=True, defer_build=True)


@dataclass(frozen=True)
class Described(PlainValidator):
    """A validator that can say what it takes, for the comments of `backlight new`."""

    hint: str = ""
    unit: str = ""


def out_of_range(value: float, unit: str, low: float, high: float, section: str = "") -> str | None:
    """What to say of a value outside its limits; None for one inside them."""
    slack = 1e-9 * abs(value)
    if low - slack <= value <= high + slack:
        return None
    limits = f"must be {units.show(low, unit)} to {units.show(high, unit)}"
    return limits + (f" (datasheet section {section})" if section else "")


def quantity(
    unit: str, low: float, high: float, section: str = "", words: tuple[str, ...] = ()
) -> Described:
    """An SI float within limits, which come from that datasheet `section`; or one of `words`."""

    def validate(value: object) -> float | str:
        text = str(value)
        if text.lower() in words:
            return text.lower()
        try:
            number = units.parse(text, unit)
        except ValueError as error:
            raise ValueError(str(error) + "".join(f', or "{word}"' for word in words)) from None
        if message := out_of_range(number, unit, low, high, section):
            raise ValueError(message)
        return number

    hint = f"{units.show(low, unit)} to {units.show(high, unit)}"
    return Described(validate, hint=hint + "".join(f', or "{w}"' for w in words), unit=unit)


def count(low: int, high: int, section: str = "") -> PlainValidator:
    def validate(value: object) -> int:
        if type(value) is not int or not low <= value <= high:
            source = f" (datasheet section {section})" if section else ""
            raise ValueError(f"must be a whole number from {low} to {high}, unquoted{source}")
        return value

    return Described(validate, hint=f"{low} to {high}")


def choice(*words: str) -> PlainValidator:
    """One of some lower-case words, in any case."""

    def validate(value: object) -> str:
        word = str(value).lower()
        if word not in words:
            raise ValueError(f"not a choice here; {suggest(word, words)}")
        return word

    return Described(validate, hint=", ".join(words))


def _gpio(value: Any) -> int:
    match = re.fullmatch(r"(?:GP|GPIO|IO)? ?([0-9]{1,3})", str(value).strip(), re.IGNORECASE)
    if not match:
        raise ValueError('not a GPIO; write its number, as 6 or "GP6"')
    return int(match[1])


Gpio = Annotated[int, BeforeValidator(_gpio)]


def _plausible(unit: str, low: float, high: float, hint: str) -> Described:
    """Limits that only catch a slip of the prefix, so they are not offered as the key's range.

    A datasheet's own go in the chip's module.
    """
    return replace(quantity(unit, low, high), hint=hint)


Volts = Annotated[float, _plausible("V", 0.001, 1000, "a voltage")]
Amps = Annotated[float, _plausible("A", 1e-6, 100, "a current")]
Ohms = Annotated[float, _plausible("ohm", 0.001, 100e6, "a resistance")]
Farads = Annotated[float, _plausible("F", 1e-12, 0.1, "a capacitance")]
Henries = Annotated[float, _plausible("H", 10e-9, 0.1, "an inductance")]
Hertz = Annotated[float, _plausible("Hz", 1, 100e6, "a frequency")]
Seconds = Annotated[float, _plausible("s", 1e-9, 60, "a time")]
Tolerance = Annotated[float, quantity("%", 0, 0.8)]


def _flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false", "yes", "no", "on", "off"):
        raise ValueError("must be true or false")
    return word in ("true", "yes", "on")


Flag = Annotated[bool, Described(_flag, hint="true or false")]
