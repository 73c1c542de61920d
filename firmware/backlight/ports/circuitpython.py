"""CircuitPython on the RP2040 and the ESP32-S3: all that Blinka lacks."""

import sys
import time

import busio
import microcontroller
import storage
import supervisor
import usb_cdc
from watchdog import WatchDogMode

from .cp_base import BasePort
from .cp_console import SerialConsole, UartConsole, UsbConsole
from .cp_pwm import EspPwm, Rp2040Pwm
from .cp_sensors import SCAN_US, Counter, Scanner
from .cp_store import FatStore, NvmStore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import _types
    from .cp_fail import Sensor

_UART_BUFFER = 512
_LONGEST_WATCHDOG_MS = 8000


def hold(error: Exception) -> None:
    """After a crash, keep the outputs low: the runtime lets go of them once code.py ends."""
    import traceback

    supervisor.runtime.autoreload = True  # saving a mended file is a way out, like Ctrl-C
    traceback.print_exception(type(error), error, error.__traceback__)
    print("The light is held off. Ctrl-C releases the pins.")
    while True:
        time.sleep(1)


class Port(BasePort):
    _asked_about_reset = False

    def __init__(self, config: "_types.Config") -> None:
        super().__init__(config)
        self.runtime = "CircuitPython " + ".".join(str(n) for n in sys.implementation.version[:3])
        self._rp2040 = config.TARGET == "rp2040"
        self._watchdog = microcontroller.watchdog
        # A PC writes to the drive unasked, and each write would restart the program.
        supervisor.runtime.autoreload = False
        supervisor.status_bar.console = False  # its escape sequences would land inside replies

    def ticks_ms(self) -> int:
        return supervisor.ticks_ms()

    def pwm(self, role: str, hz: int, min_hz: int, max_hz: int, pulse_ns: int = 0) -> "_types.Pwm":
        return (Rp2040Pwm if self._rp2040 else EspPwm)(self, role, hz, min_hz, max_hz)

    def _sensor(self, role: str, active: int, pull_up: bool) -> "Sensor":
        pin = self.release(role)
        if self._can_count(role):
            return Counter(self, pin, self.config.PINS[role], active, pull_up)
        return Scanner(self, pin, active, pull_up)

    def _can_count(self, role: str) -> bool:
        """It takes a B pin and its whole slice. It cannot time a pulse against a long filter."""
        pins = self.config.PINS
        gpio = pins[role]
        for other in ("pwm", "adim", "sync", "fail1"):
            if other != role and other in pins and not (pins[other] ^ gpio) & 0x0E:
                return False
        return self._rp2040 and gpio & 1 == 1 and self.config.FILTER_US < SCAN_US

    def consoles(self) -> "list[_types.Console]":
        consoles: list[SerialConsole] = [UsbConsole(usb_cdc.console)] if usb_cdc.console else []
        if "uart_tx" in self.config.PINS:
            uart = busio.UART(
                self.release("uart_tx"),
                self.pin("uart_rx"),
                baudrate=self.config.UART_BAUD,
                timeout=0,
                receiver_buffer_size=_UART_BUFFER,
            )
            self.own("uart_tx", uart)
            consoles.append(UartConsole(self, uart))
        return list(consoles)

    def store(self) -> "_types.Store":
        if microcontroller.nvm is not None and storage.getmount("/").readonly:
            return NvmStore(microcontroller.nvm, appends=self._rp2040)
        return FatStore()

    def start_watchdog(self, ms: int) -> None:
        if self._watchdog:
            self._watchdog.timeout = min(ms, _LONGEST_WATCHDOG_MS) / 1000
            self._watchdog.mode = WatchDogMode.RESET

    def feed_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.feed()

    def reset_by_watchdog(self) -> bool:
        asked, Port._asked_about_reset = Port._asked_about_reset, True
        # The reason outlives a reload.
        first = not asked and supervisor.runtime.run_reason == supervisor.RunReason.STARTUP
        return first and microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG

    def make_safe(self) -> None:
        super().make_safe()
        if self._watchdog:
            self._watchdog.mode = None

    def reset(self) -> None:
        microcontroller.reset()
