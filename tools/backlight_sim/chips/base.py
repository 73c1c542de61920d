"""What every simulated IC is built on.

After any change, and whenever a timer asks, the circuit makes a pass: it calls `Chip.update`,
which looks at the pins and voltages as they are and says what the IC does now. No model
schedules callbacks. These parts book the next pass by themselves, if used in every pass:

    timing.Countdown     a condition that has to last; with rate=duty, only while PWM is high
    timing.Stretch       a flag that outlasts its condition
    pins.PulseFilter     a verdict that needs one unbroken stretch of PWM high
    analog.Comparator    hysteresis, on a number or on VOUT (`self.output`)
    analog.Filtered      ADIM behind its RC filter
    String.pin_above     a comparator on an LED pin

A pass tells each string what to sink (`String.sink`), calls `output.regulate` if the converter
switches (`String.vout_for` gives the target), sets `FailLine.asserted`, and puts the rules to the
referee. If it changes state that it has already used, it calls `agenda.again()`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from ..analog import Filtered
from ..causes import Cause
from ..pins import FailLine, Input
from ..referee import Rule
from ..wave import LOW, Wave

if TYPE_CHECKING:
    from ..circuit import Circuit

CORNERS = ("min", "typ", "max")
ASSUMED_C_ADIM = 470e-9


class Chip(ABC):
    RULES: ClassVar[tuple[Rule, ...]] = ()
    # Where the datasheet can be read in several ways: name -> choices, the default first.
    READINGS: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Faults that are simply there or not: name -> help. Each is a cause, and shows in `injected`.
    FAULTS: ClassVar[Mapping[str, str]] = {}
    SENSES_TEMPERATURE: ClassVar[bool] = False  # offers `temp`; read circuit.temperature

    def __init__(self, circuit: "Circuit", corner: str, readings: Mapping[str, str]) -> None:
        if corner not in CORNERS:
            raise ValueError(f"unknown corner {corner!r}: choose from {', '.join(CORNERS)}")
        for name, choice in readings.items():
            if name not in self.READINGS:
                known = ", ".join(self.READINGS) or "none"
                raise ValueError(f"unknown reading {name!r}: this IC has {known}")
            if choice not in self.READINGS[name]:
                choices = " or ".join(self.READINGS[name])
                raise ValueError(f"reading {name} is {choices}, not {choice!r}")
        self.corner = corner
        self.readings = {name: choices[0] for name, choices in self.READINGS.items()} | {**readings}
        self.circuit = circuit
        self.schematic = circuit.schematic
        self.clock = circuit.clock
        self.agenda = circuit.agenda
        self.output = circuit.output
        self.leds = circuit.leds
        self.referee = circuit.referee
        self.injected: set[str] = set()
        self.build()

    @abstractmethod
    def build(self) -> None:
        """Claim pins and set up state, with the supplies settled and every pin idle."""

    @abstractmethod
    def update(self) -> None:
        """One pass."""

    @abstractmethod
    def describe(self) -> str:
        """The IC's state in a few words, for a person."""

    def causes(self) -> list[Cause]:
        """Faults beyond those of every board. Extend it for any that take arguments."""
        return [
            Cause(name, text, partial(self.injected.add, name))
            for name, text in self.FAULTS.items()
        ]

    def heal(self) -> None:
        self.injected.clear()

    def pick(self, low: float, typical: float, high: float) -> float:
        """A time or a threshold, from the datasheet's min, typ and max columns."""
        return (low, typical, high)[CORNERS.index(self.corner)]

    def pick_rate(self, low: float, typical: float, high: float) -> float:
        """A frequency or a charging current: the max corner, being the slowest, takes `low`."""
        return self.pick(high, typical, low)

    def input(self, role: str, idle: Wave = LOW) -> Input:
        """An input pin. If the board does not wire it to the MCU, it stays at `idle`."""
        return self.circuit.inputs.setdefault(role, Input(self.clock, idle))

    def fail_line(self, role: str, active_level: bool = False) -> FailLine:
        return self.circuit.lines.setdefault(role, FailLine(self.agenda, active_level))

    def adim_filter(self, ohms: float) -> Filtered:
        return Filtered(self.agenda, ohms, self.schematic.parts.get("c_adim", ASSUMED_C_ADIM))

    def divider(self, name: str) -> float:
        """Volts across the divider r_NAME_top, r_NAME_bottom for each volt on its tap."""
        parts = self.schematic.parts
        return 1 + parts[f"r_{name}_top"] / parts[f"r_{name}_bottom"]
