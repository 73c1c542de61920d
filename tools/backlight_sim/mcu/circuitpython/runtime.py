"""The interpreter, where it differs from MicroPython."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from .. import console as usb
from ..cpu import Cpu
from ..errors import describe
from ..files import Flash
from ..micropython import MicroPython
from ..sandbox import module
from ..ticks import Ticks

VERSION = (10, 3, 0, "")
TICKS_PERIOD = 1 << 29
FIRST_WRAP_MS = 65_536


class _Stdout(usb.ByteStream):
    """It waits without limit for a host that has stopped reading."""

    def write(self, data: str | bytes | bytearray) -> int:
        raw = data.encode(errors="replace") if isinstance(data, str) else bytes(data)
        sent = 0
        while sent < len(raw):
            sent += super().write(raw[sent:])
        return sent


class CircuitPython(MicroPython):
    """With lib/asyncio on the drive that library runs, and otherwise the bench's own loop."""

    def __init__(
        self,
        cpu: Cpu,
        console: usb.Console,
        flash: Flash,
        ticks: Ticks,
        report: Callable[[BaseException], None],
    ) -> None:
        super().__init__(cpu, console, flash, ticks, report)
        self.console, self.flash, self.ticks = console, flash, ticks
        self.autoreload = True
        self.on_exit: Callable[[bool], None] = lambda crashed: None
        self.stdio.buffer = _Stdout(cpu, console)
        self._crashed = False

        def note(error: BaseException) -> None:
            self._crashed = True
            report(error)

        def print_exception(exc: Any, /, value: Any = None, tb: Any = None) -> None:
            """A program that prints a traceback has crashed, as far as the bench is concerned."""
            report(value or exc)
            self.stdio.write(describe(value or exc))

        self._report = note
        modules = self.sandbox.stand_ins
        system = vars(modules["sys"])
        system["implementation"] = SimpleNamespace(name="circuitpython", version=VERSION)
        del system["print_exception"]
        for name in ("schedule", "alloc_emergency_exception_buf"):
            delattr(modules["micropython"], name)
        del modules["asyncio"].ThreadSafeFlag
        if "lib/asyncio" in flash.directories:
            del modules["asyncio"]
        self.sandbox.provide(
            module("time", sleep=ticks.sleep),
            module("traceback", print_exception=print_exception),
        )

    def ticks_ms(self) -> int:
        self.cpu.spend()
        return self.stamp()

    def stamp(self) -> int:
        return (self.ticks.now_ms() - FIRST_WRAP_MS) % TICKS_PERIOD

    def run_program(self, main: bool) -> None:
        """The pins are released when code.py ends, however it does."""
        try:
            if main:
                self.run_script("code.py" if "code.py" in self.flash.files else "main.py")
        finally:
            if not self.cpu.dead:
                self.on_exit(self._crashed)
