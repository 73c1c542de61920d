"""What is wrong with a profile, and how that is put to the user."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..errors import UserError

_MAX_SHOWN = 60


class Problem(NamedTuple):
    key: str  # such as "pins.adim"; empty for the file as a whole
    message: str  # the cause, then the fix


class RuleError(Exception):
    """Raised by a rule that refuses the profile."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(f"{key}: {message}")
        self.problem = Problem(key, message)


class ProfileError(UserError):
    def __init__(
        self,
        origin: str,
        problems: Iterable[Problem],
        document: Mapping[str, Any] | None = None,
        key_lines: Mapping[str, int] | None = None,
    ) -> None:
        self.problems = list(dict.fromkeys(problems))
        self.key_lines = key_lines or {}
        lines = [self._place(each) + _describe(each, document or {}) for each in self.problems]
        if len(lines) > 1:
            lines.insert(0, f"{len(lines)} problems")
        super().__init__(f"{origin}: " + "\n  ".join(lines))

    def line_of(self, problem: Problem) -> int | None:
        """For a key that the file lacks, its section's line. None if that is absent too."""
        return self.key_lines.get(problem.key, self.key_lines.get(problem.key.partition(".")[0]))

    def _place(self, problem: Problem) -> str:
        line = self.line_of(problem) if problem.key else None
        return f"line {line}: " if line else ""


def _describe(problem: Problem, document: Mapping[str, Any]) -> str:
    if not problem.key:
        return problem.message
    value: Any = document
    for name in problem.key.split(".", 1):
        value = value.get(name) if isinstance(value, Mapping) else None
    subject = _printable(problem.key)
    if value is not None and not isinstance(value, Mapping):
        subject += " = " + _printable(json.dumps(value, ensure_ascii=False, default=str))
    return f"{subject}: {problem.message}"


def _printable(text: str) -> str:
    shown = "".join(char if char.isprintable() else "?" for char in text[:_MAX_SHOWN])
    return shown + "..." * (len(text) > _MAX_SHOWN)
