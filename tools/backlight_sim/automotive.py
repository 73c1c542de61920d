"""What the automotive ICs share: the SYNC pin's rules, and the hazard of a grounded cathode."""

from typing import TYPE_CHECKING

from .clock import MS
from .referee import Rule
from .timing import Countdown
from .wave import HIGH, LOW, Wave

if TYPE_CHECKING:
    from .chips.base import Chip

BURN_LIMIT_NS = 50 * MS


def sync_rules(section: str) -> tuple[Rule, ...]:
    return (
        Rule("sync_before_en", section, "an external clock runs before EN rises"),
        Rule("sync_changed", section, "SYNC keeps its mode and frequency while EN is high"),
        Rule("sync_frequency", section, "an external clock lies in the window about RT's own"),
        Rule("sync_duty", section, "an external clock has a duty of 40 to 60 %"),
    )


def grounded_rule(section: str) -> Rule:
    text = "a flagged string with a grounded cathode is put out within 50 ms"
    return Rule("grounded_cathode", section, text)


def fail_on_reg(chip: "Chip") -> bool:
    """Whether the FAIL lines fall with the IC's regulator."""
    return bool(chip.schematic.chip.get("fail_pullup") == "reg")


class Sync:
    """The SYNC pin and `sync_rules`. Call `update` in every pass."""

    def __init__(self, chip: "Chip", low_hz: float, high_hz: float) -> None:
        self._referee = chip.referee
        self._window = low_hz, high_hz
        strapped = "sync" not in chip.schematic.pins and chip.schematic.chip.get("sync") == "spread"
        self._pin = chip.input("sync", HIGH if strapped else LOW)
        self._en = chip.input("en")
        self._at_enable: Wave | None = None

    @property
    def mode(self) -> str:
        if self._pin.wave.pulsing:
            return "external"
        return "spread" if self._pin.active else "fixed"

    def hz(self, rt_hz: float) -> float:
        """The switching frequency, given the oscillator's own."""
        return self._pin.wave.frequency_hz or rt_hz

    def update(self) -> None:
        referee, wave, enabled = self._referee, self._pin.wave, self._en.active
        if not enabled:
            self._at_enable = None
        elif self._at_enable is None:
            self._at_enable = wave
        first = self._at_enable or wave
        late = wave.pulsing and not first.pulsing
        changed = wave.period_ns != first.period_ns if first.pulsing else wave != first
        referee.forbid("sync_before_en", late, "the clock started with EN high")
        referee.forbid("sync_changed", changed and not late, "SYNC changed with EN high")
        referee.frequency("sync_frequency", enabled, wave, *self._window)
        referee.within("sync_duty", enabled and wave.pulsing, wave.duty * 100, 40, 60, "%")


class GroundedCathode:
    """Judges `grounded_rule`. Call `update` in every pass."""

    def __init__(self, chip: "Chip") -> None:
        self._chip = chip
        self._waived = bool(chip.schematic.faults.get("keep_running"))
        self._burning = Countdown(chip.agenda)

    def update(self, flagged: bool) -> None:
        """`flagged`: EN is high, and the IC holds low the line that reports the string."""
        strings = self._chip.leds.fitted.values()
        lines = self._chip.circuit.lines
        heard = flagged and not lines["fail2" if "fail2" in lines else "fail"].cut
        burning = heard and any(each.grounded and each.current > 0 for each in strings)
        too_long = self._burning.run(burning and not self._waived, BURN_LIMIT_NS)
        self._chip.referee.forbid("grounded_cathode", too_long, "its current has no control")
