"""What is known of a board, gathered from its events."""

import time

from backlight.text import describe, describe_event

from ..client.reports import Event, Report

_KEPT = 100


class Facts:
    """Values are replaced and never changed in place, since another thread draws them."""

    def __init__(self) -> None:
        self.port = ""
        self.info: Report = {}
        self.status: Report = {}
        self.log: list[Report] = []
        self.events: list[tuple[str, Event]] = []  # with the time to show
        self.heard_at: float | None = None  # when the status came
        self.trouble = ""

    def take(self, event: Event, stamp: str = "") -> None:
        kind, data = event.kind, event.data
        if kind == "status":
            self.status, self.heard_at, self.trouble = data, event.time, ""
        elif kind == "info":
            self.info = data
        elif kind == "faults":
            self.log = data["faults"]
        else:
            self.events = [*self.events[-_KEPT:], (stamp or clock(event.time), event)]
            if kind in ("connected", "reconnected"):
                self.port = data["port"]
            elif kind in ("waiting", "disconnected"):
                self.trouble = data["reason"]


def clock(seconds: float) -> str:
    return time.strftime("%H:%M:%S", time.localtime(seconds))


def one_line(event: Event) -> str:
    if event.kind == "status":
        shown = {key: event.data[key] for key in ("state", "brightness", "faults")}
        return "status " + ", ".join(describe(shown).splitlines())
    if event.kind == "text":
        return str(event.data["line"])
    return describe_event(event.report()).removeprefix("! ").strip() if event.data else event.kind
