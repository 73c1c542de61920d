"""Watches the FAIL lines of a running IC, and turns what they do into verdicts."""

from . import policy
from .protection import CLEARED, EARLY, LATE, causes_of, fitting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Port
    from .chips import Chip


class Verdict:
    def __init__(self, action: str, causes: list[str], lines: int, *, cleared: bool) -> None:
        self.action = action
        self.causes = causes
        self.lines = lines
        self.cleared = cleared


class Watch:
    def __init__(self, port: "Port", chip: "Chip") -> None:
        self.strikes = 0
        self._port = port
        self._chip = chip
        self.begin()

    def begin(self) -> None:
        """PWM has just started."""
        self.age_ms = 0  # stops counting once nothing depends on it, so ticks may wrap
        self.quiet = False  # for long enough to forgive
        self.standing = 0  # lines that are low for a reason already reported
        self.suspicion = 0  # when the flag that is being watched first showed
        self._began = self._flag_at = self._port.ticks_ms()

    def strike(self) -> bool:
        """Count a mishap that has passed. False once they have come too often."""
        self.strikes += 1
        self.quiet = False
        return self.strikes <= policy.STRIKES

    def look(self) -> "Verdict | None":
        """A flag gets a moment to show whether it holds, clears or pulses. Then it is named."""
        chip = self._chip
        lines = chip.lines
        seen = lines.poll()
        ignored = self.standing
        if self.age_ms <= chip.grown_ms:
            self.age_ms = self._port.since_ms(self._began)
            if self.age_ms <= chip.blank_ms:
                ignored |= chip.BLANKED
        if ignored:
            lines.forget(ignored)
            seen &= ~ignored
            self.standing &= lines.low
        if not seen:
            self.suspicion = 0
            if not self.quiet and self._port.since_ms(self._flag_at) > policy.FORGIVE_MS:
                self.quiet = True
                self.strikes = 0
            return None
        if not self.suspicion:
            self.suspicion = EARLY if self.age_ms < chip.earliest_ms else LATE
            self.quiet = False
            self._flag_at = self._port.ticks_ms()
        if self._port.since_ms(self._flag_at) < chip.watch_ms:
            return None
        return self._judge(seen)

    def _judge(self, seen: int) -> Verdict:
        chip = self._chip
        lines = chip.lines
        observed = lines.observed(seen, self.suspicion)
        observed.excused = lines.low & ~seen
        if not chip.watch_ms:
            observed.held = seen  # EN has been cut, and the flag went with it
        cleared = observed.behaviour() == CLEARED
        rows = fitting(chip.protections, observed)
        action = policy.action(rows, observed, self.strikes, chip.keeps_running)
        self.strikes += cleared
        self.standing |= seen & lines.low
        self.suspicion = 0
        lines.forget(seen)
        return Verdict(action, causes_of(rows), seen, cleared=cleared)
