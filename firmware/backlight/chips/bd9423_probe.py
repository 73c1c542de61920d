"""Asks a BD9423EFV questions through its one FAIL line. Loaded on first use.

Open strings come first, with short detection masked, since an open string drives VOUT up and makes
healthy ones look shorted. Shorts are then sought with the open strings disabled and all the others
on together, since a short shows only beside a healthy string (section 3.8.5).
"""

from ..diagnosis import Prober, search
from ..faultlog import Fault
from ..protection import (
    FAIL,
    LED_OPEN,
    LED_SHORT,
    OVP,
    REGISTER_LOSS,
    SCP,
    UVLO,
    FaultError,
    string_numbers,
)
from .bd9423_bus import RESETS_AND_MASKS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._types import Asking, Port, Steps
    from .bd9423 import Driver

_EVERY = 0xFFF
_CPADJ = 250  # the quickest verdict, which is also the quickest protection
_LONGEST_DRAIN_MS = 30_000


class Bd9423Prober(Prober):
    CAN_DROP = True

    _chip: "Driver"

    def __init__(self, port: "Port", chip: "Driver", level: "Callable[[], int]") -> None:
        super().__init__(port, chip, level)
        config = chip.config
        self._one_shot = bool(config.ONE_SHOT)
        self._latch_ms = chip.filter_ms + 1
        if not self._one_shot:
            self._latch_ms += config.CP_MAX_MS * _CPADJ // 1000
        self._usable = 0
        self._tripped = False
        self._running = 0  # the strings with which soft start has finished, if it has
        self._excess_uc = config.OVERSHOOT_UC  # what VOUT may hold beyond the strings' need

    def dark(self) -> "Asking[list[str]]":
        """With PWM low nothing switches, and only SCP, UVLO and a leftover OVP can show."""
        chip = self._chip
        self.probes += 1
        if chip.standing_by:
            yield from chip.prepare()
        yield from self._restart(chip.strings)
        if not (yield from self._flagged_within(self._latch_ms, FAIL)):
            return []
        return (yield from self._explain_flag())

    def strings(self, suspects: int) -> "Asking[list[Fault]]":
        found = []
        self._usable = suspects
        for cause, trips in ((LED_OPEN, self._any_open), (LED_SHORT, self._any_short)):
            guilty = yield from search(self._usable, trips)
            # With no clean probe at the end, a short circuit that began meanwhile would fit too.
            causes = (yield from self.dark()) if guilty and self._tripped else []
            if causes:
                return [Fault(causes)]
            if guilty == suspects and self._one_shot:  # so would a converter that runs away
                return [Fault((cause, OVP))]
            if guilty:
                found.append(Fault((cause,), guilty))
                self._usable &= ~guilty
        return found

    def finish(self) -> None:
        super().finish()
        self._chip.restore()

    def _any_open(self, suspects: int) -> "Asking[bool]":
        # In one-shot mode the OVP that an open string causes is a flag too, and it is never
        # masked. So there the other strings are disabled, where in latch mode a mask will do.
        enabled = suspects if self._one_shot else self._usable
        tripped = yield from self._probe(enabled, enabled & ~suspects, _EVERY)
        if tripped and suspects == enabled:
            self._running = 0  # if every channel has latched, soft start is undone (3.2.2)
        if suspects != self._usable:  # there has been a flag, so an open string may drive VOUT up
            self._excess_uc = self._chip.config.OVERSHOOT_UC
        return tripped

    def _any_short(self, suspects: int) -> "Asking[bool]":
        return (yield from self._probe(self._usable, _EVERY, ~suspects, drained=True))

    def _probe(
        self, enabled: int, open_masks: int, short_masks: int, drained: bool = False
    ) -> "Asking[bool]":
        chip = self._chip
        self.probes += 1
        fresh = self._running != enabled
        if fresh:
            yield from self._restart(enabled)
            causes = (yield from self._explain_flag()) if chip.lines.poll() else []
            if causes:
                raise FaultError(*causes)
        chip.set_strings("LOPMSK", open_masks)
        chip.set_strings("LSPMSK", short_masks)
        if fresh:
            chip.write_registers(RESETS_AND_MASKS)
        elif not (yield from self._released_by_reset()):
            raise FaultError(UVLO)
        self._tripped = yield from self._shine(enabled, chip.settle_ms * fresh, drained)
        if chip.audit():
            raise FaultError(REGISTER_LOSS)
        return self._tripped

    def _shine(self, enabled: int, soft_start_ms: int, drained: bool) -> "Asking[bool]":
        chip = self._chip
        pulses = chip.pulses
        chip.lines.cut_enable(self._one_shot)
        pulses.write(max(self._duty(), pulses.duty_for(chip.detect_ns())))
        began = self._port.ticks_ms()
        load_ua = chip.dimmer.peak_ua() * len(string_numbers(enabled))
        load_ua = load_ua * pulses.counts // pulses.pwm.steps
        # Until VOUT is down, no pin is low enough to bear witness to a short.
        drain_ms = min(self._excess_uc * 1000 // (load_ua + 1), _LONGEST_DRAIN_MS) * drained
        wait_ms = max(soft_start_ms, drain_ms) + 2 * chip.period_ms + self._latch_ms
        yield from self._flagged_within(wait_ms, FAIL)
        chip.lines.cut_enable(False)
        tripped = bool(chip.lines.poll())
        lit_ms = self._port.since_ms(began)
        self._excess_uc = max(0, self._excess_uc - load_ua * lit_ms // 1000)
        # In one-shot mode a flag has cut STB, and an early flag is not soft start's end.
        stopped = tripped and (self._one_shot or lit_ms < soft_start_ms)
        self._running = 0 if stopped else enabled
        return tripped

    def _restart(self, enabled: int) -> "Steps":
        """Class (A) fields change only while STB is low."""
        chip = self._chip
        chip.pause()
        self._running = 0
        yield chip.period_ms
        if chip.audit():
            raise FaultError(REGISTER_LOSS)
        chip.load_registers(enabled)
        for registers in chip.ics:
            registers.load({"LEDPHASE": 1, "CPADJ": _CPADJ, "LOPMSK": 0, "LSPMSK": 0})
        chip.write_registers()
        yield from chip.wake()

    def _explain_flag(self) -> "Asking[list[str]]":
        """A poll has just found a flag in the dark. FAILSORST resets only the timed protections."""
        chip = self._chip
        timed = chip.lines.low and (yield from self._released_by_reset())
        if timed and (yield from self._flagged_within(self._latch_ms, FAIL)):
            return [SCP]
        began = self._port.ticks_ms()
        while chip.lines.poll() and chip.lines.low:
            # The divider bleeds an OVP away, so a flag that outlasts that is the supply's.
            if not self._one_shot or self._port.since_ms(began) > chip.config.OVP_RELEASE_MS:
                return [UVLO]
            yield 1
        return []

    def _released_by_reset(self) -> "Asking[bool]":
        chip = self._chip
        for value in (1, 0):
            for registers in chip.ics:
                registers.set("FAILSORST", value)
            chip.write_registers(RESETS_AND_MASKS)
            if value:
                yield 1
                chip.lines.poll()
                released = not chip.lines.low
                chip.lines.forget()
        return released
