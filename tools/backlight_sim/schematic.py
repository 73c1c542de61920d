"""What is soldered to the board: all that the simulator is told."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Schematic:
    """The sections of a board profile under the same keys, with quantities as SI floats.

    Keys that the profile leaves out are absent. Register settings are not read from here: the
    simulated IC learns them over its bus.
    """

    part: str
    pins: Mapping[str, int]
    parts: Mapping[str, float]
    supply: Mapping[str, Any]
    leds: Mapping[str, Any]
    chip: Mapping[str, Any] = field(default_factory=dict)
    mcu: Mapping[str, Any] = field(default_factory=dict)
    faults: Mapping[str, Any] = field(default_factory=dict)  # for the referee: what was opted in to
