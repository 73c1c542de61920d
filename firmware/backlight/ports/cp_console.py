"""Consoles on streams that have `in_waiting`, and no time-out."""

import asyncio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .cp_base import BasePort

_POLL_MS = 10


class SerialConsole:
    def __init__(self, stream: "Any") -> None:
        self._stream = stream
        self._byte = bytearray(1)

    async def receive(self) -> int:
        await asyncio.sleep_ms(0)  # a flood must not starve the other tasks
        while not self._stream.in_waiting:
            await asyncio.sleep_ms(_POLL_MS)
        return self.read()

    def read(self) -> int:
        stream = self._stream
        return self._byte[0] if stream.in_waiting and stream.readinto(self._byte) else -1

    def write(self, byte: int) -> bool:
        self._byte[0] = byte
        return bool(self._stream.write(self._byte))


class UsbConsole(SerialConsole):
    """Goes around `print`, which waits for ever on a host that has stopped reading."""

    def __init__(self, stream: "Any") -> None:
        stream.timeout = stream.write_timeout = 0
        super().__init__(stream)

    def write(self, byte: int) -> bool:
        return not self._stream.connected or super().write(byte)


class UartConsole(SerialConsole):
    """`busio.UART.write` waits for room, so it is given no more than the wire carries."""

    def __init__(self, port: "BasePort", stream: "Any") -> None:
        super().__init__(stream)
        bytes_per_s = port.config.UART_BAUD // 10
        self._port = port
        self._window_ms = -(-1000 // bytes_per_s)
        self._allowance = self._left = bytes_per_s * self._window_ms // 1000
        self._began = port.ticks_ms()

    def write(self, byte: int) -> bool:
        if not 0 <= self._port.since_ms(self._began) < self._window_ms:
            self._began = self._port.ticks_ms()
            self._left = self._allowance
        if not self._left:
            return False
        self._left -= 1
        return super().write(byte)
