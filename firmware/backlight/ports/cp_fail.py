"""FAIL lines without pin interrupts. A sensor tells the line what happened since its last look."""

import digitalio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from microcontroller import Pin

    from .cp_base import BasePort

    class Sensor(Protocol):
        def look(self, line: "FailLine") -> None: ...
        def deinit(self) -> None: ...


class FailLine:
    def __init__(self, port: "BasePort", sensor: "Sensor") -> None:
        self.pulses = 0
        self.width_us = 0
        self.settling = False
        self.cutting = False
        self._port = port
        self._sensor = sensor
        self._filter_ms = port.config.FILTER_US // 1000
        self._enable = port.output("en")
        self._counted = False
        self._news = False
        self._since = 0

    def cut_enable(self, armed: bool) -> None:
        self.asserted()  # what happened before now is judged as things stood then
        self.cutting = armed

    def asserted(self) -> bool:
        self._sensor.look(self)
        if self.settling and self._port.since_ms(self._since) >= self._filter_ms:
            self._count()
        return self._counted

    def changed(self) -> bool:
        """Since this was last asked."""
        self.asserted()
        news, self._news = self._news, False
        return news

    def begin(self, ticks: int) -> None:
        """The line is asserted, and has been since then if it was not before."""
        if not (self.settling or self._counted):
            self._since = ticks
            self.settling = self._news = True

    def end(self, ticks: int, doubt_ms: int) -> None:
        """The line was released then. The pulse may have been longer by `doubt_ms`."""
        if not (self.settling or self._counted):
            return
        width_ms = max(0, self._port.since_ms(self._since) - self._port.since_ms(ticks))
        if self.settling and width_ms >= self._filter_ms:
            self._count()
        if self._counted:
            # The most that it can have been: a width is used to rule causes out as too slow.
            self.width_us = (width_ms + doubt_ms) * 1000
        self.settling = self._counted = False
        self._news = True

    def _count(self) -> None:
        if self.cutting:
            self._enable.value(0)
        self.settling = False
        self._counted = self._news = True
        self.pulses += 1


class Level:
    """Reads the pin, and so misses any pulse that falls between two looks."""

    def __init__(self, port: "BasePort", pin: "Pin", active: int, pull_up: bool) -> None:
        self._port = port
        self._active = bool(active)
        self._io = digitalio.DigitalInOut(pin)
        self._io.switch_to_input(digitalio.Pull.UP if pull_up else None)
        self._idle_at = port.ticks_ms()
        self._doubt_ms = 0

    def look(self, line: FailLine) -> None:
        port = self._port
        now = port.ticks_ms()
        if self._io.value != self._active:
            line.end(now, self._doubt_ms)
            self._idle_at, self._doubt_ms = now, 0
        elif not self._doubt_ms:
            port.pause_us(port.config.FILTER_US % 1000)  # the line counts whole milliseconds
            if self._io.value == self._active:
                self._doubt_ms = port.since_ms(self._idle_at) + 1
                line.begin(now)

    def deinit(self) -> None:
        self._io.deinit()
