"""BD81A74EFV-M and BD81A74MUV-M: a boost, buck or buck-boost converter and four current sinks.

Sections such as 4 (5) are those of the datasheet's Description of Blocks.
"""

import math
from collections.abc import Mapping
from typing import ClassVar

from ...analog import SPARE_AMPS, Comparator
from ...automotive import fail_on_reg
from ...timing import Countdown
from ..base import Chip
from .limits import DISCHARGE_AMPS, DISCHARGE_VOLTS, Limits
from .rules import RULES, Judge

TAIL_CLOCKS = 12  # 3 (9)
VREG_LOST_VOLTS = 2.0
TSD_DEGREES = 175, 150
# Assumed:
MAX_DUTY = 0.9
RAMP_ENDS = 0.75  # the share of the soft start after which VOUT has arrived
OCP_SPARE_AMPS = SPARE_AMPS / 10
SINK_OHMS = 5.0


class Channel:
    def __init__(self, chip: Chip, number: int) -> None:
        self.number = number
        self.string = chip.leds.channel(number)
        self.string.sink_ohms = SINK_OHMS
        self.short_timer = Countdown(chip.agenda)
        self.latched = ""  # the protection that turned it off

    @property
    def in_loop(self) -> bool:
        """A latched pin is pulled up, out of the comparators' way, unless ground holds it down."""
        return not self.latched or self.string.grounded


