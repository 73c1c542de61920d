"""Errors that the user can put right, as opposed to bugs."""

import difflib
from collections.abc import Iterable


class UserError(Exception):
    """Shown as its message alone, with no traceback."""


def nearest(word: str, names: Iterable[str]) -> str | None:
    """The name that `word` is most likely a slip for."""
    by_lower = {name.lower(): name for name in names}
    matches = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return by_lower[matches[0]] if matches else None


def suggest(word: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest name, or else all of them."""
    names = list(names)
    match = nearest(word, names)
    return f"did you mean {match}?" if match else f"use one of: {', '.join(names)}"
