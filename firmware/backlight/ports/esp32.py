"""MicroPython on the ESP32, ESP32-S3 and ESP32-C3."""

import sys
import time

import machine
from machine import Pin

from . import mpy
from .ledc import Pwm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types

_FIRST_INPUT_ONLY = 34  # on the classic ESP32; from here on there are no pull-ups either
_RINGING_US = 500  # a slow edge can interrupt more than once
_BLOCKED_MS = 150  # an unread USB port holds a write for 200 or 500 ms
_PARKED_MS = 1_000_000_000  # 11 days
_ETIMEDOUT = 116

_reset_told = False  # it outlasts the port, as the runtime's reset cause does


class FailLine:
    """The level is polled. The handler, which can be late or lost, adds the pulses in between."""

    width_us = 0  # no edge has a time of its own

    def __init__(self, port: "Port", pin: Pin, active: int) -> None:
        self.pulses = 0
        self.settling = False
        self._pin = pin
        self._active = active
        self._filter_us = port.config.FILTER_US
        self._edge_flag = port.edge_flag
        self._enable = port.output("en")
        self._cut = False
        self._counted = False
        self._busy = False
        self._edges = self._edges_taken = 0
        self._owed = False  # polling saw the pulse first, and its handler is still to come
        self._since = self._looked_at = time.ticks_us()

    def cut_enable(self, armed: bool) -> None:
        self._cut = armed

    def on_edge(self, _pin: Pin) -> None:
        self._edges += 1
        if not self._busy:
            self.asserted()
        self._edge_flag.set()

    def asserted(self) -> bool:
        self._busy = True
        self._look()
        while self.settling and self._filter_us <= mpy.LONGEST_SPIN_US:
            self._look()
        self._busy = False
        return self._counted

    def _look(self) -> None:
        edges = self._edges - self._edges_taken
        self._edges_taken += edges
        now = time.ticks_us()
        active = self._pin.value() == self._active
        age_us = time.ticks_diff(now, self._since)
        seen = self.settling or self._counted
        if edges and self._owed and (seen or not active):
            edges -= 1
            self._owed = False
        if active and (edges or not seen):
            self._owed = not edges
            self._since = now
            self._counted = False
            self.settling = True
        elif seen:
            if self.settling and not 0 <= age_us < self._filter_us:
                self._count()
                self.settling = False
                self._counted = True
            if not active:
                self._since = now
                self.settling = self._counted = False
        elif edges and not 0 <= age_us < _RINGING_US:
            # It came and went. It is noise only if it cannot have outlasted the filter.
            self._since = now
            if not 0 <= time.ticks_diff(now, self._looked_at) < self._filter_us:
                self._count()
        self._looked_at = now

    def _count(self) -> None:
        if self._cut:
            self._enable.value(0)
        self.pulses += 1


class Bus(mpy.Bus):
    TIMEOUT_US = 20_000  # the driver counts in 10 ms ticks, and less than two can be no wait

    def write(self, address: int, register: int, data: bytearray) -> None:
        self._check_idle()
        super().write(address, register, data)

    def read_into(self, address: int, register: int, data: bytearray) -> None:
        self._check_idle()
        super().read_into(address, register, data)

    def _check_idle(self) -> None:
        """On a stuck bus the older driver would stall the loop for 100 ms a byte."""
        if not (Pin(self._sda).value() and Pin(self._scl).value()):
            raise OSError(_ETIMEDOUT)


class Console(mpy.StreamConsole):
    """It always polls as writable. After one write has blocked, it waits for the host to type."""

    _blocked = False

    async def receive(self) -> int:
        byte = await super().receive()
        self._blocked = False
        return byte

    def write(self, byte: int) -> bool:
        if self._blocked:
            return False
        began = time.ticks_ms()
        sent = super().write(byte)
        self._blocked = time.ticks_diff(time.ticks_ms(), began) >= _BLOCKED_MS
        return sent and not self._blocked


class Port(mpy.MpyPort):
    def __init__(self, config: "_types.Config") -> None:
        super().__init__(config)
        self._pwms: list[Pwm] = []

    def pwm(self, role: str, hz: int, min_hz: int, max_hz: int, pulse_ns: int = 0) -> "_types.Pwm":
        self._pwms.append(Pwm(self.config.TARGET, self.config.PINS[role], hz, min_hz, max_hz))
        return self._pwms[-1]

    def fail_line(self, role: str, active: int) -> "_types.FailLine":
        config = self.config
        gpio = config.PINS[role]
        bare = config.FAIL_ON_REG or (config.TARGET == "esp32" and gpio >= _FIRST_INPUT_ONLY)
        # Left out, the pull would stay as an earlier program set it.
        pin = Pin(gpio, Pin.IN, None if bare else Pin.PULL_UP)  # type: ignore[arg-type]
        line = FailLine(self, pin, active)
        self._inputs.append(pin)
        pin.irq(line.on_edge, Pin.IRQ_RISING if active else Pin.IRQ_FALLING)
        return line

    def bus(self, sda: str, scl: str) -> "_types.Bus":
        pins = self.config.PINS
        return Bus(0 if sda == "sda" else 1, pins[sda], pins[scl])

    def _console(self) -> "_types.Console":
        return Console(sys.stdin.buffer, sys.stdout.buffer)

    def reset_by_watchdog(self) -> bool:
        global _reset_told
        told, _reset_told = _reset_told, True
        return not told and machine.reset_cause() == machine.WDT_RESET

    def make_safe(self) -> None:
        super().make_safe()
        for pwm in self._pwms:
            pwm.close()
        # It cannot be stopped, and it survives a soft reset, so boot.py has to do this too.
        if self.config.WATCHDOG_MS:
            machine.WDT(timeout=_PARKED_MS).feed()
