"""The emulated GPIOs and PWM, wired to the circuit."""

from functools import partial

from rp2040py.gpio_pin import FUNCTION_PWM
from rp2040py.peripherals.io import GPIO_CTRL_LAST, RPIO
from rp2040py.peripherals.peripheral import BasePeripheral

from ..mcu.rp2.pads import GPIOS
from ..mcu.rp2.slices import CSR, ENABLE, SLICE_BYTES, SLICES, Slice
from ..mcu.wiring import Wiring
from ..wave import HIGH, LOW
from .counter import CTR, EdgeCounter
from .engine import Engine
from .pio import PacedPio

_IO_BANK0 = 0x40014000
_PWM_EN, _INTR, _INTE = 0xA0, 0xA4, 0xA8


class WavePwm(BasePeripheral):
    """Replaces rp2040py's PWM, which takes three alarms a period, with one that takes none."""

    gpio_value = 0
    gpio_direction = 0

    def __init__(self, engine: Engine, wiring: Wiring) -> None:
        super().__init__(engine.rp2040, "PWM_BASE")
        self._engine = engine
        self._wiring = wiring
        self.slices: list[Slice] = []
        self.reset()

    def reset(self) -> None:
        for slice_ in self.slices:
            slice_.cancel()
        self.slices = [Slice(self._wiring) for _ in range(SLICES)]
        self.counters = [EdgeCounter() for _ in range(SLICES)]
        self._interrupts_enabled = 0

    def gpio_on_input(self, gpio: int) -> None:
        if gpio & 1:
            self.counters[gpio // 2 % SLICES].on_edge(self.rp2040.gpio[gpio].input_value)

    def read_uint32(self, offset: int) -> int:
        if offset == _PWM_EN:
            return sum((self._csr(n) & ENABLE) << n for n in range(SLICES))
        if offset == _INTE:
            return self._interrupts_enabled
        n, register = divmod(offset, SLICE_BYTES)
        if n >= SLICES or (register == CTR and not self.counters[n].csr):
            raise _not_emulated(offset)
        if register == CTR:
            return self.counters[n].count
        return self._csr(n) if register == CSR else self.slices[n].registers[register]

    def write_uint32(self, offset: int, value: int) -> None:
        n, register = divmod(offset, SLICE_BYTES)
        with self._engine.outside():
            if offset == _PWM_EN:
                for n in range(SLICES):
                    self._set_csr(n, self._csr(n) & ~ENABLE | value >> n & ENABLE)
            elif offset == _INTE:
                self._interrupts_enabled = value
            elif offset == _INTR:
                pass  # no wrap is ever flagged, so there is none to clear
            elif n >= SLICES or (register == CTR and self.slices[n].enabled):
                raise _not_emulated(offset)
            elif register == CTR:
                self.counters[n].count = value & 0xFFFF
            elif register == CSR:
                self._set_csr(n, value)
            else:
                self.slices[n].write(register, value)

    def _csr(self, n: int) -> int:
        return self.counters[n].csr or self.slices[n].registers[CSR]

    def _set_csr(self, n: int, value: int) -> None:
        self.counters[n].configure(value)
        self.slices[n].write(CSR, 0 if self.counters[n].csr else value)


def _not_emulated(offset: int) -> NotImplementedError:
    return NotImplementedError(f"the PWM register at offset {offset:#x} is not emulated")


class WiredBank(RPIO):
    """IO_BANK0. It sees a pin change function, which rp2040py's listeners may not."""

    def __init__(self, engine: Engine, wiring: Wiring) -> None:
        mcu = engine.rp2040
        super().__init__(mcu, "IO_BANK0_BASE")
        self._engine = engine
        self._wiring = wiring
        self._pwm = WavePwm(engine, wiring)
        self._pios = [PacedPio(engine, block) for block in mcu.pio]
        self._fed: dict[int, bool] = {}
        engine.replace(mcu.find_peripheral(_IO_BANK0), self)
        engine.replace(mcu.pwm, self._pwm)
        mcu.pwm = self._pwm
        for gpio in range(GPIOS):
            self.pins[gpio].add_listener(partial(self._update, gpio))
        self.release()

    def release(self) -> None:
        """After a reset, which rp2040py does not report to its listeners."""
        self._wiring.release_all()
        for gpio in range(GPIOS):
            self._wiring.listen(gpio, partial(self._feed, gpio))
            self._update(gpio)

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        if offset <= GPIO_CTRL_LAST:
            self._update(offset >> 3)

    def _update(self, gpio: int, *_states: object) -> None:
        pin, slice_ = self.pins[gpio], self._pwm.slices[gpio // 2 % SLICES]
        counted = gpio & 1 and self._pwm.counters[gpio // 2 % SLICES].csr
        with self._engine.outside():
            if pin.function_select == FUNCTION_PWM and not counted:
                slice_.attach(gpio)
            else:
                slice_.detach(gpio)
                level = HIGH if pin.output_value else LOW
                self._wiring.drive(gpio, level if pin.output_enable else None)
            self._wiring.pull(gpio, pin.pullup_enabled)
            self._feed(gpio, self._wiring.level(gpio))

    def _feed(self, gpio: int, level: bool) -> None:
        # rp2040py takes every call for an edge.
        if self._fed.get(gpio) != level:
            self._fed[gpio] = level
            with self._pios[0].disturbed(), self._pios[1].disturbed():
                self.pins[gpio].set_input_value(level)
