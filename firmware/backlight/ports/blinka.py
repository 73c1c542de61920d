"""Blinka, on a Linux board or a USB bridge. `backlight run` provides `backlight_host`."""

import time

import pwmio

from . import OUTPUTS
from .cp_base import TICKS_PERIOD, BasePort
from .cp_bus import Bus
from .files import FileStore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .. import _types

_STEP_NS = 100  # Blinka does not tell the controller's own step
_FULL = 65535

host: "_types.Host" = __import__("backlight_host")


class Pwm:
    """Keeps its pin throughout: Linux does not give a pin back to PWM once it has been a GPIO."""

    def __init__(self, port: "Port", role: str, hz: int, least_gap_ns: int) -> None:
        self.period_ns = 1_000_000_000 // hz
        self.steps = max(2, min(self.period_ns // _STEP_NS, _FULL) & ~1)  # even, for SYNC's 50 %
        self._port = port
        self._most = self.steps + least_gap_ns * self.steps // -self.period_ns
        self._out = pwmio.PWMOut(port.pin(role), frequency=hz, duty_cycle=0)

    def write(self, counts: int) -> None:
        if self._port.safe:
            return
        if counts > self._most:  # the host can no more make a short gap than a short pulse
            counts = self.steps if counts * 2 > self._most + self.steps else self._most
        self._out.duty_cycle = -(-counts * _FULL // self.steps)  # up, since Blinka truncates

    def stop(self) -> None:
        self._out.duty_cycle = 0

    def deinit(self) -> None:
        self._out.deinit()


class KernelBus(Bus):
    hz = 100_000  # the system sets the real rate, and Blinka warns of any other figure

    def recover(self) -> None:
        """The pins stay with the I2C controller, whose driver may clock the bus free itself."""
        self.deinit()

    def _transfer(self, address: int, out: bytes, into: "bytearray | None") -> None:
        try:
            super()._transfer(address, out, into)
        except ValueError as error:  # these pins have no bus, or it is not enabled
            raise OSError(str(error))


class Port(BasePort):
    def __init__(self, config: "_types.Config") -> None:
        super().__init__(config)
        self.runtime = host.runtime
        self._owners = {}
        self._watchdog_ms = 0
        host.at_exit(self._release_all)

    def pin(self, role: str) -> "Any":
        return host.pin(self.config.PINS[role])

    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000 % TICKS_PERIOD

    def pwm(self, role: str, hz: int, min_hz: int, max_hz: int, pulse_ns: int = 0) -> "_types.Pwm":
        if not min_hz <= hz <= max_hz:
            raise ValueError(f"GPIO{self.config.PINS[role]} cannot make {min_hz} to {max_hz} Hz")
        gap_ns = host.shortest_pulse_ns(self.config.PINS[role]) if pulse_ns else 0
        pwm = Pwm(self, role, hz, gap_ns)
        self.own(role, pwm)
        return pwm

    def bus(self, sda: str, scl: str) -> "_types.Bus":
        bus = KernelBus(self.pin(sda), self.pin(scl))
        self.own(sda, bus)
        return bus

    def consoles(self) -> "list[_types.Console]":
        return host.consoles

    def store(self) -> "_types.Store":
        return FileStore(host.state_folder)

    def start_watchdog(self, ms: int) -> None:
        self._watchdog_ms = ms
        self.feed_watchdog()

    def feed_watchdog(self) -> None:
        host.alarm(self._watchdog_ms)

    def reset_by_watchdog(self) -> bool:
        return False  # the alarm ends the process

    def make_safe(self) -> None:
        """A pin that was never claimed is left alone. One that fails does not spare the rest."""
        self.safe = True
        failure = None
        longest_ns = 0
        for role in OUTPUTS:
            owner = self._owners.get(role)
            try:
                if isinstance(owner, Pwm):
                    owner.stop()
                    longest_ns = max(longest_ns, owner.period_ns)
                elif owner:
                    owner.value(0)
            except (OSError, RuntimeError) as error:
                failure = failure or error
        self.start_watchdog(0)
        self.pause_us(longest_ns // 1000 + 1)  # a duty of 0 takes effect when its period ends
        if failure:
            raise failure

    def _release_all(self) -> None:
        for role in reversed(list(self._owners)):  # EN was claimed first, and is held longest
            self.release(role)

    def reset(self) -> None:
        host.restart()
