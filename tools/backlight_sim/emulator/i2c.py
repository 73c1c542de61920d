"""An emulated I2C controller, wired to the circuit's bus."""

from rp2040py.peripherals.i2c import ABRT_7B_ADDR_NOACK, RPI2C, I2CMode, I2CState

from ..bus import BusTimeout, I2cBus, Nack
from ..mcu.rp2.slices import CLOCK_HZ
from ..mcu.wiring import Wiring
from .engine import Engine

_FUNCTION_I2C = 3


class WiredI2c(RPI2C):
    """The controller goes byte by byte and the bus transfer by transfer.

    So a write reaches the target when it ends, and a missing acknowledgement is reported then.
    The length of a read is not known beforehand, so the target sees one read for each byte.
    """

    def __init__(self, engine: Engine, wiring: Wiring, unit: int) -> None:
        stock = engine.rp2040.i2c[unit]
        super().__init__(engine.rp2040, stock.name, stock.irq)
        engine.replace(stock, self)
        engine.rp2040.i2c[unit] = self
        self._engine = engine
        self._wiring = wiring
        self._unit = unit
        self._address = 0
        self._written = bytearray()
        self.on_start = self._start
        self.on_connect = self._connect
        self.on_write_byte = self._write_byte
        self.on_read_byte = self._read_byte

    def _start(self, repeated: bool) -> None:
        if not repeated:
            self._written.clear()
        bus = self._bus()
        if bus and bus.stalls():  # the command stays in the FIFO until the driver gives up
            self._busy, self._state = False, I2CState.IDLE
        else:
            self.complete_start()

    def _connect(self, address: int, mode: I2CMode) -> None:
        acknowledged = not self._written or self._transfer() is not None
        self._address = address
        self.complete_connect(acknowledged)

    def _write_byte(self, value: int) -> None:
        self._written.append(value)
        if self._stop and self._transfer() is None:
            self._abort(ABRT_7B_ADDR_NOACK)
        self.complete_write(True)

    def _read_byte(self, ack: bool) -> None:
        data = self._transfer(read=True)
        if data is None:
            self.complete_connect(False)
        else:
            self.complete_read(data[0])

    def _transfer(self, read: bool = False) -> bytes | None:
        """Read a byte, or deliver what has been written. None if nobody answers."""
        data, self._written = bytes(self._written), bytearray()
        hz = CLOCK_HZ / (self.scl_low_period + self.scl_high_period)
        bus = self._bus()
        if bus is None:
            return None
        with self._engine.outside():
            try:
                if read:
                    return bus.read(self._address, 1, hz)
                bus.write(self._address, data, hz)
            except (Nack, BusTimeout):
                return None
        return data

    def _bus(self) -> I2cBus | None:
        """The circuit's bus that both of this controller's pins lead to."""
        circuit = self._wiring.circuit
        for sda in circuit.buses:
            gpios = (circuit.schematic.pins[role] for role in (sda, sda.replace("sda", "scl")))
            if all(
                gpio % 4 == 2 * self._unit + position
                and self.rp2040.gpio[gpio].function_select == _FUNCTION_I2C
                for position, gpio in enumerate(gpios)
            ):
                return circuit.bus(sda)
        return None
