"""The bench, with stock CircuitPython on an emulated RP2040."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from ..circuit import Circuit
from ..clock import MS
from ..mcu.console import CTRL_C
from . import fat
from .board import Board, DeviceError
from .pico import EmulatedPico
from .spin import SpinTimer

_RESET_RECOVERY_NS = 10 * MS  # USB 2.0, section 9.2.6.2
_GREETING_NS = 55 * MS  # CircuitPython waits 50 ms before it first writes to an open port
_IDLE_WITHIN_NS = MS
_STATUS_BAR = re.compile(rb"\x1b\]0;.*?\x1b\\")


class CircuitPythonBoard(Board):
    """Its console is the UART. The USB port shows whether code.py runs, and how it ended."""

    def __init__(self, circuit: Circuit, image: Path, deliver: Callable[[bytes], None]) -> None:
        super().__init__(circuit, image, lambda data: None)
        self.uart.on_data = deliver
        self.timer = SpinTimer(self.engine)
        # rp2040py's host sends its first request straight after the bus reset, and it gets lost.
        controller = self.mcu.usb_ctrl
        recovered = self.engine.clock.create_alarm(controller.on_reset_received)
        controller.on_reset_received = lambda: recovered.schedule(_RESET_RECOVERY_NS)
        self._began_ns = 0.0
        self.usb.on_device_connected = self._begin

    @property
    def booting(self) -> bool:
        """Until code.py has ended, or idles as asyncio does. Any other sleep may be the boot's."""
        idled = self.usb.dtr and self.timer.spun_at_ns > self._began_ns + _GREETING_NS
        self._started = self._started or idled or not self.running
        return not self._started

    @property
    def busy(self) -> bool:
        spinning = self.engine.clock.nanos - self.timer.spun_at_ns < _IDLE_WITHIN_NS
        return self.uart.busy or (super().busy and not spinning)

    @property
    def incoming(self) -> bytes:
        return bytes(self.uart.unsent)

    def type(self, data: bytes) -> None:
        self.uart.type(data)

    def soft_reset(self, main: bool = True) -> None:
        if not main:
            raise NotImplementedError("CircuitPython's soft reset always runs code.py")
        super().soft_reset()

    def _begin(self) -> None:
        self._began_ns = self.engine.clock.nanos

    def _count_boot(self) -> None:
        super()._count_boot()
        self._begin()

    def _read_line(self, line: bytes) -> None:
        line = _STATUS_BAR.sub(b"", line)
        if line == b"soft reboot":
            self._count_boot()
        elif line == b"Code done running.":
            self.running = False
        elif line.startswith(b"Running in safe mode"):
            self.running = False
            self.crashes.append(DeviceError(line.decode()))
        else:
            super()._read_line(line)


class CircuitPythonPico(EmulatedPico):
    """`send`, `type` and `read` use the UART; Ctrl-C and Ctrl-D go over USB."""

    runtime = "circuitpython"

    def _make_device(
        self, files: Mapping[str, str | bytes], ticks_start_ms: int
    ) -> tuple[Board, Board]:
        self.board = CircuitPythonBoard(self.circuit, self._image, self._receive)
        fat.write_files(self.board.mcu.flash, files)
        return self.board, self.board

    def read_file(self, path: str) -> bytes:
        return fat.read_file(self.board.mcu.flash, path)

    def ctrl_c(self) -> None:
        self.board.type_on_usb(bytes([CTRL_C]))
        self._poll(lambda: not self.running, seconds=1)

    def finish_boot(self) -> None:
        """CircuitPython waits for over two seconds before it runs code.py."""
        if not self._poll(lambda: not self.device.booting, seconds=10):
            raise self._failure("code.py was not seen to idle; CircuitPython 9.1 is known to work")
