"""A GPIO, and `machine.Pin` on it."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from ...clock import US
from ...wave import HIGH, LOW
from ..micropython import MicroPython
from ..wiring import Wiring
from .slices import Slice

GPIOS = 30
IRQ_ENTRY_NS = 10 * US


class Pad:
    """What a soft reset leaves as it was."""

    def __init__(self, wiring: Wiring, gpio: int, slice_: Slice) -> None:
        self.wiring = wiring
        self.gpio = gpio
        self.mode: int | None = None  # None while a peripheral has the pin, or nothing does
        self.latch = False
        self._slice = slice_

    def select(self, mode: int | None) -> None:
        self.mode = mode
        self._slice.detach(self.gpio)
        driving = mode == Pin.OUT or (mode == Pin.OPEN_DRAIN and not self.latch)
        self.wiring.drive(self.gpio, (HIGH if self.latch else LOW) if driving else None)

    def select_pwm(self) -> None:
        self.mode = None
        self._slice.attach(self.gpio)

    def write(self, level: object) -> None:
        self.latch = bool(level)
        if self.mode is not None:
            self.select(self.mode)


class Pin:
    """Each boot gets a subclass with the class variables filled in."""

    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    runtime: ClassVar[MicroPython]
    pads: ClassVar[list[Pad]]

    def __init__(self, gpio: "int | str | Pin", *args: Any, **settings: Any) -> None:
        gpio = gpio.pad.gpio if isinstance(gpio, Pin) else 25 if gpio == "LED" else gpio
        if not isinstance(gpio, int) or not 0 <= gpio < GPIOS:
            raise ValueError("invalid pin")
        self.pad: Pad = self.pads[gpio]
        self._spend = self.runtime.cpu.spend
        if args or settings:
            self.init(*args, **settings)

    def __repr__(self) -> str:
        return f"Pin(GPIO{self.pad.gpio})"

    def init(self, mode: int | None = None, pull: int | None = None, *, value: Any = None) -> None:
        if mode not in (None, self.IN, self.OUT, self.OPEN_DRAIN):
            raise ValueError(f"invalid pin mode: {mode}")
        self._spend()
        pad = self.pad
        if mode is not None:
            if value is not None or mode == self.OPEN_DRAIN:
                pad.latch = value is None or bool(value)
            pad.select(mode)
        pad.wiring.pull(pad.gpio, pull == self.PULL_UP)

    def value(self, level: object = None) -> int | None:
        self._spend()
        if level is None:
            return int(self.pad.wiring.level(self.pad.gpio))
        self.pad.write(level)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self.pad.latch)

    def irq(
        self,
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        hard: bool = False,
    ) -> None:
        self._spend()
        runtime, wiring, gpio = self.runtime, self.pad.wiring, self.pad.gpio
        wiring.on_edge.pop(gpio, None)
        if handler is None:
            return

        def call() -> None:
            if not runtime.attempt(partial(handler, self)) and hard:
                wiring.on_edge.pop(gpio, None)

        def enter() -> None:
            runtime.cpu.spend(IRQ_ENTRY_NS)
            if wiring.on_edge.get(gpio) is not on_edge:
                return
            if hard:
                call()
            else:
                runtime.cpu.schedule(call)  # lost if the queue is full

        def on_edge(level: bool) -> None:
            if trigger & (self.IRQ_RISING if level else self.IRQ_FALLING):
                runtime.cpu.request(enter)

        wiring.listen(gpio, on_edge)
