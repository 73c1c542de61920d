"""The ESP32 family's peripherals, put together as the `machine` module."""

from collections.abc import Callable
from typing import ClassVar

from ...clock import MS, Clock, Timer
from ..common import machine_functions
from ..console import POLLOUT
from ..cpu import Cpu
from ..errors import os_error, unnamed_os_error
from ..i2c import BaseI2c
from ..micropython import VERSION, MicroPython
from ..sandbox import module
from ..uart import MachineUart
from ..wiring import Wiring
from .family import CHIPS
from .ledc import Ledc, Pwm
from .pads import Pad, Pin

CPU_HZ = 160_000_000
RESETS = {"PWRON_RESET": 1, "HARD_RESET": 2, "WDT_RESET": 3, "SOFT_RESET": 5}
ETIMEDOUT = 116  # newlib's number


class I2c(BaseI2c):
    """Any pins will do. A stall costs what the older of the two drivers allows."""

    _units: ClassVar[int]

    def __init__(
        self, unit: int, /, *, sda: Pin, scl: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        if not 0 <= unit < self._units:
            raise ValueError(f"I2C({unit}) doesn't exist")
        super().__init__(sda, scl, freq)
        for pad in self._pads:
            pad.wiring.pull(pad.gpio, True)

    def _refused(self) -> OSError:
        return os_error("ENODEV")

    def _stalled(self, count: int) -> OSError:
        self._cpu.spend(100 * MS * (1 + count))
        return unnamed_os_error(ETIMEDOUT)


class TaskWatchdog:
    """Nothing but a hard reset stops it."""

    def __init__(self, clock: Clock) -> None:
        self.expired = False
        self.bite: Callable[[], None] = lambda: None
        self.timeout_ns = 0
        self._clock = clock
        self._due = 0
        self._timer: Timer | None = None

    def feed(self) -> None:
        self._due = self._clock.now + self.timeout_ns
        if not self._timer or self._timer.due > self._due:
            self.stop()
            self._look()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _look(self) -> None:
        if self._clock.now < self._due:
            self._timer = self._clock.at(self._due, self._look)
        else:
            self.expired = True
            self.bite()


class Wdt:
    """`machine.WDT`. Making another one changes the time-out."""

    _cpu: ClassVar[Cpu]
    _watchdog: ClassVar[TaskWatchdog]

    def __init__(self, *, id: int = 0, timeout: int = 5000) -> None:
        if id != 0:
            raise ValueError
        if timeout <= 0:
            raise ValueError("WDT timeout too short")
        self._cpu.spend()
        self._watchdog.timeout_ns = timeout * MS
        self._watchdog.feed()

    def feed(self) -> None:
        self._cpu.spend()
        self._watchdog.feed()


class Esp32:
    """The schematic's `mcu.version`, such as (1, 25, 0), chooses the MicroPython release."""

    def __init__(self, wiring: Wiring, cause: str = "PWRON_RESET") -> None:
        mcu, clock = wiring.circuit.schematic.mcu, wiring.circuit.clock
        self._wiring = wiring
        self._cause = cause
        self._chip = chip = CHIPS[mcu["target"]]
        self._version = (*mcu.get("version", VERSION)[:3], "")
        self._pads = {n: Pad(wiring, n, n in chip.input_only) for n in chip.gpios}
        self._ledc = Ledc(clock, chip, old=self._version[:2] < (1, 26))
        self._watchdog = TaskWatchdog(clock)

    def soft_reset(self) -> None:
        self._cause = "SOFT_RESET"
        self._wiring.on_edge.clear()
        for gpio in list(self._ledc.channels):
            self._ledc.close(gpio)

    def after_reset(self) -> "Esp32":
        return Esp32(self._wiring, "WDT_RESET" if self._watchdog.expired else "HARD_RESET")

    def power_off(self) -> None:
        self._watchdog.stop()
        for channel in self._ledc.channels.values():
            channel.cancel()

    def install(self, runtime: MicroPython) -> None:
        cpu = runtime.cpu
        self._watchdog.bite = cpu.cut

        def uart(
            unit: int, /, baudrate: int, *, tx: Pin, rx: Pin, rxbuf: int = 256, txbuf: int = 256
        ) -> MachineUart:
            if not 0 <= unit < self._chip.uarts:
                raise ValueError(f"UART({unit}) does not exist")
            if unit == 0:
                raise ValueError("UART buffer size is fixed")  # it is the console
            if tx.pad.input_only:
                raise ValueError("invalid tx pin")
            return MachineUart(cpu, self._wiring.uart, baudrate, rxbuf, txbuf)

        system = runtime.sandbox.stand_ins["sys"]
        vars(system).update(platform="esp32")
        system.implementation.version = self._version
        for stream in (runtime.stdio, runtime.stdio.buffer):
            honest = stream.ready
            vars(stream)["ready"] = lambda events, ready=honest: ready(events) | events & POLLOUT
        machine = module(
            "machine",
            **machine_functions(runtime, CPU_HZ),
            **RESETS,
            Pin=type("Pin", (Pin,), {"_runtime": runtime, "_pads": self._pads}),
            PWM=type("PWM", (Pwm,), {"_cpu": cpu, "_ledc": self._ledc}),
            I2C=type("I2C", (I2c,), {"_units": self._chip.i2c_units}),
            WDT=type("WDT", (Wdt,), {"_cpu": cpu, "_watchdog": self._watchdog}),
            UART=uart,
            reset_cause=lambda: RESETS[self._cause],
        )
        runtime.sandbox.provide(machine)
