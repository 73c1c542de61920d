"""The emulated UARTs at their baud rate (RP2040 datasheet, section 4.2), and the host's end."""

from collections import deque
from collections.abc import Callable, Mapping

from rp2040py.peripherals.uart import RPUART, TXFE, UARTDR, UARTFR, UARTRXINTR, UARTTXINTR

from ..clock import SECOND
from ..mcu.rp2.slices import CLOCK_HZ
from .engine import Engine

_FUNCTION_UART = 2
_CLK_PERI_CTRL = 0x40008048
_PERI_HZ = {0: CLOCK_HZ, 1: CLOCK_HZ, 2: 48_000_000}  # by AUXSRC; MicroPython picks the USB PLL
_IFLS = 0x34
_BUSY, _TX_FULL = 1 << 3, 1 << 5
_RX_TIMEOUT = 1 << 6
_DEPTH = 32
_LEVELS = (4, 8, 16, 24, 28)
_HALF_FULL = 0x12
_BITS_PER_BYTE = 10  # 8N1
_TIMEOUT_BITS = 32


class TimedUart(RPUART):
    """rp2040py's own sends in no time, and has a transmit interrupt that cannot be cleared."""

    def __init__(self, engine: Engine, unit: int) -> None:
        stock = engine.rp2040.uart[unit]
        super().__init__(engine.rp2040, stock.name, stock.irq, stock.dreq)
        engine.replace(stock, self)
        engine.rp2040.uart[unit] = self
        self.sending: deque[int] = deque()  # the byte on the wire, then the FIFO
        self._levels = _HALF_FULL
        self._sent = engine.clock.create_alarm(self._on_sent)
        self._silence = engine.clock.create_alarm(self._on_silence)

    @property
    def baud_rate(self) -> int:
        source = self.rp2040.read_uint32(_CLK_PERI_CTRL) >> 5 & 7
        return round(_PERI_HZ[source] / (16 * max(1.0, float(self.baud_divider))))

    def reset(self) -> None:
        super().reset()
        self.sending.clear()
        self._levels = _HALF_FULL
        self._sent.cancel()
        self._silence.cancel()

    def check_interrupts(self) -> None:
        self.rp2040.set_interrupt(self.irq, bool(self._interrupt_status & self._interrupt_mask))

    def feed_byte(self, value: int) -> None:
        self.rx_fifo.push(value)
        self._silence.schedule(_TIMEOUT_BITS * SECOND / self.baud_rate)
        self._flag(UARTRXINTR, self._rx_at_level())

    def read_uint32(self, offset: int) -> int:
        if offset == UARTDR:
            value = int(self.rx_fifo.pull())
            if not self._rx_at_level():
                self._flag(UARTRXINTR | _RX_TIMEOUT * self.rx_fifo.empty, False)
            return value
        if offset == UARTFR:
            waiting = len(self.sending) - 1
            tx = TXFE * (waiting < 1) | _BUSY * (waiting >= 0) | _TX_FULL * (waiting >= _DEPTH)
            return int(self.flags & ~TXFE | tx)
        return self._levels if offset == _IFLS else int(super().read_uint32(offset))

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _IFLS:
            self._levels = value & 0x3F
        elif offset != UARTDR:
            super().write_uint32(offset, value)
        elif self.enabled and len(self.sending) <= _DEPTH:
            self.sending.append(value & 0xFF)
            if len(self.sending) == 1:
                self._start_byte()
            elif len(self.sending) - 1 > _LEVELS[self._levels & 7]:
                self._flag(UARTTXINTR, False)

    def _rx_at_level(self) -> bool:
        return bool(self.rx_fifo.item_count >= _LEVELS[self._levels >> 3])

    def _start_byte(self) -> None:
        self._sent.schedule(_BITS_PER_BYTE * SECOND / self.baud_rate)

    def _on_sent(self) -> None:
        byte = self.sending.popleft()
        if self.sending:
            self._start_byte()
        if len(self.sending) - 1 == _LEVELS[self._levels & 7]:
            self._flag(UARTTXINTR, True)
        if self.on_byte:
            self.on_byte(byte)

    def _on_silence(self) -> None:
        self._flag(_RX_TIMEOUT, not self.rx_fifo.empty)

    def _flag(self, bits: int, raised: bool) -> None:
        if raised:
            self._interrupt_status |= bits
        else:
            self._interrupt_status &= ~bits
        self.check_interrupts()


class UartHost:
    """Whatever is on the schematic's `uart_tx` and `uart_rx`. It follows the device's baud rate."""

    def __init__(self, engine: Engine, pins: Mapping[str, int]) -> None:
        self.unsent = bytearray()
        self._received = bytearray()
        self.on_data: Callable[[bytes], None] = lambda data: None
        self._gpios = engine.rp2040.gpio
        self._pins = pins
        units = [TimedUart(engine, unit) for unit in (0, 1)]
        self._unit = units[(pins.get("uart_tx", 0) + 4) >> 3 & 1]
        self._unit.on_byte = self._on_byte
        self._arrival = engine.clock.create_alarm(self._arrive)

    @property
    def baud(self) -> int:
        return int(self._unit.baud_rate) if self._unit.enabled else 115_200

    @property
    def busy(self) -> bool:
        return bool(self.unsent or self._unit.sending)

    def type(self, data: bytes) -> None:
        if data and not self.unsent:
            self._start_byte()
        self.unsent += data

    def read(self) -> bytes:
        """All that has crossed the wire since the last `read`."""
        data = bytes(self._received)
        self._received.clear()
        return data

    def _start_byte(self) -> None:
        self._arrival.schedule(_BITS_PER_BYTE * SECOND / self.baud)

    def _arrive(self) -> None:
        byte = self.unsent.pop(0)
        if self._unit.enabled and self._connected("uart_rx"):
            self._unit.feed_byte(byte)
        if self.unsent:
            self._start_byte()

    def _on_byte(self, byte: int) -> None:
        if self._connected("uart_tx"):
            self._received.append(byte)
            self.on_data(bytes([byte]))

    def _connected(self, role: str) -> bool:
        return (
            role in self._pins and self._gpios[self._pins[role]].function_select == _FUNCTION_UART
        )
