"""The USB serial port, and the device's `sys.stdin`, `sys.stdout` and `select` on it."""

from collections.abc import Callable, Iterator
from typing import Any

from ..clock import MS
from .cpu import FOREVER, Cpu

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
CTRL_C, CTRL_D = 3, 4
BUFFER_BYTES = 256
WRITE_TIMEOUT_NS = 500 * MS


class Console:
    """The host's end. USB has flow control, so what is typed waits without limit."""

    def __init__(self, deliver: Callable[[bytes], None]) -> None:
        self.cpu: Cpu | None = None
        self.interrupt_byte = CTRL_C
        self.incoming = bytearray()
        self.unsent = bytearray()
        self._deliver = deliver
        self._reading = True

    @property
    def reading(self) -> bool:
        return self._reading

    @reading.setter
    def reading(self, reading: bool) -> None:
        self._reading = reading
        if reading and self.unsent:
            self._deliver(bytes(self.unsent))
            self.unsent.clear()
            if self.cpu:
                self.cpu.wake()

    def type(self, data: bytes) -> None:
        if self.cpu is None:
            return
        for byte in data:
            if byte == self.interrupt_byte:
                self.incoming.clear()
                self.cpu.interrupt()
            else:
                self.incoming.append(byte)
        self.cpu.wake()

    def offer(self, data: bytes) -> int:
        """Take as much of the device's output as fits."""
        if self._reading:
            self._deliver(data)
            return len(data)
        taken = data[: BUFFER_BYTES - len(self.unsent)]
        self.unsent += taken
        return len(taken)

    def disconnect(self) -> None:
        self.cpu = None
        self.incoming.clear()
        self.unsent.clear()


class ByteStream:
    """`sys.stdin.buffer` and `sys.stdout.buffer`. A read blocks until it is complete."""

    def __init__(self, cpu: Cpu, console: Console) -> None:
        self._cpu = cpu
        self._console = console

    def ready(self, events: int) -> int:
        console = self._console
        return events & (
            (POLLIN if console.incoming else 0)
            | (POLLOUT if len(console.unsent) < BUFFER_BYTES else 0)
        )

    def read(self, count: int = -1) -> bytes:
        self._cpu.spend()
        incoming = self._console.incoming
        while count < 0 or len(incoming) < count:
            self._cpu.idle()
        data = bytes(incoming[:count])
        del incoming[:count]
        return data

    def readinto(self, buffer: bytearray, count: int | None = None) -> int:
        data = self.read(len(buffer) if count is None else min(count, len(buffer)))
        buffer[: len(data)] = data
        return len(data)

    def readline(self) -> bytes:
        line = b""
        while not line.endswith(b"\n"):
            line += self.read(1)
        return line

    def write(self, data: str | bytes | bytearray) -> int:
        cpu = self._cpu
        cpu.spend()
        raw = data.encode(errors="replace") if isinstance(data, str) else bytes(data)
        sent = self._console.offer(raw)
        give_up = cpu.clock.now + WRITE_TIMEOUT_NS
        while sent < len(raw) and cpu.clock.now < give_up:
            cpu.idle(give_up)
            sent += self._console.offer(raw[sent:])
        return sent


class TextStream:
    """`sys.stdin` and `sys.stdout`: CR is read as a newline, and a newline is written as CR LF."""

    def __init__(self, buffer: ByteStream) -> None:
        self.buffer = buffer
        self.ready = buffer.ready

    def read(self, count: int = -1) -> str:
        text = ""
        while len(text) != count:
            raw = self.buffer.read(1)
            if raw[0] >= 0xC0:  # the rest of a UTF-8 character is waited for
                raw += self.buffer.read(1 + (raw[0] >= 0xE0) + (raw[0] >= 0xF0))
            text += raw.decode(errors="replace")[0]
        return text.replace("\r", "\n")

    def readline(self) -> str:
        line = ""
        while not line.endswith("\n"):
            line += self.read(1)
        return line

    def write(self, text: str | bytes) -> int:
        raw = text.encode(errors="replace") if isinstance(text, str) else bytes(text)
        self.buffer.write(raw.replace(b"\n", b"\r\n"))
        return len(raw)


class Poll:
    """`select.poll`, for any stand-in with `ready(events)`."""

    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._streams: dict[Any, int] = {}

    def register(self, stream: Any, events: int = POLLIN | POLLOUT) -> None:
        self._streams[stream] = events

    modify = register

    def unregister(self, stream: Any) -> None:
        self._streams.pop(stream, None)

    def poll(self, timeout_ms: int = -1) -> list[tuple[Any, int]]:
        cpu = self._cpu
        cpu.spend()
        end = FOREVER if timeout_ms < 0 else cpu.clock.now + timeout_ms * MS
        while True:
            found = [(s, e) for s, wanted in self._streams.items() if (e := s.ready(wanted))]
            if found or cpu.clock.now >= end:
                return found
            cpu.idle(end)

    def ipoll(self, timeout_ms: int = -1) -> Iterator[tuple[Any, int]]:
        return iter(self.poll(timeout_ms))
