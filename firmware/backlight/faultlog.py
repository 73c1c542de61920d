"""The last faults, which of them stand, and the events that have yet to be announced."""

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
        self.boot = 0
        self.uptime_s = 0
        self.count = 1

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
        report["boot"] = self.boot
        report["uptime_s"] = self.uptime_s
        report["count"] = self.count
        return report


class FaultLog:
    def __init__(self) -> None:
        self.entries: list[Fault] = []  # oldest first
        self.dropped: list[Fault] = []  # they stand until their strings are brought back
        self.active: list[Fault] = []  # they stand until the light is back
        self.pending: Fault | None = None  # under diagnosis; it is saved in case that is cut short
        self.events: list[Report] = []
        self.boot = 1
        self.uptime_s = 0
        self.added = 0  # for noticing a change

    def standing(self) -> list[Fault]:
        return self.dropped + ([self.pending] if self.pending else self.active)

    def stamp(self, fault: Fault) -> Fault:
        fault.boot = self.boot
        fault.uptime_s = self.uptime_s
        return fault

    def record(self, fault: Fault) -> Fault:
        """A repeat of the last fault only counts, so that chatter cannot push the others out."""
        entries = self.entries
        event = fault.event()
        if entries and entries[-1].boot == self.boot and entries[-1].event() == event:
            fault.count = min(entries.pop().count + 1, 0xFFFF)
        entries.append(self.stamp(fault))
        del entries[:-CAPACITY]
        self.added += 1
        self.events.append(event)
        return fault

    def stand(self, faults: list[Fault]) -> None:
        """A retry can show the same damage under another name, so both names stand."""
        causes = [cause for fault in faults for cause in fault.causes]
        self.active = [old for old in self.active if not any(c in causes for c in old.causes)]
        self.active += [self.record(fault) for fault in faults]

    def conclude(self, probes: int, found: list[Fault]) -> None:
        faults = [fault.brief() for fault in found]
        self.events.append({"event": "diagnosis", "probes": probes, "faults": faults})
