"""The PIO blocks, stepped by an alarm so that they keep their pace whatever the CPU does."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rp2040py.peripherals.pio_registers import CTRL, WaitType

from .engine import Engine

_TICKS_PER_NS = 32  # rp2040py counts 256ths of an 8 ns cycle
_NEVER = 1 << 62
_INSTR = (0x0D8, 0x0F0, 0x108, 0x120)  # RP2040 datasheet, section 3.7


class PacedPio:
    """Stands on the bus in front of rp2040py's block.

    Left alone, that takes a step for each instruction or alarm of the CPU, and costs host time
    even while every state machine is stalled.
    """

    def __init__(self, engine: Engine, block: Any) -> None:
        self._block = block
        self._clock = engine.clock
        self._alarm = engine.clock.create_alarm(self._step)
        engine.replace(block, self)

    @contextmanager
    def disturbed(self) -> Iterator[None]:
        """Wrap whatever may end a stall in this."""
        self._block.cycle_fp = round(self._clock.nanos * _TICKS_PER_NS)
        yield
        self._block.stopped = True  # which hides it from the CPU's loop
        self._block.check_changed_pins()  # rp2040py forgets to after an `exec`
        self._schedule()

    def read_uint32(self, offset: int) -> int:
        with self.disturbed():
            return int(self._block.read_uint32(offset))

    def write_uint32(self, offset: int, value: int) -> None:
        self.write_uint32_atomic(offset, value, 0)

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        block = self._block
        with self.disturbed():
            # A `wait` is tried afresh after an `exec` or a pause, which rp2040py omits.
            for machine, instr in zip(block.machines, _INSTR, strict=True):
                if (
                    offset in (CTRL, instr)
                    and machine.waiting
                    and machine.wait_type == WaitType.PIN
                ):
                    machine.waiting = False
                    machine.next_due_fp = block.cycle_fp + machine.div_fp
            block.write_uint32_atomic(offset, value, atomic_type)

    def _step(self) -> None:
        self._block.cycle_fp = round(self._clock.nanos * _TICKS_PER_NS)
        self._block.advance(0)
        self._schedule()

    def _schedule(self) -> None:
        due = self._block.next_due_fp
        if due < _NEVER:
            self._alarm.schedule(max(0, due / _TICKS_PER_NS - self._clock.nanos))
