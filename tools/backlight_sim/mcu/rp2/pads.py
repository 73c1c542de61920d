"""A GPIO, and `machine.Pin` on it."""

from collections.abc import Callable
from typing import Any

from ...wave import HIGH, LOW
from ..gpio import BasePin
from ..wiring import Wiring
from .family import RP2040
from .slices import Slice

GPIOS = RP2040.gpios


class Pad:
    """What a soft reset leaves as it was."""

    def __init__(self, wiring: Wiring, gpio: int, slice_: Slice) -> None:
        self.wiring = wiring
        self.gpio = gpio
        self.mode: int | None = None  # None while a peripheral has the pin, or nothing does
        self.latch = False
        self.pio: object = None  # the block that has the pin
        self._slice = slice_

    def select(self, mode: int | None) -> None:
        self.mode, self.pio = mode, None
        self._slice.detach(self.gpio)
        driving = mode == Pin.OUT or (mode == Pin.OPEN_DRAIN and not self.latch)
        self.wiring.drive(self.gpio, (HIGH if self.latch else LOW) if driving else None)

    def select_pwm(self) -> None:
        self.mode = self.pio = None
        self._slice.attach(self.gpio)

    def select_pio(self, block: object, level: bool | None) -> None:
        self.mode, self.pio = None, block
        self._slice.detach(self.gpio)
        self.wiring.drive(self.gpio, None if level is None else HIGH if level else LOW)

    def write(self, level: object) -> None:
        self.latch = bool(level)
        if self.mode is not None:
            self.select(self.mode)


class Pin(BasePin):
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(
        self,
        gpio: "int | str | Pin",
        /,
        mode: int | None = None,
        pull: int | None = None,
        *,
        value: Any = None,
    ) -> None:
        super().__init__(25 if gpio == "LED" else gpio)
        if (mode, pull, value) != (None, None, None):
            self.init(mode, pull, value=value)

    def __repr__(self) -> str:
        return f"Pin(GPIO{self.pad.gpio})"

    def init(self, mode: int | None = None, pull: int | None = None, *, value: Any = None) -> None:
        if mode not in (None, self.IN, self.OUT, self.OPEN_DRAIN):
            raise ValueError(f"invalid pin mode: {mode}")
        self.cpu.spend()
        pad = self.pad
        if mode is not None:
            if value is not None or mode == self.OPEN_DRAIN:
                pad.latch = value is None or bool(value)
            pad.select(mode)
        pad.wiring.pull(pad.gpio, pull == self.PULL_UP)

    high, low = BasePin.on, BasePin.off

    def irq(
        self,
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        hard: bool = False,
    ) -> None:
        self._listen(handler, trigger, hard)
