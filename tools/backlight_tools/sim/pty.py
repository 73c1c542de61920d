"""The simulated board as a serial port: a pseudo-terminal, in real time."""

import contextlib
import os
import re
import select
import signal
import sys
import termios
import time
import tty

from backlight_sim.bench import Bench

from .keyboard import FRAME_S, MOST_CATCH_UP_S
from .wire import Wire

_MOST_UNSENT = 4096  # beyond it the firmware sees a host that has stopped reading


class Port:
    """The board's end of the pseudo-terminal. As with USB, output is lost while nobody has it."""

    def __init__(self) -> None:
        self.master, slave = os.openpty()
        self.path = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self.master, False)
        self.attached = False
        self.unsent = b""

    def close(self) -> None:
        os.close(self.master)

    def read(self) -> bytes:
        try:
            data = os.read(self.master, 4096)
        except BlockingIOError:
            self.attached = True
            return b""
        except OSError:  # Linux's way to say that no client has it open
            data = b""
        if self.attached and not data:
            # With echo left on, the board would be given its own output as commands.
            tty.setraw(self.master, termios.TCSANOW)
        self.attached = bool(data)
        return data

    def write(self, data: bytes) -> None:
        self.unsent = self.unsent + data if self.attached else b""
        if self.unsent:
            with contextlib.suppress(OSError):  # full, or closed just now
                self.unsent = self.unsent[os.write(self.master, self.unsent) :]


class Server:
    """`source` gives `sim` commands. The run outlasts it, since it may be a background job."""

    def __init__(self, bench: Bench, port: Port, source: int | None) -> None:
        self.wire = Wire(bench, lambda line: print(line, flush=True))
        self.stopping = False
        self._bench = bench
        self._port = port
        self._source = source
        self._typed = b""

    def run(self) -> None:
        port = self._port
        then = time.monotonic()
        while not self.stopping:
            sources = [] if self._source is None else [self._source]
            watched = [*sources, port.master] if port.attached else sources
            ready = select.select(watched, [], [], FRAME_S)[0]
            now = time.monotonic()
            self._bench.wait(min(now - then, MOST_CATCH_UP_S))
            then = now
            if self._source is not None and self._source in ready:
                self._take_commands(self._source)
            self.wire.take(port.read())
            port.write(self.wire.output())
            self._bench.host_reading = len(port.unsent) < _MOST_UNSENT

    def _take_commands(self, source: int) -> None:
        try:
            chunk = os.read(source, 4096)
        except OSError:  # a background job may not read its terminal
            chunk = b""
        if not chunk:
            self._source = None
        *lines, self._typed = re.split(rb"[\r\n]", self._typed + (chunk or b"\n"))
        for line in lines:
            self.wire.operate(line)


def serve(bench: Bench, source: int) -> Wire:
    with contextlib.closing(Port()) as port:
        server = Server(bench, port, source)

        def stop(number: int, _frame: object) -> None:
            # An exception raised here could land in the firmware, as if it had been sent Ctrl-C.
            server.stopping = True
            signal.signal(number, signal.SIG_DFL)  # so that a second one ends a long `sim wait`

        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        print(port.path, flush=True)
        print("Simulated, in real time. Type sim help here. Ctrl-C leaves.", file=sys.stderr)
        server.run()
    return server.wire
