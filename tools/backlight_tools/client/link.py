"""Lines over a serial port that may vanish."""

import re
import time

from .. import serial_ports
from ..errors import UserError
from .errors import AtPrompt, Disconnected

POLL_S = 0.05
_WRITE_TIMEOUT_S = 2
_LONGEST_LINE = 65536  # noise at a wrong baud rate may never hold a line end
_TITLE = re.compile(rb"\x1b\].*?\x1b\\")  # CircuitPython sets the terminal's title


class Link:
    def __init__(self, port: str | None, baud: int) -> None:
        try:
            self.port = serial_ports.find(port)
            self._serial = serial_ports.open(self.port, baud)
        except UserError as error:
            raise Disconnected(str(error)) from None
        self._buffer = b""
        try:
            self._serial.timeout = POLL_S
            self._serial.write_timeout = _WRITE_TIMEOUT_S
        except OSError as error:
            self.close()
            raise self._lost() from error

    def close(self) -> None:
        serial_ports.close(self._serial)

    def write(self, line: str) -> None:
        """Ctrl-U goes first, to erase whatever was left half typed on the device."""
        try:
            self._serial.write(b"\x15" + line.encode() + b"\r")
        except OSError as error:
            raise self._lost() from error

    def read(self, deadline: float) -> str | None:
        """The next line as a terminal would show it, or None once `deadline` has passed."""
        while b"\n" not in self._buffer:
            late = time.monotonic() >= deadline
            try:
                waiting = self._serial.in_waiting
                data = self._serial.read(waiting if late else waiting or 1)
            except OSError as error:
                raise self._lost() from error
            self._buffer = _TITLE.sub(b"", self._buffer[-_LONGEST_LINE:] + data)
            if not data and self._buffer == b">>> ":
                self._buffer = b""
                raise AtPrompt(
                    f"the board on {self.port} is at Python's >>> prompt, so the firmware is not "
                    "running; reset the board, or press Ctrl-D in a terminal"
                )
            if late and b"\n" not in self._buffer:
                return None
        line, _, self._buffer = self._buffer.partition(b"\n")
        return line.rstrip(b"\r").rpartition(b"\r")[2].decode(errors="replace")

    def _lost(self) -> Disconnected:
        return Disconnected(f"lost the connection to {self.port}")
