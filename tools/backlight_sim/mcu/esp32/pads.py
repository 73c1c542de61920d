"""A GPIO behind the GPIO matrix, and `machine.Pin` on it."""

from collections.abc import Callable
from typing import Any

from ...wave import HIGH, LOW, Wave
from ..gpio import BasePin
from ..wiring import Wiring


class Pad:
    def __init__(self, wiring: Wiring, gpio: int, input_only: bool) -> None:
        self.wiring = wiring
        self.gpio = gpio
        self.input_only = input_only
        self.mode: int | None = None  # None while a peripheral has the pin, or nothing does
        self.latch = False
        self.held = False  # the pad keeps its level, whatever is routed to it
        self.signal: Callable[[], Wave] | None = None  # the LEDC channel's, from now on

    def select(self, mode: int | None, signal: Callable[[], Wave] | None = None) -> None:
        self.mode, self.signal = mode, signal
        self.refresh()

    def write(self, level: object) -> None:
        self.latch = bool(level)
        if self.mode is not None:
            self.refresh()

    def refresh(self) -> None:
        if self.held:
            return
        driving = self.mode == Pin.OUT or (self.mode == Pin.OPEN_DRAIN and not self.latch)
        steady = (HIGH if self.latch else LOW) if driving else None
        self.wiring.drive(self.gpio, self.signal() if self.signal else steady)


class Pin(BasePin):
    IN, OUT, OPEN_DRAIN = 1, 3, 7
    PULL_DOWN, PULL_UP = 1, 2
    IRQ_RISING, IRQ_FALLING = 1, 2

    def __init__(
        self,
        gpio: "int | Pin",
        /,
        mode: int | None = None,
        pull: int | None = -1,
        *,
        value: Any = None,
        hold: bool | None = None,
    ) -> None:
        super().__init__(gpio)
        if (mode, pull, value, hold) != (None, -1, None, None):
            self.init(mode, pull, value=value, hold=hold)

    def __repr__(self) -> str:
        return f"Pin({self.pad.gpio})"

    def init(
        self,
        mode: int | None = None,
        pull: int | None = -1,
        *,
        value: Any = None,
        hold: bool | None = None,
    ) -> None:
        self.cpu.spend()
        pad = self.pad
        if value is not None:
            pad.write(value)
        if mode is not None:
            if pad.input_only and mode != self.IN:
                raise ValueError("pin can only be input")
            pad.select(mode)
        if pull != -1:
            pad.wiring.pull(pad.gpio, pull == self.PULL_UP and not pad.input_only)
        if hold is not None and (pad.held or hold):
            pad.held = False
            pad.refresh()
            pad.held = bool(hold)

    def irq(
        self,
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
    ) -> None:
        self._listen(handler, trigger, hard=False)
