"""A UART: the two wires at their baud rate, and the device's buffers. No flow control."""

from collections import deque

from ..clock import SECOND, Clock, Timer
from .console import POLLIN, POLLOUT
from .cpu import Cpu

_BITS_PER_BYTE = 10  # 8N1


class Uart:
    """The host's end has `type` and `read`. The device's end exists once it calls `open`."""

    def __init__(self, clock: Clock) -> None:
        self.baud = 115_200
        self.incoming = bytearray()  # in the device's receive buffer
        self.overruns = 0
        self._clock = clock
        self._cpu: Cpu | None = None
        self._rx_bytes = self._tx_bytes = 0
        self._arriving: deque[int] = deque()
        self._arrival: Timer | None = None
        self._leaving: deque[tuple[int, int]] = deque()  # when each byte is through, and the byte
        self._tx_free_at = 0

    @property
    def byte_ns(self) -> int:
        return _BITS_PER_BYTE * SECOND // self.baud

    def type(self, data: bytes) -> None:
        self._arriving.extend(data)
        if self._arrival is None and self._arriving:
            self._arrival = self._clock.after(self.byte_ns, self._arrive)

    def read(self) -> bytes:
        """All that has crossed the wire since the last `read`."""
        data = bytearray()
        while self._leaving and self._leaving[0][0] <= self._clock.now:
            data.append(self._leaving.popleft()[1])
        return bytes(data)

    def open(self, cpu: Cpu, baud: int, rx_bytes: int, tx_bytes: int) -> None:
        self._cpu, self.baud = cpu, baud
        self._rx_bytes, self._tx_bytes = rx_bytes, tx_bytes
        self.incoming.clear()

    def room(self) -> int:
        """Free bytes in the transmit buffer."""
        waiting = -(-max(0, self._tx_free_at - self._clock.now) // self.byte_ns)
        return self._tx_bytes - waiting

    def transmit(self, data: bytes) -> int:
        """Take as much as fits."""
        taken = data[: max(0, self.room())]
        for byte in taken:
            self._tx_free_at = max(self._tx_free_at, self._clock.now) + self.byte_ns
            self._leaving.append((self._tx_free_at, byte))
        return len(taken)

    def _arrive(self) -> None:
        byte, self._arrival = self._arriving.popleft(), None
        if self._cpu and not self._cpu.dead:
            if len(self.incoming) < self._rx_bytes:
                self.incoming.append(byte)
                self._cpu.wake()
            else:
                self.overruns += 1
        self.type(b"")


class MachineUart:
    """MicroPython's `machine.UART` with no time-out: it never waits. A port checks its pins."""

    def __init__(self, cpu: Cpu, wire: Uart, baudrate: int, rxbuf: int, txbuf: int) -> None:
        self._cpu = cpu
        self._wire = wire
        wire.open(cpu, baudrate, rxbuf, txbuf)

    def ready(self, events: int) -> int:
        wire = self._wire
        return events & (POLLIN * bool(wire.incoming) | POLLOUT * (wire.room() > 0))

    def any(self) -> int:
        return len(self._wire.incoming)

    def read(self, nbytes: int = -1, /) -> bytes | None:
        self._cpu.spend()
        incoming = self._wire.incoming
        data = bytes(incoming if nbytes < 0 else incoming[:nbytes])
        del incoming[: len(data)]
        return data or None

    def readinto(self, buf: bytearray, /) -> int | None:
        data = self.read(len(buf)) or b""
        buf[: len(data)] = data
        return len(data) or None

    def write(self, buf: bytes | bytearray, /) -> int | None:
        self._cpu.spend()
        return self._wire.transmit(bytes(buf)) or None
