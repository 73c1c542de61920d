"""The shell's JSON as typed values. The fields are those of docs/shell.md."""

import time
from dataclasses import dataclass, field
from typing import Any, Literal, Self

Report = dict[str, Any]
State = Literal[
    "off", "starting", "on", "degraded", "stopping", "diagnosing", "recovering", "lockout"
]


@dataclass(frozen=True)
class Fault:
    causes: list[str]
    strings: list[int]
    intermittent: bool = False

    @classmethod
    def parse(cls, report: Report) -> Self:
        return cls(report["causes"], report["strings"], report.get("intermittent", False))


@dataclass(frozen=True)
class Status:
    state: State
    brightness: float
    level: float
    output: float
    strings: list[int]
    blind: list[str]
    faults: list[Fault]
    retries_left: int
    storage: str
    lines: dict[str, bool] = field(default_factory=dict)  # older firmware sends none

    @classmethod
    def parse(cls, report: Report) -> Self:
        """Fields that a newer firmware adds are left out."""
        known = {name: report[name] for name in cls.__dataclass_fields__ if name in report}
        known["faults"] = [Fault.parse(fault) for fault in report["faults"]]
        return cls(**known)


@dataclass(frozen=True)
class Event:
    """`time` is the host's `time.time()` when it was read from the port."""

    kind: str
    data: Report = field(default_factory=dict)
    time: float = field(default_factory=time.time, compare=False)

    def report(self) -> Report:
        return {"event": self.kind, **self.data}
