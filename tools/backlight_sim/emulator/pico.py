"""The bench, with stock MicroPython on an emulated RP2040 in place of the simulated MCU."""

from collections.abc import Mapping
from pathlib import Path

from ..bench import Bench
from ..schematic import Schematic
from . import find_image, flash
from .board import Board, Packet


class EmulatedPico(Bench):
    """`files` is the device's whole tree. Time-stamped pin edges are in `circuit.trace`."""

    runtime = "micropython"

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
        self._image = image or find_image(self.runtime)
        super().__init__(schematic, files, corner, readings, boot=boot)

    def _make_device(
        self, files: Mapping[str, str | bytes], ticks_start_ms: int
    ) -> tuple[Board, Board]:
        self.board = Board(self.circuit, self._image, self._receive)
        if files:  # or else the image may bring a filesystem of its own
            flash.write_files(self.board.mcu.flash, files)
        return self.board, self.board

    @property
    def serial(self) -> list[Packet]:
        """All that has crossed the USB port, with its time."""
        return self.board.serial

    def read_file(self, path: str) -> bytes:
        return flash.read_file(self.board.mcu.flash, path)
