"""Blinka on a Linux board with hardware PWM, and the process around it. Timing is ideal."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, ClassVar

from ..bus import BusTimeout, I2cBus, Nack
from ..clock import MS, SECOND, US, Timer
from ..wave import HIGH, LOW, Wave
from .console import POLLIN, POLLOUT
from .cpu import Cpu
from .errors import unnamed_os_error
from .micropython import MicroPython
from .sandbox import module
from .uart import MachineUart
from .wiring import Wiring

_PWM_CLOCK_NS = 20
_I2C_HZ = 100_000
_EBUSY, _ETIMEDOUT, _EREMOTEIO = 16, 110, 121  # Linux's numbers
_PULL_UP = object()


class _Peripheral:
    """Each boot gets a subclass with the class variables filled in."""

    _cpu: ClassVar[Cpu]
    _host: ClassVar["Blinka"]

    def _claim(self, gpio: int) -> None:
        self._cpu.spend()
        if gpio in self._host.claimed:
            raise unnamed_os_error(_EBUSY)
        self._host.claimed.add(gpio)
        self._gpio = gpio
        self._wiring = self._host.wiring

    def _free(self) -> None:
        self._host.claimed.discard(self._gpio)
        self._wiring.drive(self._gpio, None)


class DigitalInOut(_Peripheral):
    def __init__(self, pin: int) -> None:
        self._claim(pin)
        self._host.remuxed.add(pin)
        self._output = False

    def switch_to_output(self, value: bool = False) -> None:
        self._output = True
        self.value = False  # Blinka passes through low, whatever is asked for
        self.value = value

    def switch_to_input(self, pull: object = None) -> None:
        self._output = False
        self._wiring.drive(self._gpio, None)
        self._wiring.pull(self._gpio, pull is _PULL_UP)

    @property
    def value(self) -> bool:
        self._cpu.spend()
        return self._wiring.level(self._gpio)

    @value.setter
    def value(self, level: bool) -> None:
        if not self._output:
            raise AttributeError("Not an output")
        self._cpu.spend()
        self._wiring.drive(self._gpio, HIGH if level else LOW)

    def deinit(self) -> None:
        self._free()


class PwmOut(_Peripheral):
    """A duty is truncated, and waits for the period's end. A pin that was a GPIO gets nothing."""

    def __init__(self, pin: int, *, frequency: int = 500, duty_cycle: int = 0) -> None:
        self._claim(pin)
        self._clock = self._wiring.circuit.clock
        self._period_ns = round(SECOND / frequency / _PWM_CLOCK_NS) * _PWM_CLOCK_NS
        self._origin = self._clock.now
        self._wiring.drive(pin, LOW)
        self.duty_cycle = duty_cycle

    @property
    def duty_cycle(self) -> int:
        return self._duty

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        if not 0 <= duty <= 65535:
            raise ValueError("duty_cycle must be between 0 and 65535")
        self._cpu.spend()
        self._duty = duty
        if self._gpio not in self._host.wraps and self._gpio not in self._host.remuxed:
            left_ns = self._period_ns - (self._clock.now - self._origin) % self._period_ns
            self._host.wraps[self._gpio] = self._clock.after(left_ns, self._wrap)

    def _wrap(self) -> None:
        del self._host.wraps[self._gpio]
        high_ns = self._duty * self._period_ns // 65535 // _PWM_CLOCK_NS * _PWM_CLOCK_NS
        self._wiring.drive(self._gpio, Wave.of(self._period_ns, high_ns))

    def deinit(self) -> None:
        if wrap := self._host.wraps.pop(self._gpio, None):
            wrap.cancel()
        self._free()


