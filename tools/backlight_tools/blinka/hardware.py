"""What Blinka finds on this machine, and what that cannot do. Nothing here touches a pin."""

import contextlib
import importlib
import io
import os
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from .. import config
from ..errors import UserError
from ..profile import AnyProfile
from ..profile.pins import UART_ROLES
from ..profile.problems import Problem
from ..units import show

# What Blinka raises for a missing library, board, device or permission.
ERRORS = (ImportError, OSError, RuntimeError, ValueError)

_SOFTWARE_MAX_HZ = 10_000  # the limit of Blinka's software PWM on a Raspberry Pi
# Blinka reports no resolution, so these are allowances: for a thread's wake-up, and for the
# rounding of a PWM controller with a clock of 10 MHz or more.
_SOFTWARE_PULSE_NS = 100_000
_HARDWARE_PULSE_NS = 2_000
_HARDWARE_STEP_NS = 100
_HARDWARE_BACKENDS = ("sysfs_pwmout", "rockchip", "am65xx", "rp2040_u2if", "tegra")


class Hardware:
    def __init__(self) -> None:
        os.environ["BLINKA_SKIP_DEPENDENCY_CHECK"] = "1"  # or `import board` may offer to run pip
        try:
            detected = _load("adafruit_blinka.agnostic", "Blinka does not load")
        except UserError as error:
            raise UserError(f"{error}; install it with: pip install adafruit-blinka") from None
        self.name: str = detected.board_id
        if self.name in (None, "GENERIC_LINUX_PC"):
            raise UserError(
                "Blinka detects no board with pins here. For a USB bridge set its variable, such "
                "as BLINKA_U2IF=1; with no hardware, use `backlight sim`"
            )
        self.pretend = self.name == "OS_AGNOSTIC_BOARD"
        self._linux: bool = detected.detector.board.any_embedded_linux
        names = ("board", "microcontroller.pin") if self.pretend else ("board",)
        self._pin_tables = [_load(name, f"Blinka cannot use the {self.name}") for name in names]
        pwmio = _load("pwmio", f"Blinka has no pwmio on the {self.name}, so nothing could dim")
        self._pwm_backend: str = pwmio.PWMOut.__module__

    def pin(self, gpio: int) -> Any:
        """Blinka's object for it, or None."""
        for table in self._pin_tables:
            for prefix in ("GP", "D", "GPIO"):
                if (found := getattr(table, f"{prefix}{gpio}", None)) is not None:
                    return found
        return None

    def in_software(self, gpio: int) -> bool:
        """Whether PWM on this pin is timed by a thread. Where that is unknown, it is."""
        if "raspberry_pi" not in self._pwm_backend:
            return not any(name in self._pwm_backend for name in _HARDWARE_BACKENDS)
        try:
            # The PWMOut would say so only by failing, after it has claimed other pins.
            routes = importlib.import_module("adafruit_blinka_raspberry_pi_pwm._hardware")
            return routes.discover(self.pin(gpio)) is None
        except (ImportError, AttributeError):
            return True

    def shortest_pulse_ns(self, gpio: int) -> int:
        return _SOFTWARE_PULSE_NS if self.in_software(gpio) else _HARDWARE_PULSE_NS

    def problems(self, board: AnyProfile) -> Iterator[Problem]:
        values: dict[str, Any] = config.values(board)
        wired = {role: gpio for role, gpio in board.pins.items() if role not in UART_ROLES}
        missing = [role for role, gpio in wired.items() if self.pin(gpio) is None]
        for role in missing:
            yield Problem(f"pins.{role}", f"the {self.name} has no GPIO{wired[role]}")
        if values.get("ONE_SHOT"):
            yield Problem(
                "chip.fail_mode",
                "in one-shot mode only the firmware stops a fault, and a process cannot promise "
                'to do so in time; strap FAIL_MODE low and use "latch"',
            )
        if not missing:
            yield from self._dimming(wired["pwm"], values)
            yield from self._carriers(wired, values)
            yield from self._buses(wired)

    def _buses(self, pins: dict[str, int]) -> Iterator[Problem]:
        for sda, scl in (("sda", "scl"), ("sda2", "scl2")):
            if sda in pins and self.pretend:
                yield Problem(f"pins.{sda}", f"the {self.name} makes no I2C transfers")
            elif sda in pins and self._linux:  # there, opening a bus only opens its device file
                try:
                    busio = importlib.import_module("busio")
                    busio.I2C(self.pin(pins[scl]), self.pin(pins[sda])).deinit()
                except ERRORS as error:
                    yield Problem(
                        f"pins.{sda}",
                        f"its bus does not open ({_one_line(error)}); enable I2C on these pins, "
                        "and join the group that owns /dev/i2c-*",
                    )

    def _dimming(self, gpio: int, values: dict[str, Any]) -> Iterator[Problem]:
        software, least_ns = self.in_software(gpio), self.shortest_pulse_ns(gpio)
        highest_hz = 1e9 / (2 * least_ns)
        kind = f"{'software' if software else 'hardware'} PWM on GPIO{gpio}"
        if values["PWM_HZ"] > highest_hz:
            yield Problem(
                "dimming.frequency",
                f"{kind} has no room to dim above {show(highest_hz, 'Hz')}; "
                "lower it, or use a pin with hardware PWM",
            )
        if values["MIN_PULSE_NS"] < least_ns:
            least = show(least_ns / 1e9, "s")
            yield Problem(
                "dimming.min_pulse", f'{kind} makes no shorter pulse than {least}; use "{least}"'
            )
        if software and values.get("DIMSEL_PERMILLE"):
            yield Problem(
                "pins.pwm",
                f"{kind} jitters across the duty at which the IC changes to DC dimming; "
                "use a pin with hardware PWM",
            )

    def _carriers(self, pins: dict[str, int], values: dict[str, Any]) -> Iterator[Problem]:
        for role, instead in (("adim", "a DC voltage"), ("sync", "the IC's own oscillator")):
            hz = values.get(f"{role.upper()}_HZ")
            if hz and self.in_software(pins[role]):
                yield Problem(
                    f"pins.{role}",
                    f"needs {show(hz, 'Hz')}, and GPIO{pins[role]} has only software PWM, which "
                    f"stops at {show(_SOFTWARE_MAX_HZ, 'Hz')}; use hardware PWM or {instead}",
                )
            elif hz and role == "sync":
                low, high = (1e9 / (1e9 / hz + way * _HARDWARE_STEP_NS) for way in (1, -1))
                if low < values["SYNC_MIN_HZ"] or high > values["SYNC_MAX_HZ"]:
                    yield Problem(
                        "pins.sync",
                        f"may come out as {show(low, 'Hz')} to {show(high, 'Hz')}, beyond what the "
                        f"IC allows, and Blinka cannot read it back; use {instead}",
                    )


def _load(name: str, failure: str) -> ModuleType:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # its warnings would land in the shell
            return importlib.import_module(name)
    except ERRORS as error:
        raise UserError(f"{failure}: {_one_line(error)}") from None


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
