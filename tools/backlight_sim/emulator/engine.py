"""Runs rp2040py's CPU and the circuit on one time line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from ..clock import Clock


class Engine:
    """Stands in for rp2040py's Simulator, without its thread and event loop.

    The circuit's clock trails the CPU's. It catches up whenever the CPU touches the outside, and
    an alarm brings it up to date when it has an event of its own.
    """

    def __init__(self, image: Path, circuit_clock: Clock) -> None:
        mcu: Any = RP2040()
        self.rp2040 = mcu
        self.clock = self.rp2040.clock
        self.stopped = True
        self.rp2040.simulator = self
        self.rp2040.logger = ConsoleLogger(LogLevel.ERROR)
        self.rp2040.on_break = self._on_break
        self.rp2040.load_bootrom(BOOTROM_B1)
        load_uf2(image, self.rp2040)
        self._circuit_clock = circuit_clock
        self._circuit_alarm = self.clock.create_alarm(self._on_circuit_event)
        self._deadline_alarm = self.clock.create_alarm(self._on_deadline)
        self._outside = False

    @contextmanager
    def outside(self) -> Iterator[None]:
        """Wrap every use of the circuit from the CPU's side in this."""
        if self._outside:
            yield
            return
        self._outside = True
        try:
            self._circuit_clock.advance_to(round(self.clock.nanos))
            yield
        finally:
            self._outside = False
        due = self._circuit_clock.next_due()
        if due is not None:
            self._circuit_alarm.schedule(max(0, due - self.clock.nanos))

    def replace(self, old: Any, new: Any) -> None:
        """Put another model of a peripheral at the same address."""
        peripherals = self.rp2040.peripherals
        peripherals[next(key for key, found in peripherals.items() if found is old)] = new

    def run_until(self, deadline: int) -> None:
        """Stops within one instruction of the deadline."""
        self._on_circuit_event()
        self._deadline_alarm.schedule(max(0, deadline - self.clock.nanos))
        self.stopped = False
        while not self.stopped:
            if self.rp2040.run_pin_low:
                self.clock.tick(self.clock.nanos_to_next_alarm)
            else:
                execute_batch(cast(Any, self), 1)
        self._on_circuit_event()

    def _on_circuit_event(self) -> None:
        with self.outside():
            pass

    def _on_deadline(self) -> None:
        self.stopped = True

    def _on_break(self, code: int) -> None:
        raise RuntimeError(f"the runtime hit breakpoint {code} at {self.rp2040.core.pc:#010x}")