class I2c(_Peripheral):
    """The kernel owns the pins and sets the rate. This driver does not free a stuck bus."""

    def __init__(self, scl: int, sda: int, frequency: int = _I2C_HZ) -> None:
        wiring = self._host.wiring
        role = wiring.roles.get(sda, "")
        if role not in wiring.circuit.buses or wiring.roles.get(scl) != role.replace("da", "cl"):
            raise ValueError(f"No Hardware I2C on (scl,sda)={(scl, sda)}")
        self._pins = {scl, sda}
        self._bus: I2cBus = wiring.circuit.buses[role]
        self._locked = False

    def try_lock(self) -> bool:
        was, self._locked = self._locked, True
        return not was

    def unlock(self) -> None:
        self._locked = False

    def deinit(self) -> None:
        self._pins = set()

    def writeto(self, address: int, buffer: bytes) -> None:
        self._transfer(len(buffer), lambda: self._bus.write(address, bytes(buffer), _I2C_HZ))

    def writeto_then_readfrom(self, address: int, buffer_out: bytes, buffer_in: bytearray) -> None:
        self.writeto(address, buffer_out)
        count = len(buffer_in)
        buffer_in[:] = self._transfer(count, lambda: self._bus.read(address, count, _I2C_HZ))

    def _transfer(self, count: int, action: Callable[[], Any]) -> Any:
        self._cpu.spend(9 * (count + 1) * SECOND // _I2C_HZ)
        try:
            if not self._pins or self._pins & self._host.remuxed or self._bus.stalls():
                raise BusTimeout
            return action()
        except Nack:
            raise unnamed_os_error(_EREMOTEIO) from None
        except BusTimeout:
            raise unnamed_os_error(_ETIMEDOUT) from None


class _Console:
    def __init__(self, runtime: MicroPython, stream: Any) -> None:
        self._stream = stream
        self._reader = runtime.sandbox.stand_ins["asyncio"].StreamReader(stream)

    async def receive(self) -> int:
        return int((await self._reader.read(1))[0])

    def read(self) -> int:
        return int(self._stream.read(1)[0]) if self._stream.ready(POLLIN) else -1

    def write(self, byte: int) -> bool:
        return bool(self._stream.ready(POLLOUT) and self._stream.write(bytes((byte,))))


class Blinka:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.claimed: set[int] = set()
        self.remuxed: set[int] = set()
        self.wraps: dict[int, Timer] = {}
        self._alarm: Timer | None = None

    def soft_reset(self) -> None:
        self.power_off()
        self.claimed.clear()
        self.wiring.release_all()

    def after_reset(self) -> "Blinka":
        return Blinka(self.wiring)

    def power_off(self) -> None:
        while self.wraps:
            self.wraps.popitem()[1].cancel()
        if self._alarm:
            self._alarm.cancel()

    def install(self, runtime: MicroPython) -> None:
        cpu, circuit, sandbox = runtime.cpu, self.wiring.circuit, runtime.sandbox
        bound = {"_cpu": cpu, "_host": self}
        streams: list[Any] = [runtime.stdio.buffer]
        if "uart_tx" in circuit.schematic.pins:
            baud = circuit.schematic.mcu["uart_baud"]
            streams.append(MachineUart(cpu, self.wiring.uart, baud, 4096, 4096))

        def alarm(ms: int) -> None:
            if self._alarm:
                self._alarm.cancel()
            self._alarm = circuit.clock.after(ms * MS, cpu.interrupt) if ms else None

        vars(sandbox.stand_ins["time"])["monotonic_ns"] = lambda: circuit.clock.now
        sandbox.provide(
            module(
                "digitalio",
                DigitalInOut=type("DigitalInOut", (DigitalInOut,), bound),
                Pull=SimpleNamespace(UP=_PULL_UP),
            ),
            module("pwmio", PWMOut=type("PWMOut", (PwmOut,), bound)),
            module("busio", I2C=type("I2C", (I2c,), bound)),
            module("microcontroller", delay_us=lambda delay: cpu.spend(delay * US)),
            module(
                "backlight_host",
                runtime="Blinka, simulated",
                consoles=[_Console(runtime, stream) for stream in streams],
                state_folder="",
                pin=lambda gpio: gpio,
                shortest_pulse_ns=lambda gpio: 2 * US,
                alarm=alarm,
                at_exit=lambda release, /: None,  # the pins stay as they were last driven
                restart=cpu.halt,
            ),
        )
