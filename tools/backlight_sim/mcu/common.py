"""The functions of `machine` that MicroPython's ports share."""

from typing import Any

from .micropython import MicroPython


def machine_functions(runtime: MicroPython, clock_hz: int) -> dict[str, Any]:
    cpu = runtime.cpu

    def freq(hz: int = clock_hz, /) -> int:
        if hz != clock_hz:
            raise NotImplementedError("a change of the system clock is not simulated")
        return clock_hz

    def disable_irq() -> bool:
        before, cpu.masked = cpu.masked, True
        return before

    def enable_irq(state: bool, /) -> None:
        cpu.masked = state
        cpu.wake()
        cpu.spend()

    def soft_reset() -> None:
        raise SystemExit

    return {
        "freq": freq,
        "disable_irq": disable_irq,
        "enable_irq": enable_irq,
        "reset": cpu.halt,
        "soft_reset": soft_reset,
    }
