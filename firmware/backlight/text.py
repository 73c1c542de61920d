"""Reports and events for a person to read."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._types import Report

_FIRST = ("state", "brightness", "board", "chip")  # MicroPython's dicts keep no order
_PERCENT = ("brightness", "level", "output", "min_brightness")


def describe(report: "Report") -> str:
    lines: list[str] = []
    for key in [key for key in _FIRST if key in report] + sorted(set(report) - set(_FIRST)):
        value = report[key]
        if key == "help":
            lines += value
        elif key in ("printed", "result"):
            lines += value.rstrip("\n").split("\n")
        elif key == "registers":
            lines += [f"{name}: {_plain(value[name])}" for name in sorted(value)]
        elif key == "lines":
            levels = [pin + (" asserted" if value[pin] else " released") for pin in sorted(value)]
            lines.append("lines: " + (", ".join(levels) or "none"))
        elif key == "faults" and value:
            lines += ["fault: " + describe_fault(fault) for fault in value]
        else:
            lines.append(f"{key}: {_plain(value)}{' %' if key in _PERCENT else ''}")
    return "\r\n".join(lines) + "\r\n"


def describe_event(event: "Report") -> str:
    kind = event["event"]
    if kind == "fault":
        return f"! fault {describe_fault(event)}\r\n"
    if kind == "diagnosis":
        found = "; ".join(describe_fault(fault) for fault in event["faults"]) or "no fault"
        return f"! diagnosis: {found} (probes: {event['probes']})\r\n"
    return f"! {kind} {_plain([event[key] for key in sorted(event) if key != 'event'])}\r\n"


def _plain(value: "Any") -> str:
    if isinstance(value, list):
        return " ".join(str(item) for item in value) or "none"
    return str(value)


def describe_fault(fault: "Report") -> str:
    text = " or ".join(fault["causes"])
    strings = fault["strings"]
    if strings:
        text += f" on string{'s' if len(strings) > 1 else ''} {_plain(strings)}"
    if fault.get("intermittent"):
        text += ", intermittent"
    if "count" in fault:
        text += f" (boot {fault['boot']}, at {fault['uptime_s']} s, {fault['count']}x)"
    return text
