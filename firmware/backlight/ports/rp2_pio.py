"""FAIL lines filtered by PIO state machines, which carry on whatever the CPU is doing.

Each line has a state machine that reports pulses longer than the filter. In one-shot mode another
owns EN, and drops it. They are state machines 0 and 1 of PIO0.
"""

# ruff: noqa: F821 (`asm_pio` supplies the instructions)

import time

import rp2
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    jmp: Any
    label: Any
    wait: Any
    mov: Any
    push: Any
    irq: Any
    rel: Any
    pin: Any
    pins: Any
    x: Any
    y: Any
    set: Any
    x_dec: Any

_HZ = 25_000_000  # a whole divider from both 125 and 150 MHz
_LOOP_NS = 80
_CUT_LATER = 2  # loops. Cutting releases FAIL, so the pulse must have been reported by then.

# Instructions for `exec`, which would otherwise assemble them on every call
_PULL = 0x80A0
_MOV_Y_OSR = 0xA047
_SET_PINS = 0xE000


# Assembling empties this module's globals for a while, which a running handler would not survive.
_programs: "dict[tuple[int, bool], Any]" = {}


def _program(active: int, cuts: bool) -> "Any":
    if (active, cuts) not in _programs:
        _programs[active, cuts] = _assemble(active, cuts)
    return _programs[active, cuts]


def _assemble(active: int, cuts: bool) -> "Any":
    def program() -> None:
        label("idle")
        wait(active, pin, 0)
        mov(x, y)
        label("filter")
        if active:
            jmp(pin, "still")
            jmp("idle")
        else:
            jmp(pin, "idle")
        label("still")
        jmp(x_dec, "filter")
        if cuts:
            set(pins, 0)
        else:
            push()  # it blocks on a full FIFO, so assertion and release always alternate
            irq(rel(0))
        wait(1 - active, pin, 0)
        if not cuts:
            push()
            irq(rel(0))

    return (rp2.asm_pio(set_init=rp2.PIO.OUT_LOW) if cuts else rp2.asm_pio())(program)


def _load_filter(machine: "rp2.StateMachine", filter_us: int, extra: int) -> None:
    machine.put(-(-filter_us * 1000 // _LOOP_NS) - 1 + extra)
    machine.exec(_PULL)
    machine.exec(_MOV_Y_OSR)


class Cutter:
    """EN, as an output that an active-low FAIL can pull down."""

    def __init__(self, enable: Pin, fail: Pin, filter_us: int) -> None:
        self.machine = rp2.StateMachine(
            1, _program(0, cuts=True), freq=_HZ, in_base=fail, jmp_pin=fail, set_base=enable
        )
        _load_filter(self.machine, filter_us, _CUT_LATER)

    def value(self, level: int) -> None:
        self.machine.exec(_SET_PINS | level)

    def arm(self, armed: bool) -> None:
        self.machine.active(0)
        if armed:
            self.machine.restart()
            self.machine.active(1)


class PioLine:
    settling = False  # the state machine keeps a pulse to itself until it has passed the filter

    def __init__(
        self, number: int, line: Pin, active: int, filter_us: int, edge_flag: "Any"
    ) -> None:
        self.pulses = 0
        self.width_us = 0
        self.cutter: Cutter | None = None
        self._pin = line
        self._active = active
        self._filter_us = filter_us
        self._edge_flag = edge_flag
        self._asserted = self._timing = False
        self._since = time.ticks_us()
        self.machine = rp2.StateMachine(
            number, _program(active, cuts=False), freq=_HZ, in_base=line, jmp_pin=line
        )
        _load_filter(self.machine, filter_us, 0)
        self.machine.irq(self._on_report, hard=True)
        self.machine.active(1)

    def cut_enable(self, armed: bool) -> None:
        if self.cutter:
            self.cutter.arm(armed)

    def close(self) -> None:
        self.cut_enable(False)
        self.machine.active(0)
        self.machine.irq(None)

    def asserted(self) -> bool:
        while self.machine.rx_fifo():
            self.machine.get()
            self._asserted = not self._asserted
            self.pulses += self._asserted
        return self._asserted

    def _on_report(self, _machine: object) -> None:
        now = time.ticks_us()
        if self._timing:
            self.width_us = max(self.width_us, time.ticks_diff(now, self._since) + self._filter_us)
        self._timing = self._pin.value() == self._active
        self._since = now
        self._edge_flag.set()