class BD81A74(Chip):
    RULES = RULES
    READINGS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "fail1": ("latches", "follows"),
        "flags_en_low": ("high", "low"),
        "flags_uvlo": ("high", "low", "fail1_low", "fail2_low"),
        "pwm_low_stop": ("latches", "resumes"),
    }
    FAULTS: ClassVar[Mapping[str, str]] = {
        "runaway": "break the feedback loop, so that VOUT climbs to OVP",
        "overcurrent": "run the inductor into its current limit (OCP)",
        "iset_short": "short ISET to ground",
    }
    SENSES_TEMPERATURE = True

    def build(self) -> None:
        self.limits = Limits(self)
        self.topology: str = self.schematic.chip["topology"]
        self.output.fed_by_vin = self.topology == "boost"
        self._en, self._pwm = self.input("en"), self.input("pwm")
        self._fail1, self._fail2 = self.fail_line("fail1"), self.fail_line("fail2")
        self._judge = Judge(self, self.limits)
        self._channels = [Channel(self, number) for number in range(1, 5)]
        self._vcc_good, self._hot = Comparator(), Comparator()
        self._ovp, self._output_up = Comparator(), Comparator()
        self._soft_start, self._scp_timer = Countdown(self.agenda), Countdown(self.agenda)
        self._pwm_low = Countdown(self.agenda)
        self.detected: set[str] = set()
        self._reset()

    def _reset(self) -> None:
        """What EN low and UVLO clear."""
        self.scp_latched = self.stopped = self._fail1_latched = False
        for channel in self._channels:
            channel.latched = ""

    @property
    def latched(self) -> list[int]:
        return [channel.number for channel in self._channels if channel.latched]

    def update(self) -> None:
        enabled = self._en.active
        vcc_good = self._vcc_good.sense(self.circuit.vcc, *self.limits.vcc_levels)
        hot = self._hot.sense(self.circuit.temperature, TSD_DEGREES[0], TSD_DEGREES[1] + 1e-9)
        powered = enabled and vcc_good
        self.detected = set()
        if not powered:
            self._reset()
        self._see("uvlo", enabled and not vcc_good)
        self._see("thermal_shutdown", powered and hot)
        self._watch_pwm(powered and not hot)
        self.running = powered and not (hot or self.stopped or self.scp_latched)
        self.ready = self._soft_start.run(self.running, self.limits.soft_start_ns)
        if not self.running:
            self._pre_boost = True
            self._ovp.high = self._output_up.high = False

        used = self._channels[: self._judge.selected] if self.running else []
        self._see("iset_short", self.running and "iset_short" in self.injected)
        duty = 0.0 if "iset_short" in self.detected else self._pwm.wave.duty
        for channel in self._channels:
            on = channel in used and not channel.latched
            channel.string.sink(self.limits.amps, duty if on else 0.0)
        self._see("ovp", self.running and self._ovp.sense(self.output, *self.limits.ovp_levels))
        self._protect(used, duty)
        self._convert([channel for channel in used if channel.in_loop])
        self._discharge()
        self._flag(enabled, vcc_good)
        self._judge.update(self.stopped, flagged=powered and self._fail2.asserted)

    def _see(self, cause: str, present: bool) -> None:
        if present:
            self.detected.add(cause)

    def _watch_pwm(self, counting: bool) -> None:
        """4 (8). In a pulse train every gap is alike, so either none or each is too long."""
        wave, limit_ns = self._pwm.wave, self.limits.pwm_low_ns
        low = not self._pwm.active or wave.period_ns - wave.high_ns >= limit_ns
        over = self._pwm_low.run(counting and low, limit_ns)
        self.stopped = over or (self.stopped and self.readings["pwm_low_stop"] == "latches")

    def _protect(self, used: list[Channel], duty: float) -> None:
        limits = self.limits
        pin_low = False
        for channel in self._channels:
            string, watched = channel.string, channel in used and channel.in_loop
            # A whole string lifts its pin whenever its sink is off, which restarts the counter.
            starved = watched and duty > 0 and not string.pin_above(limits.open_volts)
            broken = watched and (string.open or string.grounded)
            pin_low |= broken or (starved and duty == 1)
            high = watched and not channel.latched and string.pin_above(limits.short_volts)
            self._see("led_short", high and duty > 0)
            if channel.short_timer.run(high, limits.latch_ns, duty):
                self._latch(channel, "led_short")
            elif (broken or starved) and "ovp" in self.detected and not channel.latched:
                self._latch(channel, "led_open")
            self._see(channel.latched, bool(channel.latched))
        output_low = self.running and not self._output_up.sense(self.output, *limits.scp_levels)
        counting = self.ready and (pin_low or output_low)
        if self._scp_timer.run(counting, limits.latch_ns):
            self.scp_latched = True
            self.agenda.again()
        self._see("scp", counting or self.scp_latched)

    def _latch(self, channel: Channel, cause: str) -> None:
        channel.latched = cause
        self.agenda.again()

    def _convert(self, loop: list[Channel]) -> None:
        limits, wave = self.limits, self._pwm.wave
        if self.running and self._pre_boost:
            self._pre_boost = not self.output.above(limits.pre_boost_vout)
        duty, target = wave.duty, 0.0
        if wave.pulsing:
            duty = min(1.0, duty + TAIL_CLOCKS * 1e9 / self._judge.switching_hz / wave.period_ns)
        if duty:
            wanted = [channel.string.vout_for(limits.pin_volts) for channel in loop]
            target = math.inf if "runaway" in self.injected else max(wanted, default=0.0)
        if self._pre_boost:
            duty, target = 1.0, max(target, limits.pre_boost_vout)
        self.switching = self.running and target > 0 and "ovp" not in self.detected
        overloaded = self.output.shorted or "overcurrent" in self.injected
        self._see("ocp", self.switching and overloaded)
        if self.switching:
            left_ns = (RAMP_ENDS - self._soft_start.progress) * limits.soft_start_ns
            target = min(target, limits.ovp_levels[0], self._reach())
            self.output.regulate(
                target, duty, left_ns, OCP_SPARE_AMPS if overloaded else SPARE_AMPS
            )

    def _reach(self) -> float:
        """VOUT at the greatest duty."""
        stepped_down = 1.0 if self.topology == "boost" else MAX_DUTY
        stepped_up = 1.0 if self.topology == "buck" else 1 / (1 - MAX_DUTY)
        return self.circuit.vin * stepped_down * stepped_up

    def _discharge(self) -> None:
        """4 (9): a boost board leaves VDISC open."""
        output = self.output
        output.discharge_amps, output.discharge_ohms = 0.0, math.inf
        if self.running or self.topology == "boost":
            return
        if output.above(DISCHARGE_VOLTS):
            output.discharge_amps = DISCHARGE_AMPS
        else:
            output.discharge_ohms = DISCHARGE_VOLTS / DISCHARGE_AMPS

    def _flag(self, enabled: bool, vcc_good: bool) -> None:
        fail1 = bool(self.detected & {"ovp", "ocp"})
        self._fail1_latched |= fail1 and self.readings["fail1"] == "latches"
        if fail_on_reg(self) and (not enabled or self.circuit.vcc <= VREG_LOST_VOLTS):
            low = True, True
        elif enabled and vcc_good:
            low = fail1 or self._fail1_latched, self.scp_latched or bool(self.latched)
        else:
            shown = self.readings["flags_uvlo" if enabled else "flags_en_low"]
            low = shown in ("low", "fail1_low"), shown in ("low", "fail2_low")
        self._fail1.asserted, self._fail2.asserted = low

    def describe(self) -> str:
        if not self._en.active:
            return "standby"
        if self.running:
            words = ["running" if self.ready else "soft start"]
        else:
            words = ["stopped by PWM low" if self.stopped else "stopped"]
        if self.detected:
            words.append("sees " + ", ".join(sorted(self.detected)))
        if self.latched:
            words.append("latched off " + ", ".join(map(str, self.latched)))
        return "; ".join(words)


CHIP = BD81A74
