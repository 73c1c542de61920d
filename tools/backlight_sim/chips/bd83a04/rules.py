"""What the MCU must not do to a BD83A04."""

from typing import TYPE_CHECKING

from ...automotive import GroundedCathode, Sync, grounded_rule, sync_rules
from ...referee import Rule

if TYPE_CHECKING:
    from . import BD83A04

RULES = (
    *sync_rules("2.7"),
    grounded_rule("block 16.8"),
    Rule("pwm_frequency", "Recommended Operating Conditions", "PWM is 100 Hz to 25 kHz"),
    Rule("pwm_high_time", "1.3", "a PWM high pulse lasts 0.5 us or more"),
    Rule("pwm_low_time", "1.3", "a PWM low pulse lasts 0.5 us or more"),
    Rule("adim_range", "1.2", "ADIM is at 0.4 V or more while the LEDs are lit"),
    Rule("led_current_range", "1.2", "a channel is set to 20 to 120 mA"),
    Rule("led_current_rating", "1.1", "the current is set at most 10 % over leds.current"),
)


class Judge:
    def __init__(self, chip: "BD83A04") -> None:
        self._chip = chip
        rt_hz = chip.limits.rt_hz
        self.sync = Sync(chip, max(200e3, 0.9 * rt_hz), min(700e3, 1.1 * rt_hz))
        self._grounded = GroundedCathode(chip)

    def update(self) -> None:
        chip, referee = self._chip, self._chip.referee
        enabled, wave = chip.en.active, chip.pwm.wave
        self.sync.update()
        self._grounded.update(enabled and chip.fail.asserted)
        referee.frequency("pwm_frequency", enabled, wave, 100, 25e3)
        referee.high_time("pwm_high_time", enabled, wave, 500)
        referee.low_time("pwm_low_time", enabled, wave, 500)
        lit, milliamps = chip.pwm.active and bool(chip.on), chip.channel_amps * 1e3
        referee.within("adim_range", lit, chip.adim_volts, 0.4, 5.3, "V")
        referee.within("led_current_range", lit, milliamps, 20, 120, "mA")
        rating = 1.1e3 * chip.leds.rated_amps
        referee.within("led_current_rating", lit, milliamps * chip.bundle, 0, rating, "mA")
