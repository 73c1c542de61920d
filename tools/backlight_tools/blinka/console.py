"""The firmware's Console on file descriptors."""

import asyncio
import contextlib
import os
import select
import termios
import tty
from collections.abc import Iterator

from .stop import Stop

_CTRL_D = b"\x04"
_QUIET_S = 0.02


class Console:
    """The end of its input ends the run, with `at_end` as the reason."""

    def __init__(self, source: int, sink: int, at_end: Stop, keyboard: bool = False) -> None:
        self._source = source
        self._sink = sink
        self._at_end = at_end
        self._keyboard = keyboard
        self._ended = False
        self._last = b"\n"
        self._sent = 0

    async def receive(self) -> int:
        await asyncio.sleep(0)
        while (byte := self.read()) < 0:
            if self._ended:
                await self._let_replies_out()
                raise self._at_end
            await self._readable()
        return byte

    async def _readable(self) -> None:
        loop, ready = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self._source, ready.set)
        try:
            await ready.wait()
        finally:
            loop.remove_reader(self._source)

    async def _let_replies_out(self) -> None:
        sent = -1
        while sent != self._sent:
            sent = self._sent
            await asyncio.sleep(_QUIET_S)

    def read(self) -> int:
        if self._ended or not select.select([self._source], [], [], 0)[0]:
            return -1
        try:
            data = os.read(self._source, 1)
        except BlockingIOError:
            return -1
        except OSError:
            data = b""
        if data and not (self._keyboard and data == _CTRL_D):
            self._last = data
            return data[0]
        self._ended = True
        # A script's last line may lack its newline. What was half typed is not a command.
        unfinished = self._last not in b"\r\n" and not os.isatty(self._source)
        return ord("\n") if unfinished and not self._at_end.error else -1

    def write(self, byte: int) -> bool:
        if not select.select([], [self._sink], [], 0)[1]:
            return False
        try:
            os.write(self._sink, bytes((byte,)))
        except BlockingIOError:
            return False
        except OSError:
            raise self._at_end from None
        self._sent += 1
        return True


@contextlib.contextmanager
def standard() -> Iterator[Console]:
    """Standard input and output. The firmware does its own echo and line editing."""
    keyboard = os.isatty(0)
    settings = termios.tcgetattr(0) if keyboard else None
    try:
        if keyboard:
            tty.setcbreak(0, termios.TCSANOW)
        yield Console(0, 1, Stop(0), keyboard)
    finally:
        if settings:
            with contextlib.suppress(termios.error, OSError):  # after a hang-up
                termios.tcsetattr(0, termios.TCSANOW, settings)
                os.write(1, b"\n")
