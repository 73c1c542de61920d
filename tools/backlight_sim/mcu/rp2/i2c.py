"""`machine.I2C` on one of the two hardware controllers."""

from collections.abc import Callable
from typing import TypeVar

from ...bus import BusTimeout, I2cBus, Nack
from ...clock import SECOND, US
from ..errors import os_error
from .pads import Pin
from .slices import CLOCK_HZ

T = TypeVar("T")


class I2c:
    def __init__(
        self, unit: int, *, sda: Pin, scl: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        if unit not in (0, 1):
            raise ValueError(f"I2C({unit}) doesn't exist")
        for name, pin, position in (("SCL", scl, 1), ("SDA", sda, 0)):
            if pin.pad.gpio % 4 != 2 * unit + position:
                raise ValueError(f"bad {name} pin")
        self._cpu = sda.runtime.cpu
        self._cpu.spend()
        self._pads = (sda.pad, scl.pad)
        self._hz = CLOCK_HZ / ((CLOCK_HZ + freq // 2) // freq)
        self._timeout_ns = timeout * US
        for pad in self._pads:
            pad.select(None)

    def writeto(self, address: int, data: bytes, stop: bool = True) -> int:
        raw = bytes(data)
        self._transfer(len(raw), lambda bus: bus.write(address, raw, self._hz))
        return len(raw)

    def readfrom(self, address: int, count: int, stop: bool = True) -> bytes:
        return self._transfer(count, lambda bus: bus.read(address, count, self._hz))

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True) -> None:
        buffer[:] = self.readfrom(address, len(buffer))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes([register]) + bytes(data))

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        self.writeto(address, bytes([register]))
        return self.readfrom(address, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def _transfer(self, count: int, action: Callable[[I2cBus], T]) -> T:
        """The target sees a transfer whole, when its last bit has gone by."""
        bits = 9 * (1 + count) + 2  # the address, the acknowledgements, start and stop
        self._cpu.spend(round(bits * SECOND / self._hz))
        try:
            return action(self._bus())
        except Nack:
            raise os_error("EIO") from None
        except BusTimeout:
            self._cpu.spend(self._timeout_ns)
            raise os_error("ETIMEDOUT") from None

    def _bus(self) -> I2cBus:
        """The circuit's bus, if both pins lead to it and are still the controller's."""
        wiring = self._pads[0].wiring
        sda, scl = (wiring.roles.get(pad.gpio, "") for pad in self._pads)
        wired = sda in wiring.circuit.buses and scl == sda.replace("sda", "scl")
        if not wired or any(pad.mode is not None for pad in self._pads):
            raise Nack
        return wiring.circuit.bus(sda)
