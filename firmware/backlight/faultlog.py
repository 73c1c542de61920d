"""The last faults, and which of them stand."""

from .protection import string_numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ._types import Report

CAPACITY = 32


class Fault:
    def __init__(
        self, causes: "Sequence[str]", strings: int = 0, lines: int = 0, intermittent: bool = False
    ) -> None:
        self.causes = list(causes)
        self.strings = strings
        self.lines = lines
        self.intermittent = intermittent
        self.uptime_s = 0
        self.count = 1

    def same_as(self, other: "Fault") -> bool:
        return self.event() == other.event()

    def brief(self) -> "Report":
        return {"causes": list(self.causes), "strings": string_numbers(self.strings)}

    def event(self) -> "Report":
        report = self.brief()
        report["event"] = "fault"
        if self.intermittent:
            report["intermittent"] = True
        return report

    def full(self) -> "Report":
        report = self.brief()
        report["intermittent"] = self.intermittent
        report["uptime_s"] = self.uptime_s
        report["count"] = self.count
        return report


class FaultLog:
    def __init__(self) -> None:
        self.entries: list[Fault] = []  # oldest first
        self.active: list[Fault] = []

    def stand(self, fault: Fault) -> None:
        """A retry can show the same damage under another name, so both names stand."""
        self.active = [
            older for older in self.active if not any(c in fault.causes for c in older.causes)
        ] + [fault]

    def add(self, fault: Fault, uptime_s: int) -> None:
        """A repeat of the last fault only counts, so that chatter cannot push the others out."""
        entries = self.entries
        if entries and entries[-1].same_as(fault):
            fault.count = min(entries.pop().count + 1, 0xFFFF)
        fault.uptime_s = uptime_s
        entries.append(fault)
        del entries[:-CAPACITY]
