"""Levels and fades. While it runs, it never goes below the least light that the IC can make."""

from .curve import lightness, luminance
from .fixed import ONE, mul, ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Port, Pwm
    from .pulses import Pulses


class Dimmer:
    def __init__(self, port: "Port", pulses: "Pulses", adim: "Pwm | None") -> None:
        self.pulses = pulses
        self.level = 0  # now
        self.target = 0
        self.moving = False
        self._port = port
        self._adim = adim
        self._origin = 0
        self._began = 0
        self._fade_ms = 0
        self.least_luminance = ONE * pulses.least // pulses.pwm.steps
        self.min_level = lightness(self.least_luminance)

    def prepare(self) -> None:
        """Set the LED current, still dark."""
        if self._adim:
            self._adim.write(self._adim.steps * self._port.config.ADIM_FULL_PPM // 1_000_000)

    def fade_to(self, level: int, fade_ms: int) -> None:
        """Head for a level from wherever the light is now."""
        self._origin = self.level
        self.target = level
        self._began = self._port.ticks_ms()
        self._fade_ms = fade_ms
        self.moving = True
        self.step()

    def step(self) -> None:
        elapsed_ms = self._port.since_ms(self._began)
        origin = self._origin
        level = self.target
        if elapsed_ms < self._fade_ms:
            done = ratio(elapsed_ms, self._fade_ms)
            if level > origin:
                level = origin + mul(level - origin, done)
            else:
                level = origin - mul(origin - level, done)
        else:
            self.moving = False
        self.level = level
        self.pulses.write(luminance(level))

    def stop(self) -> None:
        self.pulses.stop()
        if self._adim:
            self._adim.stop()
        self.level = self.target = 0
        self.moving = False
