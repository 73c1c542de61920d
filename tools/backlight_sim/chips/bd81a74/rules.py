"""What the MCU must not do to a BD81A74."""

from ...automotive import GroundedCathode, Sync, grounded_rule, sync_rules
from ...clock import MS, SECOND
from ...referee import Rule
from ...wave import HIGH, LOW
from ..base import Chip
from .limits import DISCHARGE_AMPS, DISCHARGE_VOLTS, Limits

RULES = (
    Rule("pwm_frequency", "Electrical Characteristics", "PWM is 100 Hz to 20 kHz"),
    Rule("pwm_high_time", "Electrical Characteristics", "a PWM pulse lasts 1 us or more"),
    Rule("pwm_after_stop", "4 (8)", "once PWM low has stopped the IC, EN is cycled before PWM"),
    Rule("en_low_time", "Timing Chart (EN Restart)", "a restart holds EN low for 2 ms or more"),
    Rule("restart_discharge", "4 (9)", "a restart holds EN low for the discharge time"),
    Rule("leden_changed", "2", "LEDEN1 and LEDEN2 change only while EN is low"),
    Rule("leden_unused", "2", "LEDEN1 and LEDEN2 turn off every channel that has no string"),
    *sync_rules("3 (5)"),
    grounded_rule("4 (5)"),
)


class Judge:
    """Also holds the pins that are set once for each start: SYNC, LEDEN1 and LEDEN2."""

    def __init__(self, chip: Chip, limits: Limits) -> None:
        self._chip = chip
        self._limits = limits
        self._en, self._pwm = chip.input("en"), chip.input("pwm")
        self._sync = Sync(chip, max(200e3, 0.8 * limits.rt_hz), min(2.2e6, 1.2 * limits.rt_hz))
        self._grounded = GroundedCathode(chip)
        dropped = 4 - max(chip.leds.fitted)
        # A pin that the MCU does not drive is strapped to suit the strings.
        self._leden = [
            chip.input(role, HIGH if role not in chip.schematic.pins and dropped & bit else LOW)
            for role, bit in (("leden1", 1), ("leden2", 2))
        ]
        self._enabled = False
        self._selected_at_start = self.selected
        self._fell_at: int | None = None
        self._discharge_ns = 0.0

    @property
    def selected(self) -> int:
        """How many channels are on, from LED1 up (Table 1)."""
        return 4 - self._leden[0].active - 2 * self._leden[1].active

    @property
    def switching_hz(self) -> float:
        return self._sync.hz(self._limits.oscillator_hz)

    def update(self, stopped: bool, flagged: bool) -> None:
        referee, enabled, wave = self._chip.referee, self._en.active, self._pwm.wave
        if enabled and not self._enabled:
            self._started()
        elif self._enabled and not enabled:
            self._ended()
        self._enabled = enabled
        referee.frequency("pwm_frequency", enabled, wave, 100, 20e3)
        referee.high_time("pwm_high_time", enabled, wave, 1000)
        referee.forbid("pwm_after_stop", stopped and self._pwm.active, "the IC has stopped")
        selected = self.selected
        changed = selected != self._selected_at_start or any(p.wave.pulsing for p in self._leden)
        referee.forbid("leden_changed", enabled and changed, "LEDEN changed with EN high")
        unused = any(n not in self._chip.leds.fitted for n in range(1, selected + 1))
        referee.forbid("leden_unused", enabled and unused, "{} channels are on", selected)
        self._sync.update()
        self._grounded.update(flagged)

    def _ended(self) -> None:
        output = self._chip.output
        self._fell_at = self._chip.clock.now
        if not output.fed_by_vin:
            # The formula takes VDISC's current at a quarter of VOUT, which falls under 5 V.
            volts = max(output.volts, 4 * DISCHARGE_VOLTS) if output.volts > 1 else 0.0
            self._discharge_ns = 0.75 * volts * output.farads / DISCHARGE_AMPS * SECOND

    def _started(self) -> None:
        self._selected_at_start = self.selected
        if self._fell_at is None:
            return
        low_ns = self._chip.clock.now - self._fell_at
        for rule, least_ns in (("en_low_time", 2 * MS), ("restart_discharge", self._discharge_ns)):
            if low_ns < least_ns:
                detail = f"EN was low for {low_ns / MS:.3f} ms of {least_ns / MS:.3f} ms"
                self._chip.referee.report(rule, detail)
