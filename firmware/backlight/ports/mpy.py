"""What MicroPython's ports have in common."""

import asyncio
import select
import sys
import time

import machine
from machine import Pin

from . import OUTPUTS, clock_free
from .files import FileStore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .. import _types

_I2C_HZ = 350_000  # clear of the 400 kHz limit, whichever way the divider rounds
_UART_BUFFER = 512
LONGEST_SPIN_US = 200  # a handler waits out a filter up to this long; the task, a longer one


class EdgeFlag:
    """Set from a handler. It wakes one task, and any other may see that it is set."""

    def __init__(self) -> None:
        self.is_set = False
        self._flag = asyncio.ThreadSafeFlag()

    def set(self) -> None:
        self.is_set = True
        self._flag.set()

    async def wait(self) -> None:
        await self._flag.wait()
        self.is_set = False


class FailLine:
    """Times the line's pulses in an interrupt handler, and again by polling in case one is lost."""

    def __init__(self, port: "MpyPort", pin: Pin, active: int) -> None:
        self.pulses = 0
        self.width_us = 0
        self.settling = False
        self._pin = pin
        self._active = active
        self._filter_us = port.config.FILTER_US
        self._edge_flag = port.edge_flag
        self._enable = port.output("en")
        self._cut = False
        self._counted = False
        self._since = time.ticks_us()

    def cut_enable(self, armed: bool) -> None:
        self._cut = armed

    def on_edge(self, _pin: Pin) -> None:
        if self._counted and self._pin.value() == self._active:
            self._counted = False  # it was released too briefly for the handler to see
            self.width_us = max(0, time.ticks_diff(time.ticks_us(), self._since))
        self.asserted()
        while self.settling and self._cut and self._filter_us <= LONGEST_SPIN_US:
            self.asserted()
        self._edge_flag.set()

    def asserted(self) -> bool:
        now = time.ticks_us()
        active = self._pin.value() == self._active
        if self.settling or self._counted:
            width_us = time.ticks_diff(now, self._since)
            if self.settling and not 0 <= width_us < self._filter_us:
                if self._cut:
                    self._enable.value(0)
                self.settling = False
                self._counted = True
                self.pulses += 1
            if not active:
                if self._counted:
                    self.width_us = max(0, width_us)
                self.settling = self._counted = False
        elif active:
            self._since = now
            self.settling = True
        return self._counted


class Bus:
    TIMEOUT_US = 5_000  # the whole event loop waits for this

    def __init__(self, unit: int, sda: int, scl: int) -> None:
        self._unit = unit
        self._sda = sda
        self._scl = scl
        self._open()

    def _open(self) -> None:
        self._i2c = machine.I2C(
            self._unit,
            sda=Pin(self._sda),
            scl=Pin(self._scl),
            freq=_I2C_HZ,
            timeout=self.TIMEOUT_US,
        )

    def recover(self) -> None:
        sda = Pin(self._sda, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        scl = Pin(self._scl, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        clock_free(sda, scl, time.sleep_us)
        self._open()

    def write(self, address: int, register: int, data: bytearray) -> None:
        self._i2c.writeto_mem(address, register, data)

    def read_into(self, address: int, register: int, data: bytearray) -> None:
        self._i2c.readfrom_mem_into(address, register, data)


class StreamConsole:
    """Goes byte by byte: a poll promises no more than one, and asking for two can block."""

    def __init__(self, source: "Any", sink: "Any") -> None:
        self._source = source
        self._sink = sink
        self._reader = asyncio.StreamReader(source)
        self._byte_in = bytearray(1)
        self._byte_out = bytearray(1)
        self._readable = select.poll()
        self._readable.register(source, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sink, select.POLLOUT)

    async def receive(self) -> int:
        return self._byte_in[0] if await self._reader.readinto(self._byte_in) else -1

    def read(self) -> int:
        for _ in self._readable.ipoll(0):
            if self._source.readinto(self._byte_in):
                return self._byte_in[0]
        return -1

    def write(self, byte: int) -> bool:
        for _ in self._writable.ipoll(0):
            self._byte_out[0] = byte
            self._sink.write(self._byte_out)
            return True
        return False


class MpyPort:
    def __init__(self, config: "_types.Config") -> None:
        self.config = config
        self.runtime = "MicroPython " + ".".join(str(n) for n in sys.implementation.version[:3])
        self.edge_flag = EdgeFlag()
        self._outputs: dict[str, Pin] = {}
        self._inputs: list[Pin] = []
        self._watchdog: machine.WDT | None = None

    def ticks_ms(self) -> int:
        return time.ticks_ms()  # type: ignore[return-value]

    def since_ms(self, ticks: int) -> int:
        return time.ticks_diff(time.ticks_ms(), ticks)

    def ticks_after(self, ticks: int, ms: int) -> int:
        return time.ticks_add(ticks, ms)  # type: ignore[type-var]

    def pause_us(self, us: int) -> None:
        time.sleep_us(us)

    def output(self, role: str) -> "_types.Output":
        if role not in self._outputs:
            self._outputs[role] = Pin(self.config.PINS[role], Pin.OUT, value=0)
        return self._outputs[role]

    def _input(self, role: str) -> Pin:
        # The pull-up makes a cut wire read steadily. It would upset a divider from the IC's 5 V.
        gpio = self.config.PINS[role]
        return Pin(gpio, Pin.IN) if self.config.FAIL_ON_REG else Pin(gpio, Pin.IN, Pin.PULL_UP)

    def fail_line(self, role: str, active: int) -> "_types.FailLine":
        pin = self._input(role)
        line = FailLine(self, pin, active)
        self._inputs.append(pin)
        self._listen(pin, line)
        return line

    def _listen(self, pin: Pin, line: FailLine) -> None:
        pin.irq(line.on_edge, Pin.IRQ_FALLING | Pin.IRQ_RISING)

    def edge_pending(self) -> bool:
        return self.edge_flag.is_set

    async def fail_edge(self) -> None:
        await self.edge_flag.wait()

    def consoles(self) -> "list[_types.Console]":
        consoles = [self._console()]
        pins = self.config.PINS
        if "uart_tx" in pins:
            uart = machine.UART(
                self._uart_unit(),
                baudrate=self.config.UART_BAUD,
                tx=Pin(pins["uart_tx"]),
                rx=Pin(pins["uart_rx"], Pin.IN, Pin.PULL_UP),  # an unplugged line must idle
                rxbuf=_UART_BUFFER,
                txbuf=_UART_BUFFER,
            )
            consoles.append(StreamConsole(uart, uart))
        return consoles

    def _console(self) -> "_types.Console":
        return StreamConsole(sys.stdin.buffer, sys.stdout.buffer)

    def _uart_unit(self) -> int:
        return 1

    def store(self) -> "_types.Store":
        return FileStore()

    def start_watchdog(self, ms: int) -> None:
        self._watchdog = machine.WDT(timeout=ms)

    def feed_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.feed()

    def make_safe(self) -> None:
        # Taking the pin back as a GPIO is the only stop that is sure to leave a PWM output low.
        for role in OUTPUTS:
            if role in self.config.PINS:
                Pin(self.config.PINS[role], Pin.OUT, value=0)
        for pin in self._inputs:
            pin.irq(None)
        self._watchdog = None

    def reset(self) -> None:
        machine.reset()
