"""Physical faults by name: the type, and those that any board can suffer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from .clock import SECOND
from .pins import FailLine

if TYPE_CHECKING:
    from .circuit import Circuit

T = TypeVar("T")


@dataclass(frozen=True)
class Cause:
    """`usage` reads like "short STRING [LEDS]": an argument in brackets may be left out.

    `arguments` has the kind of each: "string", "count", or a unit such as "V", "s", "degC".
    """

    usage: str
    help: str
    apply: Callable[..., None]
    arguments: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.usage.split()[0]

    @property
    def required(self) -> int:
        return len(self.arguments) - self.usage.count("[")

    def per_ic(self, ics: int) -> "Cause":
        """On a board with two ICs, a last argument may say which one suffers."""
        if ics == 1:
            return self
        text = f"{self.help} (IC 1 is the master, 2 the slave; both if left out)"
        return Cause(f"{self.usage} [IC]", text, self.apply, (*self.arguments, "count"))


def of_ic(parts: Sequence[T], ic: int | None) -> Sequence[T]:
    """Of parts that each IC has one of, that IC's, or all."""
    if ic is None:
        return parts
    if not isinstance(ic, int) or not 1 <= ic <= len(parts):
        raise ValueError(f"there is no IC {ic}: 1 is the master and 2 the slave")
    return [parts[ic - 1]]


def duration_ns(seconds: float) -> int:
    if not 1e-9 <= seconds < math.inf:
        raise ValueError(f"a duration must be 1 ns or more, not {seconds} s")
    return round(seconds * SECOND)


def common_causes(circuit: "Circuit") -> list[Cause]:
    leds = circuit.leds
    causes = [
        Cause("open STRING", "break a string", leds.open, ("string",)),
        Cause("short STRING [LEDS]", "bridge LEDs of a string", leds.short, ("string", "count")),
        Cause("ground STRING", "short a string's cathode to ground", leds.ground, ("string",)),
        Cause("vin VOLTS", "change the input supply", circuit.set_vin, ("V",)),
        Cause(
            "output_short",
            "short VOUT to ground",
            partial(setattr, circuit.output, "shorted", True),
        ),
    ]
    if circuit.chip.SENSES_TEMPERATURE:
        causes.append(Cause("temp DEGREES", "heat the die", circuit.set_temperature, ("degC",)))
    for role, line in circuit.lines.items():
        if role in circuit.schematic.pins:
            causes += _wire_causes(role, line)
    if circuit.buses:
        causes += _bus_causes(circuit)
    return causes


def _wire_causes(role: str, line: FailLine) -> list[Cause]:
    def glitch(seconds: float) -> None:
        line.glitch(duration_ns(seconds))

    name = role.upper()
    return [
        Cause(f"{role}_glitch WIDTH", f"put a noise pulse on {name}", glitch, ("s",)),
        Cause(f"{role}_cut", f"cut the {name} wire", partial(setattr, line, "cut", True)),
    ]


def _bus_causes(circuit: "Circuit") -> list[Cause]:
    buses = list(circuit.buses.values())

    def spoil(counter: str, default: int) -> Callable[..., None]:
        def apply(count: int = default, ic: int | None = None) -> None:
            if not isinstance(count, int) or count < 1:
                raise ValueError(f"the count must be 1 or more, not {count}")
            for bus in of_ic(buses, ic):
                setattr(bus, counter, count)

        return apply

    def stick(ic: int | None = None) -> None:
        for bus in of_ic(buses, ic):
            bus.clocks_owed = math.inf

    counted = [
        ("bus_nack [TRANSFERS]", "lose the next I2C transfers", "nacks", 1),
        ("bus_timeout [TRANSFERS]", "stall the next I2C transfers", "timeouts", 1),
        ("bus_bad_read [TRANSFERS]", "flip a bit in the next I2C reads", "corrupt_reads", 1),
        ("bus_bad_write [TRANSFERS]", "flip a bit in the next I2C writes", "corrupt_writes", 1),
        ("bus_hung [PULSES]", "hold SDA low until SCL is clocked", "clocks_owed", 9),
    ]
    causes = [Cause(usage, text, spoil(name, n), ("count",)) for usage, text, name, n in counted]
    causes.append(Cause("bus_stuck", "hold SDA low for good", stick))
    return [cause.per_ic(len(buses)) for cause in causes]
