"""The subsystem resets (RP2040 datasheet, section 2.14)."""

from rp2040py.peripherals.reset import RPReset

from .engine import Engine

_RESETS = 0x4000C000
_RESET = 0x0
_I2C0, _UART0 = 3, 22


class WiredResets(RPReset):
    """rp2040py only stores the bits. The SDK shuts an I2C controller or a UART down by them."""

    def __init__(self, engine: Engine) -> None:
        mcu = engine.rp2040
        super().__init__(mcu, "RESETS_BASE")
        engine.replace(mcu.find_peripheral(_RESETS), self)
        mcu.resets = self

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        if offset == _RESET:
            for first, units in ((_I2C0, self.rp2040.i2c), (_UART0, self.rp2040.uart)):
                for bit, unit in enumerate(units, first):
                    if value >> bit & 1:
                        unit.reset()
