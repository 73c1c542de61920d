"""The MCU board as a whole: power, resets, and the boot sequence."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Protocol

from ..circuit import Circuit
from ..clock import MS
from . import circuitpython
from .blinka import Blinka
from .console import CTRL_C, CTRL_D, Console
from .cpu import Cpu, Interrupt
from .esp32 import Esp32
from .files import Flash
from .micropython import MicroPython
from .rp2 import Rp2
from .ticks import Ticks
from .wiring import Wiring

HARD_BOOT_NS = 50 * MS
SOFT_BOOT_NS = 5 * MS


class Hardware(Protocol):
    """The peripherals of one kind of MCU. They outlive a soft reset, and not a hard one."""

    def install(self, runtime: MicroPython) -> None:
        """Give a freshly booted runtime its hardware modules."""

    def soft_reset(self) -> None: ...

    def power_off(self) -> None: ...

    def after_reset(self) -> "Hardware":
        """Fresh peripherals, but for what a reset under power leaves alone."""


# By (target, runtime). Each makes the peripherals as they are at power-on.
HARDWARE: dict[tuple[str, str], Callable[[Wiring], Hardware]] = {
    ("rp2040", "circuitpython"): circuitpython.Rp2040,
    ("esp32s3", "circuitpython"): circuitpython.Esp32s3,
    ("rp2040", "micropython"): Rp2,
    ("rp2350", "micropython"): Rp2,
    ("esp32", "micropython"): Esp32,
    ("esp32s3", "micropython"): Esp32,
    ("esp32c3", "micropython"): Esp32,
    ("blinka", "circuitpython"): Blinka,
}


class Device:
    def __init__(
        self, circuit: Circuit, console: Console, flash: Flash, ticks_start_ms: int = 0
    ) -> None:
        mcu = circuit.schematic.mcu
        kind = (mcu.get("target", "rp2040"), mcu.get("runtime", "micropython"))
        if kind not in HARDWARE:
            known = ", ".join(f"{runtime} on {target}" for target, runtime in HARDWARE)
            raise ValueError(f"{kind[1]} on {kind[0]} is not simulated; there is {known}")
        self._runtime_class = (
            circuitpython.CircuitPython if kind[1] == "circuitpython" else MicroPython
        )
        self.boots = 0
        self.running = False  # from a reset until main.py ends
        self.crashes: list[BaseException] = []
        self.runtime: MicroPython | None = None
        self._clock = circuit.clock
        self._announce = partial(circuit.trace.tell, "mcu")
        self._console = console
        self._flash = flash
        self._ticks_start_ms = ticks_start_ms
        self._wiring = Wiring(circuit)
        self.uart = self._wiring.uart
        self._make_hardware = partial(HARDWARE[kind], self._wiring)
        self._hardware: Hardware | None = None
        self._ticks_offset_ns = 0
        self._soft_reset_due = False

    @property
    def booting(self) -> bool:
        """The program has neither ended nor waited for anything yet."""
        return self.running and self.runtime is not None and not self.runtime.cpu.has_idled

    @property
    def busy(self) -> bool:
        """A task is in the middle of a step."""
        return self.runtime is not None and self.runtime.loop.current is not None

    def run_until(self, deadline: int) -> None:
        while self.runtime and self._clock.now < deadline:
            cpu = self.runtime.cpu
            cpu.run_until(deadline)
            if self._soft_reset_due:
                self.soft_reset()
            elif cpu.dead:
                self.reset()
        self._clock.advance_to(deadline)

    def reset(self, power_on: bool = False) -> None:
        before = None if power_on else self._hardware
        self.power_off()
        self._hardware = before.after_reset() if before else self._make_hardware()
        self._ticks_offset_ns = self._ticks_start_ms * MS - self._clock.now
        self._boot(self._hardware, HARD_BOOT_NS, main=True)

    def soft_reset(self, main: bool = True) -> None:
        """Without `main` it is the raw REPL's soft reset, which runs boot.py alone."""
        if self._hardware:
            self._stop()
            self._hardware.soft_reset()
            self._console.offer(b"MPY: soft reboot\r\n")
            self._boot(self._hardware, SOFT_BOOT_NS, main)

    def power_off(self) -> None:
        self._stop()
        self._console.disconnect()
        if self._hardware:
            self._hardware.power_off()
        self._hardware = None
        self._wiring.release_all()
        self._announce("unpowered")

    def _stop(self) -> None:
        runtime, self.runtime = self.runtime, None
        if runtime:
            runtime.cpu.kill()
            runtime.loop.dispose()
        self.running = self._soft_reset_due = False

    def _boot(self, hardware: Hardware, delay_ns: int, main: bool) -> None:
        cpu = Cpu(self._clock, lambda: self._program(runtime, delay_ns, main))
        ticks = Ticks(cpu, self._ticks_offset_ns)
        runtime = self._runtime_class(cpu, self._console, self._flash, ticks, self.crashes.append)
        hardware.install(runtime)
        self.runtime, self._console.cpu = runtime, cpu
        self._console.interrupt_byte = CTRL_C
        self.boots += 1
        self.running = True
        self._announce("booting")

    def _program(self, runtime: MicroPython, delay_ns: int, main: bool) -> None:
        cpu = runtime.cpu
        with contextlib.suppress(SystemExit):
            with contextlib.suppress(Interrupt):
                cpu.spend(delay_ns)
                runtime.run_program(main)
            self.running = False
            self._announce("stopped")
            self._await_ctrl_d(runtime)
        self._soft_reset_due = not cpu.dead
        cpu.halt()

    @staticmethod
    def _await_ctrl_d(runtime: MicroPython) -> None:
        """All there is of the REPL. Pin handlers still run here, as they do on the device."""
        while True:
            with contextlib.suppress(Interrupt):
                if runtime.stdio.buffer.read(1)[0] == CTRL_D:
                    return
