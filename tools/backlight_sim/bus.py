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


class I2cBus:
    def __init__(self, sda: str, target: Target, trace: Trace) -> None:
        self._sda = sda
        self._target = target
        self._trace = trace
        self.heal()

    def heal(self) -> None:
        self.stuck = False
        self.nacks = 0  # transfers still to be lost

    def write(self, address: int, data: bytes, hz: float) -> None:
        data = bytes(data)
        self._address("write", address, hz)
        self._trace.record("i2c", self._sda, Transfer("write", address, data, True))
        self._target.write(data)

    def read(self, address: int, count: int, hz: float) -> bytes:
        self._address("read", address, hz)
        data = self._target.read(count)
        self._trace.record("i2c", self._sda, Transfer("read", address, data, True))
        return data

    def _address(self, direction: str, address: int, hz: float) -> None:
        if self.stuck:
            raise BusTimeout(f"{self._sda} is held low")
        if self.nacks:
            self.nacks -= 1
        elif self._target.answers(address, hz):
            return
        self._trace.record("i2c", self._sda, Transfer(direction, address, b"", False))
        raise Nack(f"no answer from address {address:02X}h")
