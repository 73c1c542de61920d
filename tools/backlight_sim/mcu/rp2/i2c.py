"""`machine.I2C` on one of the two hardware controllers."""

from typing import ClassVar

from ...clock import US
from ..errors import os_error
from ..i2c import BaseI2c
from .pads import Pin


class I2c(BaseI2c):
    _clock_hz: ClassVar[int]

    def __init__(
        self, unit: int, /, *, sda: Pin, scl: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        if unit not in (0, 1):
            raise ValueError(f"I2C({unit}) doesn't exist")
        for name, pin, position in (("SCL", scl, 1), ("SDA", sda, 0)):
            if pin.pad.gpio % 4 != 2 * unit + position:
                raise ValueError(f"bad {name} pin")
        super().__init__(sda, scl, self._clock_hz / ((self._clock_hz + freq // 2) // freq))
        self._timeout_ns = timeout * US

    def _refused(self) -> OSError:
        return os_error("EIO")

    def _stalled(self, count: int) -> OSError:
        self._cpu.spend(self._timeout_ns)
        return os_error("ETIMEDOUT")
