"""What `machine.I2C` is on every port of MicroPython."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from ..bus import BusTimeout, I2cBus, Nack
from ..clock import SECOND
from .gpio import BasePin

T = TypeVar("T")


class BaseI2c(ABC):
    def __init__(self, sda: BasePin, scl: BasePin, hz: float) -> None:
        self._cpu = sda.cpu
        self._cpu.spend()
        self._pads = (sda.pad, scl.pad)
        self._hz = hz
        for pad in self._pads:
            pad.select(None)

    @abstractmethod
    def _refused(self) -> OSError:
        """The port's error for an address that nobody acknowledges."""

    @abstractmethod
    def _stalled(self, count: int) -> OSError:
        """Wait as the port does for a transfer that never ends, and give its error."""

    def writeto(self, address: int, data: bytes, stop: bool = True, /) -> int:
        raw = bytes(data)
        self._transfer(len(raw), lambda bus: bus.write(address, raw, self._hz))
        return len(raw)

    def readfrom(self, address: int, count: int, stop: bool = True, /) -> bytes:
        return self._transfer(count, lambda bus: bus.read(address, count, self._hz))

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True, /) -> None:
        buffer[:] = self.readfrom(address, len(buffer))

    def writeto_mem(self, address: int, register: int, data: bytes, /) -> None:
        self.writeto(address, bytes([register]) + bytes(data))

    def readfrom_mem(self, address: int, register: int, count: int, /) -> bytes:
        self.writeto(address, bytes([register]))
        return self.readfrom(address, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray, /) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def _transfer(self, count: int, action: Callable[[I2cBus], T]) -> T:
        """The target sees a transfer whole, when its last bit has gone by."""
        bits = 9 * (1 + count) + 2  # the address, the acknowledgements, start and stop
        self._cpu.spend(round(bits * SECOND / self._hz))
        try:
            return action(self._bus())
        except Nack:
            raise self._refused() from None
        except BusTimeout:
            raise self._stalled(count) from None

    def _bus(self) -> I2cBus:
        """The circuit's bus, if both pins lead to it and are still the controller's."""
        wiring = self._pads[0].wiring
        sda, scl = (wiring.roles.get(pad.gpio, "") for pad in self._pads)
        wired = sda in wiring.circuit.buses and scl == sda.replace("sda", "scl")
        if not wired or any(pad.mode is not None for pad in self._pads):
            raise Nack
        bus: I2cBus = wiring.circuit.bus(sda)
        return bus
