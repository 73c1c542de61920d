"""Numbers and names as people type them, without floating point."""

from .curve import FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_FADE_DIGITS = {"s": 3, "ms": 0}


def decimal(text: str, digits: int) -> "int | None":
    """A plain number times 10**digits, rounded up; None if it is not one. A comma is a point."""
    parts = text.replace(",", ".").split(".")
    whole = parts[0]
    fraction = parts[1] if len(parts) == 2 else ""
    figures = whole + fraction
    if len(parts) > 2 or not figures or figures.strip("0123456789"):
        return None
    value = int("0" + whole + (fraction + "0" * digits)[:digits], 10)
    return value + 1 if fraction[digits:].strip("0") else value


def split_unit(text: str) -> tuple[str, str]:
    unit = text.lstrip("0123456789.,")
    return text[: len(text) - len(unit)], unit.strip()


def level_and_fade(text: str) -> "tuple[int, int | None]":
    """The arguments of `set`, in millionths and ms."""
    if 0 < len(text) < 3 and not text.strip("0123456789"):  # the usual case, quickly
        return int(text, 10) * 10_000, None
    words = text.replace("%", " % ").split()
    if not words:
        raise ValueError("set needs a level: 0 to 100, or min")
    word = words.pop(0)
    level = 1 if word == "min" else FULL if word == "max" else decimal(word, 4)
    if level is None or level > FULL:
        raise ValueError(f"'{word}' is no level; use 0 to 100, or min")
    if words and words[0] == "%":
        words.pop(0)
    return level, fade_ms(" ".join(words))


def fade_ms(text: str) -> "int | None":
    if not text:
        return None
    number, unit = split_unit(text)
    value = decimal(number, _FADE_DIGITS.get(unit, 0))
    if value is None or (unit not in _FADE_DIGITS and (unit or value)):
        raise ValueError(f"'{text}' is no fade time; use 0, or a time such as 300ms or 2s")
    return value


def nearest(word: str, names: "Iterable[str]") -> str:
    """The name that shares most letters and letter pairs with a word, for its length."""
    word = " " + word[:12] + " "
    best = ""
    best_score = -1
    for name in sorted(names):
        padded = " " + name + " "
        shared = 0
        for index in range(len(word) - 1):
            shared += (word[index] in name) + (word[index : index + 2] in padded)
        score = shared * 1000 // (len(word) + len(padded))
        if score > best_score:
            best, best_score = name, score
    return best
