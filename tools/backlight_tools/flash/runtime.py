"""Whether a board, or a runtime's image, is what the profile asks for."""

import re
from typing import NamedTuple

from ..errors import UserError
from ..profile import AnyProfile

_NAMES = {"micropython": "MicroPython", "circuitpython": "CircuitPython"}
_OLDEST = {"micropython": (1, 23), "circuitpython": (9, 0)}


class Runtime(NamedTuple):
    name: str
    version: str
    machine: str  # "Raspberry Pi Pico with RP2040"

    def __str__(self) -> str:
        return f"{_NAMES.get(self.name, self.name)} {self.version}"

    @property
    def mcu(self) -> str:
        """As `mcu.target` spells it. Boards write ESP32S3, ESP32-S3, ESP32-D0WD, RP2350-RISCV."""
        chip = self.machine.rpartition(" with ")[2].lower().replace("-", "")
        known = re.match(r"rp2040|rp2350|esp32([schp]\d+)?", chip)
        return known[0] if known else chip

    def check(self, profile: AnyProfile, where: str) -> None:
        target = profile.target
        wanted, oldest = _NAMES[target.runtime], _OLDEST[target.runtime]
        if self.name != target.runtime:
            raise UserError(
                f"{where} has {self}, but {profile.name} is for {wanted}; "
                f"use {wanted}, or a profile with another mcu.runtime"
            )
        if self.mcu != target.name:
            raise UserError(
                f"{where} is for the {self.mcu}, but {profile.name} is for the {target.name}; "
                "use the right one, or a profile with another mcu.target"
            )
        if tuple(map(int, re.findall(r"\d+", self.version)[:2])) < oldest:
            raise UserError(
                f"{where} has {self}; the firmware needs {wanted} {oldest[0]}.{oldest[1]} or later"
            )
