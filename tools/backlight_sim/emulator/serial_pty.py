"""The emulated Pico's USB serial port as a pseudo-terminal, for mpremote and its like."""

import contextlib
import os
import select
import time
import tty
from collections.abc import Callable
from typing import Self

from .pico import EmulatedPico

_STEP_MS = 1


class SerialPty:
    """The Pico runs only inside `serve_until`, so the program that opens `path` is another process.

    Unlike a real port, this one stays in place while the board resets.
    """

    def __init__(self, pico: EmulatedPico) -> None:
        self._pico = pico
        # The far end stays open here too, or reads would fail between two programs.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self._far)
        self._unsent = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._near)
        os.close(self._far)

    def serve_until(self, done: Callable[[], object], seconds: float) -> None:
        """`seconds` is real time, which the board's time never outruns."""
        deadline = time.monotonic() + seconds
        while not done():
            began = time.monotonic()
            if began > deadline:
                raise TimeoutError(f"still serving {self.path} after {seconds} s")
            self._pico.wait(ms=_STEP_MS)
            self._unsent += self._pico.read()
            with contextlib.suppress(BlockingIOError):
                self._unsent = self._unsent[os.write(self._near, self._unsent) :]
            spare = max(0, began + _STEP_MS / 1000 - time.monotonic())
            if select.select([self._near], [], [], spare)[0] and self._pico.board.usb.dtr:
                self._pico.type(os.read(self._near, 4096))
