"""What CircuitPython and Blinka have in common. It imports nothing that Blinka lacks.

A subclass adds `ticks_ms`, `pwm`, `consoles`, `store`, the watchdog and `reset`. It may replace
`pin` and `_sensor`.
"""

import asyncio

import digitalio
import microcontroller

from . import OUTPUTS
from .cp_bus import Bus
from .cp_fail import FailLine, Level

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .. import _types
    from .cp_fail import Sensor

TICKS_PERIOD = 1 << 29
_FAIL_POLL_MS = 5
_CUTTING_POLL_MS = 1


class Output:
    def __init__(self, pin: "microcontroller.Pin") -> None:
        self._io = digitalio.DigitalInOut(pin)
        self._io.switch_to_output(False)

    def value(self, level: int) -> None:
        self._io.value = bool(level)

    def deinit(self) -> None:
        self._io.deinit()


class BasePort:
    runtime: str
    # By role. A pin can be claimed only once, so every port of one run shares these.
    _owners: "dict[str, Any]" = {}

    def __init__(self, config: "_types.Config") -> None:
        self.config = config
        self.safe = False  # for good: nothing may start a pulse train again
        self._lines: list[FailLine] = []

    def pin(self, role: str) -> "microcontroller.Pin":
        pins = microcontroller.pin  # type: ignore[attr-defined]  # the stubs leave it out
        found: microcontroller.Pin = getattr(pins, f"GPIO{self.config.PINS[role]}")
        return found

    def release(self, role: str) -> "microcontroller.Pin":
        """The pin, free to be claimed."""
        if role in self._owners:
            self._owners.pop(role).deinit()
        return self.pin(role)

    def own(self, role: str, owner: object) -> None:
        """Note what has claimed the pin. Its `deinit` frees it."""
        self._owners[role] = owner

    def ticks_ms(self) -> int:
        """Wraps at TICKS_PERIOD."""
        raise NotImplementedError

    def since_ms(self, ticks: int) -> int:
        half = TICKS_PERIOD >> 1
        return (self.ticks_ms() - ticks + half & TICKS_PERIOD - 1) - half

    def ticks_after(self, ticks: int, ms: int) -> int:
        return ticks + ms & TICKS_PERIOD - 1

    def pause_us(self, us: int) -> None:
        microcontroller.delay_us(us)

    def output(self, role: str) -> Output:
        owner = self._owners.get(role)
        if not isinstance(owner, Output):
            owner = Output(self.release(role))
            self.own(role, owner)
        return owner

    def fail_line(self, role: str, active: int) -> "_types.FailLine":
        # The pull-up makes a cut wire read steadily. It would upset a divider from the IC's 5 V.
        sensor = self._sensor(role, active, not self.config.FAIL_ON_REG)
        self.own(role, sensor)
        self._lines.append(FailLine(self, sensor))
        return self._lines[-1]

    def _sensor(self, role: str, active: int, pull_up: bool) -> "Sensor":
        return Level(self, self.release(role), active, pull_up)

    def edge_pending(self) -> bool:
        return False  # nothing interrupts; the lines are polled

    async def fail_edge(self) -> None:
        while True:
            changed = cutting = False
            for line in self._lines:
                changed = line.changed() or changed
                cutting = cutting or line.cutting
            if changed:
                return
            await asyncio.sleep_ms(_CUTTING_POLL_MS if cutting else _FAIL_POLL_MS)

    def bus(self, sda: str, scl: str) -> "_types.Bus":
        bus = Bus(self.release(sda), self.pin(scl))
        self.own(sda, bus)
        return bus

    def make_safe(self) -> None:
        self.safe = True
        for role in OUTPUTS:
            if role in self.config.PINS:
                self.output(role).value(0)
