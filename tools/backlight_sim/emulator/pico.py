"""The bench, with stock MicroPython on an emulated RP2040 in place of the simulated MCU."""

from collections.abc import Mapping
from pathlib import Path

from ..bench import Bench
from ..schematic import Schematic
from . import find_image, flash
from .board import Board, Packet


class EmulatedPico(Bench):
    """`files` is the device's whole tree. Time-stamped pin edges are in `circuit.trace`."""

    def __init__(
        self,
        schematic: Schematic,
        files: Mapping[str, str | bytes],
        corner: str = "typ",
        readings: Mapping[str, str] | None = None,
        *,
        image: Path | None = None,
        boot: bool = True,
    ) -> None:
        image = image or find_image()
        super().__init__(schematic, {}, corner, readings, boot=False)
        self.device.power_off()
        self.board = Board(self.circuit, image, self._receive)
        self.device = self._console = self.board  # type: ignore[assignment]
        flash.write_files(self.board.mcu.flash, files)
        self.board.reset(power_on=True)
        if boot:
            self._finish_boot()

    @property
    def serial(self) -> list[Packet]:
        """All that has crossed the USB port, with its time."""
        return self.board.serial

    @property
    def host_reading(self) -> bool:
        return True

    @host_reading.setter
    def host_reading(self, reading: bool) -> None:
        if not reading:
            raise NotImplementedError("the emulated USB host always reads")

    def read_file(self, path: str) -> bytes:
        return flash.read_file(self.board.mcu.flash, path)
