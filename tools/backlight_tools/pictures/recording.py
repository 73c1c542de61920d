"""All that happens on a bench, kept signal by signal. Times are in nanoseconds."""

import re
from collections import defaultdict
from types import ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

from backlight.text import describe_event
from backlight_sim.bench import Bench, Report
from backlight_sim.bus import Transfer
from backlight_sim.mcu.device import Device
from backlight_sim.trace import Entry
from backlight_sim.wave import Wave

from ..sim.session import printable

T = TypeVar("T")

_QUERIES = ("status", "info", "faults", "help", "json")  # they change nothing, and get no mark
_UNITS_SHOWN = ("V", "s")


class Steps(Generic[T]):
    """A value that holds until the next one. Of several in one instant, the last counts."""

    def __init__(self, time: int, value: T) -> None:
        self._steps = [(time, value)]

    @property
    def times(self) -> list[int]:
        return [time for time, _ in self._steps]

    @property
    def values(self) -> list[T]:
        return [value for _, value in self._steps]

    def add(self, time: int, value: T) -> None:
        steps = self._steps
        if value == steps[-1][1]:
            return
        if time != steps[-1][0]:
            steps.append((time, value))
        elif len(steps) > 1 and value == steps[-2][1]:
            steps.pop()
        else:
            steps[-1] = (time, value)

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
        if not (isinstance(bench.device, Device) and bench.device.booting):
            raise ValueError("a recording needs a simulated bench that was made with boot=False")
        self._device = bench.device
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
        self.active_high = {role for role, line in circuit.lines.items() if line.active_level}
        self.sda_free = {role: Steps(now, not bus.stuck) for role, bus in circuit.buses.items()}
        self.i2c: dict[str, list[Exchange]] = {role: [] for role in circuit.buses}
        self.vout = [(now, circuit.vout)]  # straight lines join these
        self.currents = {n: Steps(now, s.current) for n, s in circuit.leds.fitted.items()}
        self.state = Steps(now, "booting")
        self.marks: list[Mark] = []
        self._hz: dict[str, float] = defaultdict(float)
        self._typed = b""
        self._was_analog, circuit.trace.analog = circuit.trace.analog, True
        circuit.trace.listeners.append(self._take)
        self._await_firmware()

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
                self.state.add(time, name)
                self._await_firmware()
            case "cause":
                self.marks.append(Mark(time, "cause", self._cause(name, value)))
            case "typed":
                self._keys(time, value)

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

    def _await_firmware(self) -> None:
        """Subscribe to the controller as it is made.

        The serial port would not do: the shell starts after the light, and may be left out.
        """
        if self._device.runtime:
            self._device.runtime.sandbox.on_import["backlight.controller"] = self._tap

    def _tap(self, controller: ModuleType) -> None:
        make = controller.Backlight.__init__

        def made(light: Any, port: object) -> None:
            make(light, port)
            self._event({"event": "state", "state": light.state})
            light.subscribe(self._event)

        controller.Backlight.__init__ = made

    def _event(self, event: Report) -> None:
        if self._take not in self._circuit.trace.listeners:
            return
        now = self._circuit.clock.now
        if event["event"] == "state":
            self.state.add(now, event["state"])
        elif event["event"] == "fault":
            words = describe_event(event).removeprefix("! fault").strip()
            self.marks.append(Mark(now, "fault", words))
