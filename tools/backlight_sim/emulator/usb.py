"""The host's end of the emulated USB serial port."""

from collections.abc import Callable
from typing import Any

from rp2040py.usb.cdc import USBCDC


class UsbSerial(USBCDC):
    """Answers the device's read only when there is data, as a real host does.

    rp2040py's host sends an empty packet every 10 us, and the interrupts keep the CPU from ever
    sleeping.
    """

    def __init__(self, controller: Any, deliver: Callable[[bytes], None]) -> None:
        super().__init__(controller)
        self.unsent = bytearray()
        self._room = 0  # in the buffer that the device is waiting to have filled
        self._stock_read = controller.on_endpoint_read
        controller.on_endpoint_read = self._on_read
        self.on_serial_data = lambda data: deliver(bytes(data))

    def type(self, data: bytes) -> None:
        self.unsent += data
        if self._room and self.unsent:
            packet, self._room = self.unsent[: self._room], 0
            del self.unsent[: len(packet)]
            self.usb.endpoint_read_done(self._out_endpoint, packet)

    def _on_read(self, endpoint: int, size: int) -> None:
        if endpoint == self._out_endpoint:
            self._room = size
            self.type(b"")
        else:
            self._stock_read(endpoint, size)

    def _on_controller_reset(self) -> None:
        super()._on_controller_reset()
        self.unsent.clear()
        self._room = 0
