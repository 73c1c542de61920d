"""All that happens on a bench, kept signal by signal. Times are in nanoseconds."""

import json
import re
from collections import defaultdict
from typing import Any, Generic, NamedTuple, TypeVar

from backlight_sim.bench import Bench
from backlight_sim.bus import Transfer
from backlight_sim.trace import Entry
from backlight_sim.wave import Wave

from ..sim.session import printable

T = TypeVar("T")

_QUERIES = ("status", "info", "faults", "help", "json")  # they change nothing, and get no mark
_UNITS_SHOWN = ("V", "s")


class Steps(Generic[T]):
    """A value that holds until the next one. Of several in one instant, the last counts."""

    def __init__(self, time: int, value: T) -> None:
        self.times = [time]
        self.values = [value]

    def add(self, time: int, value: T) -> None:
        if time == self.times[-1]:
            self.times.pop()
            self.values.pop()
        if not self.values or value != self.values[-1]:
            self.times.append(time)
            self.values.append(value)

    def spans(self, end: int) -> list[tuple[int, int, T]]:
        return list(zip(self.times, [*self.times[1:], end], self.values, strict=True))


class Mark(NamedTuple):
    time: int
    kind: str  # command, cause, fault or rule
    text: str


class Exchange(NamedTuple):
    end: int
    hz: float
    transfer: Transfer


class Recording:
    """It listens to the trace, whose own memory is bounded, from now until `stop`."""

    def __init__(self, bench: Bench, title: str) -> None:
        circuit = self._circuit = bench.circuit
        now = self.start = self.end = bench.clock.now
        wired = circuit.schematic.pins
        self.title = title
        self.part = circuit.schematic.part
        self.corner = circuit.chip.corner
        self.waves: dict[str, Steps[Wave]] = {
            role: Steps(now, circuit.inputs[role].wave) for role in wired if role in circuit.inputs
        }
        self.flags = {role: Steps(now, line.level()) for role, line in circuit.lines.items()}
        self.sda_free = {role: Steps(now, not bus.stuck) for role, bus in circuit.buses.items()}
        self.i2c: dict[str, list[Exchange]] = {role: [] for role in circuit.buses}
        self.vout = [(now, circuit.vout)]  # straight lines join these
        self.currents = {n: Steps(now, s.current) for n, s in circuit.leds.fitted.items()}
        self.state = Steps(now, "booting" if bench.device.booting else "off")
        self.marks: list[Mark] = []
        self._hz: dict[str, float] = defaultdict(float)
        self._typed = b""
        self._was_analog, circuit.trace.analog = circuit.trace.analog, True
        circuit.trace.listeners.append(self._take)

    def stop(self) -> None:
        circuit = self._circuit
        circuit.trace.listeners.remove(self._take)
        circuit.trace.analog = self._was_analog
        self.end = max(circuit.clock.now, self.start + 1)
        self.vout.append((self.end, circuit.vout))
        for broken in circuit.referee.broken:
            if broken.time_ns >= self.start:
                self.marks.append(Mark(broken.time_ns, "rule", f"rule broken: {broken.rule}"))

    def _take(self, entry: Entry) -> None:
        time, kind, name, value = entry
        match kind:
            case "current":
                self.currents[int(name)].add(time, value)
            case "vout":
                if len(self.vout) > 1 and self.vout[-2][1] == self.vout[-1][1] == value:
                    self.vout.pop()
                self.vout.append((time, value))
            case "wave":
                idle = self._circuit.inputs[name].idle
                self.waves.setdefault(name, Steps(self.start, idle)).add(time, value)
            case "level" if name in self.flags:
                self.flags[name].add(time, value)
            case "level":
                self.sda_free[name].add(time, value)
            case "i2c_hz":
                self._hz[name] = value
            case "i2c":
                self.i2c[name].append(Exchange(time, self._hz[name], value))
            case "mcu":
                self.state.add(time, "off" if name == "running" else name)
            case "cause":
                self.marks.append(Mark(time, "cause", self._cause(name, value)))
            case "serial" if name == "in":
                self._keys(time, value)
            case "serial":
                self._event(time, value.rstrip(b"\r").rpartition(b"\r")[2].decode(errors="replace"))

    def _cause(self, name: str, values: tuple[float, ...]) -> str:
        kinds = self._circuit.causes[name].arguments if values else ()
        units = [kind if kind in _UNITS_SHOWN else "" for kind in kinds]
        return " ".join(["sim", name, *(f"{v:g}{u}" for v, u in zip(values, units, strict=False))])

    def _keys(self, time: int, data: bytes) -> None:
        for key in re.findall(rb".", data, re.DOTALL):
            if key in b"\r\n":
                text, self._typed = printable(self._typed), b""
                if text and text.split()[0].lower() not in _QUERIES:
                    self.marks.append(Mark(time, "command", text))
            elif key in b"\b\x7f":
                self._typed = self._typed[:-1]
            elif key in b"\x03\x04\x15":
                self._typed = b""
                if key == b"\x03":
                    self.marks.append(Mark(time, "command", "Ctrl-C"))
            else:
                self._typed = self._typed[:256] + key

    def _event(self, time: int, line: str) -> None:
        kind, text = _announcement(line)
        if kind == "state":
            self.state.add(time, text)
        elif kind == "fault":
            self.marks.append(Mark(time, "fault", text))


def _announcement(line: str) -> tuple[str, str]:
    """The kind and the words of an event, the same from text as from JSON."""
    if line.startswith("{") and '"event"' in line:
        from backlight.text import describe_event

        try:
            event: dict[str, Any] = json.loads(line)
            line = describe_event(event).rstrip()
        except (ValueError, KeyError):  # cut short by a reset, or only a reply that has the word
            return "", ""
    found = re.match(r"! (state|fault) (.+)", line)
    return (found[1], found[2]) if found else ("", "")
