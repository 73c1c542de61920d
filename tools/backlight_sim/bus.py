"""An I2C bus with one target, transfer by transfer."""

from typing import NamedTuple, Protocol

from .trace import Trace


class Nack(Exception):
    """Nobody acknowledged the address."""


class BusTimeout(Exception):
    """A line is held low."""


class Transfer(NamedTuple):
    direction: str  # "write" or "read"
    address: int
    data: bytes
    acknowledged: bool


class Target(Protocol):
    def answers(self, address: int, hz: float) -> bool: ...
    def write(self, data: bytes) -> None: ...
    def read(self, count: int) -> bytes: ...


def _flipped(data: bytes) -> bytes:
    return data[:-1] + bytes([data[-1] ^ 1])


class I2cBus:
    def __init__(self, sda: str, target: Target, trace: Trace) -> None:
        self._sda = sda
        self._target = target
        self._trace = trace
        self.heal()

    def heal(self) -> None:
        self.clocks_owed = 0.0  # SCL pulses until SDA is let go; endless for a short to ground
        # Transfers that have yet to suffer.
        self.nacks = self.timeouts = self.corrupt_reads = self.corrupt_writes = 0

    @property
    def stuck(self) -> bool:
        return self.clocks_owed > 0

    def clock(self) -> None:
        """The MCU has pulled SCL low by hand. A controller will not, while SDA is low."""
        self.clocks_owed = max(0, self.clocks_owed - 1)

    def stalls(self) -> bool:
        """Whether the transfer that begins now never ends."""
        if self.timeouts:
            self.timeouts -= 1
            return True
        return self.stuck

    def write(self, address: int, data: bytes, hz: float) -> None:
        data = bytes(data)
        self._address("write", address, hz)
        if self.corrupt_writes and len(data) > 1:  # one byte alone only names a register
            self.corrupt_writes -= 1
            data = _flipped(data)
        self._trace.record("i2c", self._sda, Transfer("write", address, data, True))
        self._target.write(data)

    def read(self, address: int, count: int, hz: float) -> bytes:
        self._address("read", address, hz)
        data = self._target.read(count)
        if self.corrupt_reads and data:
            self.corrupt_reads -= 1
            data = _flipped(data)
        self._trace.record("i2c", self._sda, Transfer("read", address, data, True))
        return data

    def _address(self, direction: str, address: int, hz: float) -> None:
        if self.stalls():
            raise BusTimeout(f"a line of the bus on {self._sda} is held low")
        self._trace.tell("i2c_hz", self._sda, hz)
        if self.nacks:
            self.nacks -= 1
        elif self._target.answers(address, hz):
            return
        self._trace.record("i2c", self._sda, Transfer(direction, address, b"", False))
        raise Nack(f"no answer from address {address:02X}h")
