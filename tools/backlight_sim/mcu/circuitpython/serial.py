"""`busio`, and `usb_cdc.console`."""

from collections.abc import Callable
from typing import TypeVar

from ...bus import BusTimeout, I2cBus, Nack
from ...clock import SECOND
from ..cpu import FOREVER
from ..errors import os_error
from .pins import Peripheral, Pin

T = TypeVar("T")

I2C_TIMEOUT_NS = SECOND
_UART_FIFO = 32


class I2C(Peripheral):
    def __init__(self, scl: Pin, sda: Pin, *, frequency: int = 100000, timeout: int = 255) -> None:
        self._require_free(scl, sda)
        if not self.pads.esp and (sda.gpio % 2 or scl.gpio % 4 != sda.gpio % 4 + 1):
            raise ValueError("Invalid pins")
        wiring = self.pads.wiring
        role = wiring.roles.get(sda.gpio, "")
        wired = wiring.roles.get(scl.gpio) == role.replace("sda", "scl")
        if not wired or role not in wiring.circuit.buses or wiring.circuit.bus(role).stuck:
            raise RuntimeError("No pull up found on SDA or SCL; check your wiring")
        self._claim(scl, sda)
        self._bus = wiring.circuit.bus(role)
        self._hz = frequency
        self._locked = False

    def try_lock(self) -> bool:
        self._use()
        was_locked, self._locked = self._locked, True
        return not was_locked

    def unlock(self) -> None:
        self._use()
        self._locked = False

    def writeto(self, address: int, buffer: bytes) -> None:
        self._transfer(len(buffer), lambda bus: bus.write(address, buffer, self._hz))

    def writeto_then_readfrom(self, address: int, out_buffer: bytes, in_buffer: bytearray) -> None:
        self.writeto(address, out_buffer)
        count = len(in_buffer)
        in_buffer[:] = self._transfer(count, lambda bus: bus.read(address, count, self._hz))

    def _transfer(self, count: int, action: Callable[[I2cBus], T]) -> T:
        self._use()
        if not self._locked:
            raise RuntimeError("Function requires lock")
        self.runtime.cpu.spend((9 * (1 + count) + 2) * SECOND // self._hz)
        try:
            return action(self._bus)
        except Nack:
            raise os_error("ENODEV") from None
        except BusTimeout:
            self.runtime.cpu.spend(I2C_TIMEOUT_NS)
            raise os_error("ETIMEDOUT") from None


class _Stream(Peripheral):
    timeout: float | None
    _incoming: bytearray

    @property
    def in_waiting(self) -> int:
        self.runtime.cpu.spend()
        return len(self._incoming)

    def readinto(self, buf: bytearray) -> int | None:
        cpu = self.runtime.cpu
        cpu.spend()
        end = self._deadline(self.timeout)
        while len(self._incoming) < len(buf) and cpu.clock.now < end:
            cpu.idle(end)
        data = self._incoming[: len(buf)]
        del self._incoming[: len(data)]
        buf[: len(data)] = data
        return len(data) or None

    def _deadline(self, seconds: float | None) -> int:
        return FOREVER if seconds is None else self.runtime.cpu.clock.now + int(seconds * SECOND)


class UART(_Stream):
    """A write waits for room. On an ESP32 it also waits until all has been sent."""

    def __init__(
        self,
        tx: Pin | None = None,
        rx: Pin | None = None,
        *,
        baudrate: int = 9600,
        timeout: float = 1,
        receiver_buffer_size: int = 64,
    ) -> None:
        wiring = self.pads.wiring
        if not (tx and rx) or (wiring.roles.get(tx.gpio), wiring.roles.get(rx.gpio)) != (
            "uart_tx",
            "uart_rx",
        ):
            raise NotImplementedError("only the UART on uart_tx and uart_rx is simulated")
        self._claim(tx, rx)
        self.timeout = timeout
        self._wire = wiring.uart
        self._wire.open(self.runtime.cpu, baudrate, receiver_buffer_size, _UART_FIFO)
        self._incoming = self._wire.incoming

    def write(self, buf: bytes | bytearray) -> int | None:
        self._use()
        wire, rest = self._wire, bytes(buf)
        while (rest := rest[wire.transmit(rest) :]) or (self.pads.esp and wire.room() < _UART_FIFO):
            self.runtime.cpu.spend(wire.byte_ns)
        return len(buf)


class Serial(_Stream):
    connected = True

    def __init__(self) -> None:
        self.timeout = None
        self.write_timeout: float | None = None
        self._incoming = self.runtime.console.incoming

    def write(self, buf: bytes | bytearray) -> int:
        cpu, offer = self.runtime.cpu, self.runtime.console.offer
        cpu.spend()
        end = self._deadline(self.write_timeout)
        sent = offer(bytes(buf))
        while sent < len(buf) and cpu.clock.now < end:
            cpu.idle(end)
            sent += offer(bytes(buf[sent:]))
        return sent
