"""Narrows a BD81A74's fault down with LEDEN1 and LEDEN2. Loaded on first use.

The pins drop strings from the top down, so the one whose going ends the flag is at fault. A
grounded string conducts even when it is dropped, so only one probe runs to its end, briefly.
"""

from ..diagnosis import Prober
from ..faultlog import Fault
from ..protection import FAIL2, LATE, LED_SHORT, UVLO, causes_of, fitting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Asking
    from .bd81a74 import Driver

_LONGEST_PROBE_MS = 5_000


class Bd81a74Prober(Prober):
    _chip: "Driver"
    _flagged_ms = 0  # how long the last flag took
    _counts = 0  # of the last probe's pulse
    _dimmed = False  # a fainter probe may be too slow to flag, so its silence proves nothing

    def strings(self, suspects: int) -> "Asking[list[Fault]]":
        chip = self._chip
        causes: list[str] = []
        flagged = 0
        for strings in (0b1111, 0b0111, 0b0011, 0b0001):
            if strings & ~suspects or not chip.can_select(strings):
                continue
            seen = yield from self._probe(strings)
            if not seen:
                # The fault may have gone meanwhile, so the last set that flagged must do so again.
                again = flagged and not self._dimmed and (yield from self._probe(flagged))
                if not again:
                    return [Fault(causes)] if self._dimmed else []
                # One string alone cannot show a short, since the converter follows it.
                cleared = 0 if strings == 1 and LED_SHORT in causes else strings
                return [Fault([c for c in causes if c != UVLO], flagged & ~cleared)]
            causes, flagged = seen, strings
        # Every set failed. Only a string's fault flags before a counter can end, or without
        # the FAIL1 that a shorted output brings.
        early = self._flagged_ms < chip.settle_ms // 3 + chip.earliest_ms
        return [Fault(causes, flagged if early or LED_SHORT in causes else 0)]

    def finish(self) -> None:
        super().finish()
        self._chip.strings = self._chip.config.STRINGS

    def _probe(self, strings: int) -> "Asking[list[str]]":
        chip = self._chip
        pulses = chip.pulses
        self.probes += 1
        chip.cut()
        chip.strings = strings
        yield from chip.enable()
        pulses.write(self._duty())
        self._dimmed = pulses.counts < self._counts
        self._counts = pulses.counts
        began = self._port.ticks_ms()
        if self._flagged_ms:
            wait_ms = self._flagged_ms * 3 // 2 + chip.settle_ms
        else:
            # The counters run for 70 to 130 % of their time, the short's only while PWM is high.
            wait_ms = (2 * chip.config.TIMER_MIN_MS + 10) * pulses.pwm.steps // pulses.counts
            self.conclusive = wait_ms <= _LONGEST_PROBE_MS
            wait_ms = chip.settle_ms + min(wait_ms, _LONGEST_PROBE_MS)
        if not (yield from self._flagged_within(wait_ms, FAIL2)):
            return []
        self._flagged_ms = self._port.since_ms(began) + 1
        yield 1 + chip.filter_ms
        seen = chip.lines.observed(chip.lines.poll(), LATE)
        return causes_of(fitting(chip.protections, seen))
