"""The emulated Pico as a whole: power, resets, and what its console gives away."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from rp2040py.peripherals.vreg_and_chip_reset import HAD_POR, HAD_RUN

from ..circuit import Circuit
from ..clock import MS
from ..mcu.wiring import Wiring
from .engine import Engine
from .gpio import WiredBank
from .i2c import WiredI2c
from .resets import WiredResets
from .uart import UartHost
from .usb import UsbSerial

_SOFT_REBOOT = b"MPY: soft reboot"
_TRACEBACK = b"Traceback (most recent call last):"
_PROMPTS = (b">>> ", b"raw REPL; CTRL-B to exit")


class Packet(NamedTuple):
    time_ns: int
    direction: str  # "in" to the device, or "out" of it
    data: bytes


class DeviceError(Exception):
    """A traceback that the device printed."""


class Board:
    """What `Bench` asks of its device and its console, on rp2040py."""

    def __init__(self, circuit: Circuit, image: Path, deliver: Callable[[bytes], None]) -> None:
        self.engine = Engine(image, circuit.clock)
        self.mcu = self.engine.rp2040
        self.usb = UsbSerial(self.mcu.usb_ctrl, self._receive)
        self.uart = UartHost(self.engine, circuit.schematic.pins)
        self.serial: list[Packet] = []
        self.crashes: list[BaseException] = []
        self.boots = 0
        self.running = False
        self._deliver = deliver
        self._line = b""
        self._traceback: list[bytes] = []
        self._started = False
        WiredResets(self.engine)
        wiring = Wiring(circuit)
        self._bank = WiredBank(self.engine, wiring)
        for unit in (0, 1):
            WiredI2c(self.engine, wiring, unit)
        # Not from inside the register write that asks for it, which goes on to arm the watchdog.
        bite = self.engine.clock.create_alarm(self._on_watchdog)
        self.mcu.watchdog.on_watchdog_trigger = lambda: bite.schedule(0)
        self.mcu.on_run_pin_held = self._enter_reset
        self.mcu.on_run_pin_reset = self._leave_reset

    @property
    def busy(self) -> bool:
        return not self.mcu.core.waiting or bool(self.usb.unsent)

    @property
    def booting(self) -> bool:
        """Until the port is open and the CPU has been found asleep."""
        self._started = self._started or (self.usb.dtr and not self.busy)
        return not self._started

    @property
    def incoming(self) -> bytes:
        return bytes(self.usb.unsent)

    @property
    def reading(self) -> bool:
        return True

    @reading.setter
    def reading(self, reading: bool) -> None:
        if not reading:
            raise NotImplementedError("the emulated USB host always reads")

    def run_until(self, deadline: int) -> None:
        self.engine.run_until(deadline)

    def type(self, data: bytes) -> None:
        self.type_on_usb(data)

    def type_on_usb(self, data: bytes) -> None:
        self._record("in", data)
        self.usb.type(data)

    def reset(self, power_on: bool = False) -> None:
        """By the RUN pin. Flash is kept."""
        self.power_off()
        self.mcu.watchdog.reset()
        self.mcu.vreg_and_chip_reset.record_reset_cause(HAD_POR if power_on else HAD_RUN)
        self.mcu.set_run_pin(low=False)

    def soft_reset(self, main: bool = True) -> None:
        """Ctrl-D at the prompt; without `main`, in the raw REPL."""
        if self.running:
            raise ValueError("a soft reset needs the REPL; interrupt the program first")
        boots = self.boots
        self.type_on_usb(b"\x04" if main else b"\x01\x04")
        for _ in range(1000):
            self.run_until(round(self.engine.clock.nanos) + MS)
            if self.boots != boots:
                return
        raise TimeoutError("the REPL did not answer Ctrl-D")

    def power_off(self) -> None:
        self.mcu.set_run_pin(low=True)

    def _on_watchdog(self) -> None:
        self._enter_reset(from_watchdog=True)
        self._leave_reset()

    def _enter_reset(self, from_watchdog: bool = False) -> None:
        with self.engine.outside():
            self.mcu.watchdog.write_uint32(0, 0)  # CTRL: rp2040py would leave it counting
            self.mcu.enter_reset(from_watchdog=from_watchdog)
            self._bank.release()
        self.running = False

    def _leave_reset(self) -> None:
        self.mcu.leave_reset()
        self._count_boot()

    def _count_boot(self) -> None:
        self.boots += 1
        self.running, self._started = True, False

    def _record(self, direction: str, data: bytes) -> None:
        self.serial.append(Packet(round(self.engine.clock.nanos), direction, data))

    def _receive(self, data: bytes) -> None:
        self._record("out", data)
        *lines, self._line = (self._line + data).split(b"\n")
        for line in lines:
            self._read_line(line.rstrip())
        if self._line.startswith(_PROMPTS):
            self.running = False
        self._deliver(data)

    def _read_line(self, line: bytes) -> None:
        if line.endswith(_SOFT_REBOOT):
            self._count_boot()
        elif line.startswith(_PROMPTS):
            self.running = False
        elif line.endswith(_TRACEBACK):
            self._traceback = [_TRACEBACK]
        elif self._traceback:
            self._traceback.append(line)
            if not line.startswith(b" "):
                text, self._traceback = b"\n".join(self._traceback), []
                if not line.startswith(b"KeyboardInterrupt"):
                    self.crashes.append(DeviceError(text.decode(errors="replace")))
