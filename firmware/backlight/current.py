"""LED current, through the filtered PWM on ADIM."""

from .fixed import ONE, mul, ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Port, Pwm

_LONGEST_STEP_MS = 4  # time lost to a stall is not made up in one jump


class Current:
    """In `pwm` mode it stays at full. Otherwise it follows the light, no faster than its slew."""

    def __init__(self, port: "Port", pwm: "Pwm") -> None:
        config = port.config
        self._port = port
        self._pwm = pwm
        self._slew_ms = config.ADIM_SLEW_MS
        least = -(-pwm.steps * config.ADIM_MIN_PPM // 1_000_000)
        self.full = max(least, pwm.steps * config.ADIM_FULL_PPM // 1_000_000)
        self.least = self.full if config.MODE == "pwm" else least
        self.counts = 0
        self.moving = False
        self._moved_at = 0

    def start(self) -> None:
        self.counts = self.least
        self._pwm.write(self.least)
        self._moved_at = self._port.ticks_ms()

    def follow(self, luminance: int) -> int:
        """Move towards the current for a luminance, and give the duty that makes up the rest."""
        full = self.full
        counts = self.counts
        wanted = max(self.least, mul(full << 8, luminance) >> 8)
        if wanted != counts:
            elapsed_ms = self._port.since_ms(self._moved_at)
            if not 0 <= elapsed_ms <= _LONGEST_STEP_MS:
                elapsed_ms = _LONGEST_STEP_MS
            reach = (full - self.least) * elapsed_ms // self._slew_ms
            if reach or elapsed_ms == _LONGEST_STEP_MS:
                reach = reach or 1
                self.counts = counts = min(max(wanted, counts - reach), counts + reach)
                self._pwm.write(counts)
                self._moved_at = self._port.ticks_ms()
        self.moving = wanted != counts
        if wanted > counts or wanted == counts > self.least:
            return ONE
        return min(ONE, luminance * (full // counts) + mul(luminance, ratio(full % counts, counts)))

    def stop(self) -> None:
        self._pwm.stop()
        self.moving = False
