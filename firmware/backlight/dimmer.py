"""Levels and fades. While it runs, it never goes below the least light that the IC can make."""

from .curve import lightness, luminance
from .fixed import ONE, mul, ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Port
    from .current import Current
    from .pulses import Pulses


class Dimmer:
    def __init__(self, port: "Port", pulses: "Pulses", current: "Current | None") -> None:
        self.pulses = pulses
        self.level = 0  # now
        self.target = 0
        self.moving = False
        self._port = port
        self._current = current
        self._analog = port.config.MODE == "analog"
        self._follows = current if port.config.MODE != "pwm" else None
        self._origin = 0
        self._began = 0
        self._fade_ms = 0
        # On average a duty waits for half a pass and half a PWM period before it is on the pin.
        self._lag_ms = pulses.pwm.period_ns // 2_000_000 + 1
        least, full = (1, 1) if self._analog else (pulses.least, pulses.pwm.steps)
        if current:
            least, full = least * current.least, full * current.full
        self.ratio = full // least
        self.min_level = lightness(ONE * least // full)

    def prepare(self) -> None:
        """Set the LED current, still dark."""
        if self._current:
            self._current.start()

    def peak_ua(self) -> int:
        """In one string, while PWM is high."""
        rated, current = self._port.config.CURRENT_UA, self._current
        return rated * current.counts // current.full if current else rated

    def fade_to(self, level: int, fade_ms: int) -> None:
        """Head for a level from wherever the light is now."""
        self._origin = self.level
        self.target = level
        self._began = self._port.ticks_ms()
        self._fade_ms = fade_ms - self._lag_ms
        self.step()

    def step(self) -> None:
        elapsed_ms = self._port.since_ms(self._began)
        origin = self._origin
        level = self.target
        self.moving = elapsed_ms < self._fade_ms
        if self.moving:
            done = ratio(elapsed_ms, self._fade_ms)
            if level > origin:
                level = origin + mul(level - origin, done)
            else:
                level = origin - mul(origin - level, done)
        self.level = level
        duty = luminance(level)
        current = self._follows
        if current:
            duty = current.follow(duty)
            self.moving = self.moving or current.moving
        self.pulses.write(ONE if self._analog else duty)

    def stop(self) -> None:
        """The pulses have stopped."""
        if self._current:
            self._current.stop()
        self.level = self.target = 0
        self.moving = False
