"""I2C through `busio`."""

import busio
import digitalio
import microcontroller

from . import clock_free

TYPE_CHECKING = False
if TYPE_CHECKING:
    from microcontroller import Pin

_EIO = 5
_ENODEV = 19


class _OpenDrain:
    def __init__(self, pin: "Pin") -> None:
        self.io = digitalio.DigitalInOut(pin)
        self.value(1)

    def value(self, level: "int | None" = None) -> int:
        if level:
            self.io.switch_to_input(digitalio.Pull.UP)
        elif level is not None:
            self.io.switch_to_output(False)
        return int(self.io.value)


class Bus:
    """Opens when it is used: `busio` refuses a bus whose pull-ups have no supply yet."""

    hz = 350_000  # clear of the 400 kHz limit, whichever way the divider rounds

    def __init__(self, sda: "Pin", scl: "Pin") -> None:
        self._sda = sda
        self._scl = scl
        self._i2c: busio.I2C | None = None

    def write(self, address: int, register: int, data: bytearray) -> None:
        self._transfer(address, bytes((register,)) + data, None)

    def read_into(self, address: int, register: int, data: bytearray) -> None:
        self._transfer(address, bytes((register,)), data)

    def recover(self) -> None:
        self.deinit()
        sda, scl = _OpenDrain(self._sda), _OpenDrain(self._scl)
        try:
            clock_free(sda, scl, microcontroller.delay_us)
        finally:
            sda.io.deinit()
            scl.io.deinit()

    def deinit(self) -> None:
        i2c, self._i2c = self._i2c, None
        if i2c:
            i2c.deinit()

    def _transfer(self, address: int, out: bytes, into: "bytearray | None") -> None:
        try:
            i2c = self._i2c = self._i2c or busio.I2C(self._scl, self._sda, frequency=self.hz)
            if not i2c.try_lock():
                raise OSError(_EIO)
            try:
                if into is None:
                    i2c.writeto(address, out)
                else:
                    i2c.writeto_then_readfrom(address, out, into)
            finally:
                i2c.unlock()
        except (RuntimeError, ValueError):  # a line is low, or the controller is still busy
            raise OSError(_EIO)
        except OSError as error:
            # A time-out stalls everything for a second. Opening a stuck bus fails at once instead.
            if not error.args or error.args[0] != _ENODEV:
                self.deinit()
            raise
