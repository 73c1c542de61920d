"""`machine`, forwarded to the simulator's RP2040."""

from binascii import hexlify, unhexlify

import link
from link import call, heap

PWRON_RESET, WDT_RESET = 1, 3


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, gpio, mode=None, pull=None, *, value=None):
        self.remote = {"pin": gpio}
        if mode is not None or pull is not None:
            self.init(mode, pull, value=value)

    def init(self, mode=None, pull=None, *, value=None):
        with heap:
            call(self.remote, "init", (mode, pull), {"value": value})

    def value(self, level=None):
        with heap:
            return call(self.remote, "value", (level,))

    __call__ = value

    def irq(self, handler=None, trigger=IRQ_FALLING | IRQ_RISING, hard=False):
        gpio = self.remote["pin"]
        if handler:
            link.handlers[gpio] = (handler, self, hard)
        call(self.remote, "irq", (handler and {"handler": gpio}, trigger, hard))


class PWM:
    def __init__(self, pin, **settings):
        self._remote = call("machine", "PWM", (pin.remote,), settings)

    def freq(self, hz=None):
        return self._call("freq", hz)

    def duty_u16(self, duty=None):
        return self._call("duty_u16", duty)

    def duty_ns(self, duty=None):
        return self._call("duty_ns", duty)

    def deinit(self):
        with heap:
            call(self._remote, "deinit")

    def _call(self, name, value):
        with heap:
            return call(self._remote, name, (value,))


class I2C:
    def __init__(self, unit, *, sda, scl, **settings):
        settings.update(sda=sda.remote, scl=scl.remote)
        self._remote = call("machine", "I2C", (unit,), settings)

    def writeto(self, address, data):
        return call(self._remote, "writeto", (address, {"bytes": hexlify(data)}))

    def writeto_mem(self, address, register, data):
        call(self._remote, "writeto_mem", (address, register, {"bytes": hexlify(data)}))

    def readfrom_mem_into(self, address, register, buffer):
        data = call(self._remote, "readfrom_mem", (address, register, len(buffer)))
        buffer[:] = unhexlify(data)


class WDT:
    def __init__(self, unit=0, timeout=5000):
        self._remote = call("machine", "WDT", (unit, timeout))

    def feed(self):
        with heap:
            call(self._remote, "feed")


class _Memory:
    def __getitem__(self, address):
        with heap:
            return call("mem32", "__getitem__", (address,))

    def __setitem__(self, address, value):
        with heap:
            call("mem32", "__setitem__", (address, value))


mem32 = _Memory()


def _forwarded(name):
    def function(argument=None):
        with heap:
            return call("machine", name, () if argument is None else (argument,))

    return function


freq = _forwarded("freq")
reset = _forwarded("reset")
reset_cause = _forwarded("reset_cause")
disable_irq = _forwarded("disable_irq")
enable_irq = _forwarded("enable_irq")


def soft_reset():
    raise SystemExit
