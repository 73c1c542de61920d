"""What `machine.Pin` is on every port of MicroPython."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from ..clock import US
from .micropython import MicroPython

IRQ_ENTRY_NS = 10 * US


class BasePin:
    """Each boot gets a subclass with `_runtime` and `_pads` filled in."""

    IRQ_FALLING: ClassVar[int]
    IRQ_RISING: ClassVar[int]
    _runtime: ClassVar[MicroPython]
    _pads: ClassVar[dict[int, Any]]

    def __init__(self, gpio: "int | str | BasePin") -> None:
        number = gpio.pad.gpio if isinstance(gpio, BasePin) else gpio
        if not isinstance(number, int) or number not in self._pads:
            raise ValueError("invalid pin")
        self.pad: Any = self._pads[number]
        self.cpu = self._runtime.cpu

    def value(self, level: object = None, /) -> int | None:
        self.cpu.spend()
        if level is None:
            return int(self.pad.wiring.level(self.pad.gpio))
        self.pad.write(level)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self.pad.latch)

    def _listen(self, handler: Callable[[Any], object] | None, trigger: int, hard: bool) -> None:
        self.cpu.spend()
        runtime, wiring, gpio = self._runtime, self.pad.wiring, self.pad.gpio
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
