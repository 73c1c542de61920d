"""The PIO blocks, which interpret encoded instructions (RP2040 datasheet, chapter 3).

A stalled state machine books nothing, and the laps of a counting loop are skipped by arithmetic.
The two system clocks that an input spends in its synchroniser are left out.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from ...clock import SECOND, Timer
from ..errors import os_error
from ..wiring import Wiring
from . import assembler as op
from .pads import Pad

FIFO_WORDS = 4
MACHINES = 4
_MEMORY_WORDS = 32
_WORD = 0xFFFFFFFF
_DELAY = 0x1F00
_COUNTERS = {op.X_DEC: op.X, op.Y_DEC: op.Y}


@dataclass(frozen=True)
class Setup:
    origin: int = 0
    wrap_bottom: int = 0
    wrap_top: int = _MEMORY_WORDS - 1
    div256: int = 256
    in_base: int = 0
    jmp_pin: int = 0
    set_pins: range = range(0)


@dataclass
class _Loop:
    """A counting jump, since which only the counter has changed."""

    pc: int
    counter: int
    cycle: int  # when it was last taken
    lap: int = 0  # cycles, known once it has been taken twice


def _refuse(word: int) -> NoReturn:
    raise NotImplementedError(f"the PIO instruction {word:#06x} is not simulated")


class Block:
    """What four state machines share: instructions, flags and pins."""

    def __init__(self, wiring: Wiring, pads: dict[int, Pad], clock_hz: int) -> None:
        self.clock = wiring.circuit.clock
        self.clock_hz = clock_hz
        self.memory = [0] * _MEMORY_WORDS
        self.flags: set[int] = set()
        self.on_flag: dict[int, Callable[[], None]] = {}
        self.machines: dict[int, Machine] = {}
        self._wiring = wiring
        self._pads = pads
        self._free = _MEMORY_WORDS
        self._inputs: dict[int, bool] = {}
        self._outputs: dict[int, tuple[bool, bool]] = {}  # driven, level

    def machine(self, number: int) -> "Machine":
        if number not in self.machines:
            self.machines[number] = Machine(self, number)
        return self.machines[number]

    def load(self, words: list[int]) -> int:
        """Put a program below those that are there, and say where."""
        if len(words) > self._free:
            raise os_error("ENOMEM")
        origin = self._free = self._free - len(words)
        for address, word in enumerate(words, origin):
            self.memory[address] = word + origin if word >> 13 == op.JMP else word
        return origin

    def stop(self) -> None:
        """The pins stay with the block, at the levels they have."""
        for machine in self.machines.values():
            machine.enable(False)
        self.on_flag.clear()
        self._free = _MEMORY_WORDS

    def raise_flag(self, flag: int) -> None:
        self.flags.add(flag)
        if flag in self.on_flag:
            self.on_flag[flag]()

    def read(self, gpio: int) -> bool:
        if self._wiring.pulsing(gpio):
            raise NotImplementedError("a PWM output as a PIO input is not simulated")
        if gpio not in self._inputs:
            self._inputs[gpio] = self._wiring.level(gpio)
            self._wiring.samplers.setdefault(gpio, []).append(self._sample)
        return self._inputs[gpio]

    def write(self, gpio: int, driven: bool | None = None, level: bool | None = None) -> None:
        old = self._outputs.get(gpio, (False, False))
        new = (old[0] if driven is None else driven, old[1] if level is None else level)
        self._outputs[gpio] = new
        if self._pads[gpio].pio is self:
            self.claim(gpio)

    def claim(self, gpio: int) -> None:
        driven, level = self._outputs[gpio]
        self._pads[gpio].select_pio(self, level if driven else None)

    def _sample(self, gpio: int) -> None:
        level = self._wiring.level(gpio)
        if level != self._inputs[gpio] or self._wiring.pulsing(gpio):
            for machine in self.machines.values():
                machine.leave_loop()
            self._inputs[gpio] = level
            for machine in self.machines.values():
                machine.wake()


class Machine:
    def __init__(self, block: Block, number: int) -> None:
        self.enabled = False
        self.rx: deque[int] = deque()
        self.tx: deque[int] = deque()
        self._block = block
        self._number = number
        self._setup = Setup()
        self._registers = {op.X: 0, op.Y: 0, op.ISR: 0, op.OSR: 0}
        self._pc = 0
        self._cycle = 0  # in which the next instruction runs
        self._stalled = False
        self._loop: _Loop | None = None
        self._timer: Timer | None = None

    def configure(self, setup: Setup) -> None:
        self.enable(False)
        self._setup = setup
        self.rx.clear()
        self.tx.clear()
        self.restart()

    def enable(self, enabled: bool) -> None:
        self.leave_loop()
        self.enabled = enabled
        self.wake()

    def restart(self) -> None:
        """X, Y, the OSR and the FIFOs keep what they hold."""
        self.leave_loop()
        self._registers[op.ISR] = self._cycle = 0
        self._pc = self._setup.origin
        self.wake()

    def execute(self, word: int) -> None:
        """Run one instruction from outside, enabled or not. Its delay is ignored."""
        self.leave_loop()
        if not self._perform(word):
            raise NotImplementedError("an `exec` that stalls is not simulated")
        self._loop = None
        self._cycle = max(self._cycle, self._now() + 1) + 1
        self.wake()

    def leave_loop(self) -> None:
        """Catch up with the present, before anything that a skipped loop relies on changes."""
        if self._loop and self._loop.lap:
            self._run()
        self._loop = None

    def wake(self) -> None:
        """Try a stalled instruction again."""
        self._stalled = False
        if not self._loop or not self._loop.lap:
            self._cycle = max(self._cycle, self._now() + 1)
        self._book()

    def _now(self) -> int:
        return self._block.clock.now * 256 * self._block.clock_hz // (self._setup.div256 * SECOND)

    def _book(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self.enabled and not self._stalled:
            cycle, loop = self._cycle, self._loop
            if loop and loop.lap:
                cycle = loop.cycle + (self._registers[loop.counter] + 1) * loop.lap
            due = -(-cycle * self._setup.div256 * SECOND // (256 * self._block.clock_hz))
            self._timer = self._block.clock.at(due, self._run)

    def _run(self) -> None:
        now = self._now()
        while not self._stalled and self._cycle <= now:
            loop = self._loop
            if loop and loop.lap and loop.pc == self._pc:
                laps = min(self._registers[loop.counter], (now - self._cycle) // loop.lap)
                self._registers[loop.counter] -= laps
                self._cycle += laps * loop.lap
            self._step()
        self._book()

    def _step(self) -> None:
        pc, cycle, setup = self._pc, self._cycle, self._setup
        word, loop = self._block.memory[pc], self._loop
        operation, condition = word >> 13, word >> 5 & 7
        counter = _COUNTERS.get(condition) if operation == op.JMP else None
        if counter and self._registers[counter]:
            lap = (loop.lap or cycle - loop.cycle) if loop and loop.pc == pc else 0
            self._loop = _Loop(pc, counter, cycle, lap)
        elif word & ~_DELAY != op.NOP and (
            operation != op.JMP or condition not in (op.ALWAYS, op.PIN)
        ):
            self._loop = None
        self._pc = setup.wrap_bottom if pc == setup.wrap_top else (pc + 1) % _MEMORY_WORDS
        if self._perform(word):
            self._cycle = cycle + 1 + ((word & _DELAY) >> 8)
        else:
            self._pc, self._stalled = pc, True

    def _perform(self, word: int) -> bool:
        """False if the instruction stalls."""
        operation, upper, lower = word >> 13, word >> 5 & 7, word & 31
        if operation == op.WAIT and upper & 3 < 2:
            gpio = (lower + self._setup.in_base) % 32 if upper & 1 else lower
            return self._block.read(gpio) == upper >> 2
        if operation == op.PUSH_PULL and not word & op.CONDITIONAL and not lower:
            return (self._pull if word & op.PULL else self._push)(bool(word & op.BLOCK))
        if operation == op.JMP and upper != op.NOT_OSRE:
            if self._holds(upper):
                self._pc = lower
        elif operation == op.MOV:
            self._move(word, upper, lower)
        elif operation == op.IRQ and not upper:
            flag = lower & 7
            relative = flag & 4 | (flag + self._number) % MACHINES
            self._block.raise_flag(relative if lower & op.RELATIVE else flag)
        elif operation == op.SET:
            self._set(word, upper, lower)
        else:
            _refuse(word)
        return True

    def _holds(self, condition: int) -> bool:
        if condition == op.PIN:
            return self._block.read(self._setup.jmp_pin)
        x, y = self._registers[op.X], self._registers[op.Y]
        if counter := _COUNTERS.get(condition):
            self._registers[counter] = (self._registers[counter] - 1) & _WORD
        return (True, x == 0, x != 0, y == 0, y != 0, x != y)[condition]

    def _push(self, block: bool) -> bool:
        if len(self.rx) < FIFO_WORDS:
            self.rx.append(self._registers[op.ISR])
        elif block:
            return False
        self._registers[op.ISR] = 0
        return True

    def _pull(self, block: bool) -> bool:
        if block and not self.tx:
            return False
        self._registers[op.OSR] = self.tx.popleft() if self.tx else self._registers[op.X]
        return True

    def _move(self, word: int, destination: int, source: int) -> None:
        value = 0 if source & 7 == op.NULL else self._registers.get(source & 7)
        if value is None or destination not in self._registers or source & op.REVERSE:
            _refuse(word)
        self._registers[destination] = value ^ _WORD if source & op.INVERT else value

    def _set(self, word: int, destination: int, value: int) -> None:
        if destination in (op.X, op.Y):
            self._registers[destination] = value
        elif destination in (op.PINS, op.PINDIRS):
            for place, gpio in enumerate(self._setup.set_pins):
                bit = bool(value >> place & 1)
                self._block.write(gpio, *((None, bit) if destination == op.PINS else (bit, None)))
        else:
            _refuse(word)
