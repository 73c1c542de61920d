"""A board on the bench: the MCU with its files, the circuit, and a host on the serial port."""

import contextlib
import json
import math
from collections.abc import Callable, Mapping
from typing import Any, Self

from .circuit import Circuit
from .clock import MS, SECOND, US, Clock
from .mcu.console import CTRL_C, Console
from .mcu.device import Device
from .mcu.errors import describe
from .mcu.files import Flash
from .schematic import Schematic
from .seams import Mcu, SerialPort
from .wave import Wave

Report = dict[str, Any]

_QUIET_MS = 5
_ERASE_LINE = b"\x15"


class BenchError(AssertionError):
    """The firmware crashed, or did not do in time what was waited for."""


class Bench:
    """Virtual time passes only inside the methods that wait. The board is booted on return.

    `ticks_start_ms` is the MCU's uptime at each hard reset; both tick counters wrap when it
    reaches 2**30. With `boot=False` the program has yet to run its first line.
    """

    def __init__(
        self,
        schematic: Schematic,
        files: Mapping[str, str | bytes],
        corner: str = "typ",
        readings: Mapping[str, str] | None = None,
        *,
        ticks_start_ms: int = 0,
        flash: Flash | None = None,
        boot: bool = True,
    ) -> None:
        self.clock = Clock()
        self.circuit = Circuit(schematic, self.clock, corner, readings or {})
        self.leds = self.circuit.leds
        self.flash = flash or Flash()
        self.events: list[Report] = []
        self._replies: list[Report] = []
        self._unread = bytearray()
        self._line = b""
        self._json_boot = 0  # the boot in which the shell is known to be in JSON mode
        self._typed = False
        self._received = 0
        self._crashes_seen = 0
        self.device, self._console = self._make_device(files, ticks_start_ms)
        self.device.reset(power_on=True)
        if boot:
            self.finish_boot()

    def _make_device(
        self, files: Mapping[str, str | bytes], ticks_start_ms: int
    ) -> tuple[Mcu, SerialPort]:
        """The MCU, unpowered, with `files` on it. Its port delivers to `_receive`."""
        self.flash.install(files)
        console = Console(self._receive)
        return Device(self.circuit, console, self.flash, ticks_start_ms), console

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the program, which a garbage collection cannot do while it is suspended."""
        self.device.power_off()

    def check(self) -> None:
        """Raise on a broken rule, or on a crash that nobody has looked at through `crash`."""
        self.circuit.referee.check()
        for crash in self.device.crashes[self._crashes_seen :]:
            raise BenchError(f"the firmware crashed\n{describe(crash)}") from crash

    # Time

    def wait(self, seconds: float = 0, ms: float = 0, us: float = 0) -> None:
        duration = seconds * SECOND + ms * MS + us * US
        if not 0 <= duration < math.inf:
            raise ValueError(f"cannot wait for {duration / SECOND} s")
        self.device.run_until(self.clock.now + round(duration))

    def wait_until(
        self, predicate: Callable[[], object], seconds: float = 10, step_us: float = 1000
    ) -> None:
        if not self._poll(predicate, seconds, step_us):
            raise self._failure(f"the condition was still false after {seconds} s")

    def wait_for(self, state: str, seconds: float = 10) -> None:
        """Wait until the firmware is in that state, or reports that it has passed through it."""
        start = len(self.events)

        def reached() -> bool:
            return any(event.get("state") == state for event in self.events[start:])

        if self.status()["state"] != state and not self._poll(reached, seconds):
            raise self._failure(f"not {state} after {seconds} s: {self.status()}")

    def wait_for_reset(self, seconds: float = 2) -> None:
        """Wait until the firmware has reset itself and is up again."""
        boots = self.device.boots
        self.wait_until(lambda: self.device.boots != boots, seconds)
        self.finish_boot()

    def drain(self, seconds: float = 2) -> None:
        """Wait until the firmware has taken all input and fallen silent, or for `seconds`."""
        end = self.clock.now + seconds * SECOND
        while self.clock.now < end:
            before = (self._received, bool(self._console.incoming))
            self.wait(ms=_QUIET_MS)
            if before == (self._received, False) and not self.device.busy:
                return

    # The serial port

    def send(self, line: str, seconds: float = 5) -> Report:
        """Give the shell a command, and return its JSON reply."""
        self.finish_boot()
        if self._typed:
            self._typed = False
            self.drain()
        if self._json_boot != self.device.boots:
            self._ask(_ERASE_LINE + b"json on", seconds)
            self._json_boot = self.device.boots
        reply = self._ask(line.encode(), seconds)
        if line.strip().lower() == "reboot":
            self.wait_for_reset()
        return reply

    def status(self) -> Report:
        return self.send("status")

    def type(self, data: bytes) -> None:
        """Put raw bytes on the port. No time passes."""
        self._typed, self._json_boot = True, 0
        self._transmit(data)

    def read(self) -> bytes:
        """All that has arrived since the last `read`. No time passes."""
        data = bytes(self._unread)
        self._unread.clear()
        return data

    @property
    def uart(self) -> Any:
        """The host's end of the shell's UART, with its own `type` and `read`."""
        return self.device.uart

    @property
    def host_reading(self) -> bool:
        """False: the port is open, but nobody takes what the device writes."""
        return self._console.reading

    @host_reading.setter
    def host_reading(self, reading: bool) -> None:
        self._console.reading = reading

    # The circuit

    def cause(self, name: str, *args: float) -> None:
        self.circuit.cause(name, *args)

    def heal(self) -> None:
        self.circuit.heal()

    def pin(self, role: str) -> Wave:
        """What the IC gets on that pin now."""
        return self.circuit.driven(role)

    # The program

    @property
    def running(self) -> bool:
        return self.device.running

    @property
    def crash(self) -> BaseException | None:
        """The last exception to end a script or a pin handler. Reading it marks it as expected."""
        crashes = self.device.crashes
        self._crashes_seen = len(crashes)
        return crashes[-1] if crashes else None

    def ctrl_c(self) -> None:
        """Interrupt the program, and give it up to a second to end."""
        self.type(bytes([CTRL_C]))
        self._poll(lambda: not self.running, seconds=1, step_us=100)

    def soft_reset(self, *, interrupt: bool = True, main: bool = True) -> None:
        """Ctrl-C, then Ctrl-D.

        Without `interrupt` the program gets no chance to clean up. Without `main` only boot.py
        runs, as under mpremote.
        """
        if interrupt:
            self.ctrl_c()
        self.device.soft_reset(main)
        self.finish_boot()

    def reset(self) -> None:
        """Reset the MCU alone, as `machine.reset()` does. The IC keeps its supply."""
        self.circuit.trace.tell("cause", "reset", ())
        self.device.reset()
        self.finish_boot()

    def power_cycle(self, seconds: float = 1) -> None:
        """Take the MCU's supply and VIN away for that long."""
        vin = self.circuit.vin
        self.circuit.trace.tell("cause", "power-cycle", ())
        self.device.power_off()
        self.circuit.set_vin(0)
        self.wait(seconds)
        self.circuit.set_vin(vin)
        self.device.reset(power_on=True)
        self.finish_boot()

    def finish_boot(self) -> None:
        self._poll(lambda: not self.device.booting, seconds=1)

    def _poll(self, predicate: Callable[[], object], seconds: float, step_us: float = 1000) -> bool:
        end = self.clock.now + round(seconds * SECOND)
        while not predicate():
            if self.clock.now >= end:
                return False
            self.device.run_until(min(end, self.clock.now + max(1, round(step_us * US))))
        return True

    def _ask(self, line: bytes, seconds: float) -> Report:
        self._replies.clear()
        self._transmit(line + b"\r")
        self._poll(lambda: self._replies or not self.running, seconds, step_us=200)
        if not self._replies:
            raise self._failure(f"no reply to {line.lstrip(_ERASE_LINE)!r}")
        return self._replies[0]

    def _failure(self, message: str) -> BenchError:
        if not self.running:
            message += "; the program has ended"
        return BenchError("\n".join([message, *map(describe, self.device.crashes[-1:])]))

    def _transmit(self, data: bytes) -> None:
        self.circuit.trace.tell("typed", "serial", data)
        self._console.type(data)

    def _receive(self, data: bytes) -> None:
        self._received += len(data)
        self._unread += data
        *lines, self._line = (self._line + data).split(b"\n")
        for line in lines:
            if line == b"ok\r":  # the reply to `json off`
                self._json_boot = 0
                self._replies.append({"ok": True})
            elif line.startswith(b"{"):
                with contextlib.suppress(ValueError):
                    message = json.loads(line)
                    if "ok" in message:
                        self._replies.append(message)
                    elif "event" in message:
                        self.events.append(message)
