"""BD83A04EFV-M: a boost converter with its own switch, four current sinks and one FAIL line."""

import math
from collections.abc import Mapping
from typing import ClassVar

from ...analog import SPARE_AMPS, Comparator
from ...automotive import fail_on_reg
from ...timing import Countdown
from ..base import Chip
from .limits import BOOST_LIMIT, ISET_VOLTS, OCPH_FILTER_NS, SHORT_PULSE_NS, TSD_LEVELS, Limits
from .rules import RULES, Judge

MCU_VOLTS, REG_VOLTS = 3.3, 5.0
# Assumed:
SINK_OHMS = 4.0
OCP_SPARE_AMPS = SPARE_AMPS / 10
PRE_BOOST_SHARE = 0.95  # of the level that releases OVP

STOPPED, CHECKING, WAITING = "stopped", "self-diagnosis", "waiting for PWM"
PRE_BOOST, RUNNING = "pre-boost", "running"


class BD83A04(Chip):
    RULES = RULES
    READINGS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "ocph_flag": ("pulsed", "held"),
        "cathode_scp_counts": ("pwm_high", "always"),
    }
    FAULTS: ClassVar[Mapping[str, str]] = {
        "runaway": "break the feedback loop, so that VOUT climbs to OVP",
        "overcurrent": "run the inductor into its current limit (OCPL)",
        "input_overcurrent": "overload the input behind the load switch (OCPH)",
        "iset_short": "short ISET to ground",
        "ovp_pin_open": "cut the OVP pin off its divider",
        "driver_overheat": "overheat the current sinks alone (TSDLED)",
        "reg_overheat": "overheat the regulator alone (TSDREG)",
    }
    SENSES_TEMPERATURE = True

    def build(self) -> None:
        agenda, schematic = self.agenda, self.schematic
        self.limits = Limits(self)
        self.en, self.pwm, self.fail = self.input("en"), self.input("pwm"), self.fail_line("fail")
        self.bundle: int = schematic.chip.get("bundle", 1)
        # Self-diagnosis sets a channel with a pull-down aside (3.1.1), so only strings are here.
        self._strings = self.leds.fitted
        for string in self._strings.values():
            string.sink_ohms = SINK_OHMS / self.bundle
        wired = "adim" in schematic.pins
        self._adim = self.adim_filter(schematic.parts["r_adim"]) if wired else None
        self._adim_pwm = self.input("adim")
        self._has_load_switch = "r_csh" in schematic.parts
        self.output.fed_by_vin = not self._has_load_switch
        self._vcc_good, self._hot, self._ovp = Comparator(), Comparator(), Comparator()
        self._ocph_filter, self._ocph_rest = Countdown(agenda), Countdown(agenda)
        self._tripped = self._resting = False
        self._check, self._pre_boost = Countdown(agenda), Countdown(agenda)
        self._pwm_low = Countdown(agenda)
        self._anode_low, self._cathode_low = Countdown(agenda), Countdown(agenda)
        self._short = {n: Countdown(agenda) for n in self._strings}
        self.phase = STOPPED
        self.latched: dict[int, str] = {}  # string to the cause that stopped it
        self.shutdown: set[str] = set()  # the causes that have latched everything off
        self.on: list[int] = []  # the strings that follow PWM
        self.adim_volts = self.channel_amps = 0.0
        self.reg_on = self.load_switch = self.switching = False
        self._passing: dict[str, bool] = {}
        self._judge = Judge(self)

    @property
    def detected(self) -> set[str]:
        """The protections that act now, latched ones included, whether or not FAIL shows them."""
        passing = {name for name, present in self._passing.items() if present}
        return passing | self.shutdown | set(self.latched.values())

    @property
    def sync_mode(self) -> str:
        return self._judge.sync.mode

    def update(self) -> None:
        if self._adim is None:
            self.adim_volts = self.schematic.supply.get("adim", REG_VOLTS)
        else:
            self.adim_volts = self._adim.follow(MCU_VOLTS * self._adim_pwm.wave.duty)
        self.channel_amps = 1e3 * min(self.adim_volts, ISET_VOLTS) / self.schematic.parts["r_iset"]
        self._sequence(self._power())
        self._drive_sinks()
        self._protect()
        self._convert()
        self._flag()
        self._judge.update()

    def _power(self) -> bool:
        """The protections that end in a new self-diagnosis. Returns whether none of them acts."""
        circuit, limits, injected = self.circuit, self.limits, self.injected
        enabled = self.en.active
        supplied = self._vcc_good.sense(circuit.vcc, *limits.vcc_levels)
        reg_hot = self._hot.sense(circuit.temperature, *TSD_LEVELS) or "reg_overheat" in injected
        hot = reg_hot or "driver_overheat" in injected
        self.reg_on = enabled and supplied and not reg_hot
        if not self.reg_on:
            self.latched.clear()
            self.shutdown.clear()
        alive = self.reg_on and not hot and not self.shutdown
        # A shorted output draws through the diode, and OCPH comes before SCP (the table's note 3).
        overload = self._has_load_switch and (
            "input_overcurrent" in injected or self.output.shorted
        )
        self._guard_input(alive, overload)
        self._passing = {
            "uvlo": enabled and not supplied,
            "thermal_shutdown": enabled and supplied and hot,
            "input_ocp": self._tripped,
        }
        self.load_switch = alive and not self._resting
        return alive and not self._tripped

    def _guard_input(self, alive: bool, overload: bool) -> None:
        """Block 16.9: the load switch opens, rests, and closes to try again."""
        if self._ocph_rest.run(alive and self._resting, self.limits.counter_ns) or not alive:
            self._resting = False
            self._ocph_rest.reset()
        trying = alive and overload and not self._resting
        if self._ocph_filter.run(trying, OCPH_FILTER_NS):
            self._resting = True
            self.agenda.again()
        self._tripped = self._resting or (self._tripped and trying)

    def _sequence(self, alive: bool) -> None:
        """Section 3, and the time-out of 1.4."""
        limits = self.limits
        if not alive:
            self.phase = STOPPED
        elif self.phase == STOPPED:
            self.phase = CHECKING
        if self._check.run(self.phase == CHECKING, limits.check_ns):
            self.phase = WAITING
            if "iset_short" in self.injected:
                self._shut_down("iset_short")
            if not self._ovp_pin_alive():
                self._shut_down("scp" if self.output.shorted else "ovp_pin")
        iset_short = self.phase not in (STOPPED, CHECKING) and "iset_short" in self.injected
        self._passing["iset_short"] = iset_short
        if iset_short:
            self.load_switch = False
        boosted = self.phase in (PRE_BOOST, RUNNING)
        if self._pwm_low.run(boosted and not self.pwm.active, limits.pwm_low_ns):
            self.phase = WAITING
        if self.phase == WAITING and self.pwm.active:
            if self.pwm.high:
                self.phase = PRE_BOOST
            else:
                self.agenda.wake_in(self.pwm.until_rise())
        if self._pre_boost.run(self.phase == PRE_BOOST, limits.pre_boost_ns):
            self.phase = RUNNING
        self.output.fed_by_vin = self.load_switch or not self._has_load_switch

    def _shut_down(self, cause: str) -> None:
        self.shutdown.add(cause)
        self.agenda.again()

    def _ovp_pin_alive(self) -> bool:
        return "ovp_pin_open" not in self.injected and self.output.above(self.limits.scp_vout)

    def _drive_sinks(self) -> None:
        running = self.phase == RUNNING and self.load_switch
        self.on = [n for n in self._strings if running and n not in self.latched]
        for n, string in self._strings.items():
            if n in self.on:
                string.sink(self.channel_amps * self.bundle, self.pwm.wave.duty)
            else:
                string.sink(0.0, 0.0)

    def _protect(self) -> None:
        limits, duty, strings = self.limits, self.pwm.wave.duty, self._strings
        watching = self.load_switch and self.phase not in (STOPPED, CHECKING)
        if watching and "ovp_pin_open" not in self.injected:
            self._ovp.sense(self.output, limits.ovp_vout, limits.ovp_release_vout)
        else:
            self._ovp.high = False
        self._passing["ovp"] = self._ovp.high

        low = [n for n in self.on if not strings[n].pin_above(limits.low_pin_volts)]
        if low and duty and self._ovp.high:
            self._latch(low, "led_open")
        rate = duty if self.readings["cathode_scp_counts"] == "pwm_high" else float(duty > 0)
        cathode = self._cathode_low.run(bool(low), limits.counter_ns, rate)
        anode = self._anode_low.run(watching and not self._ovp_pin_alive(), limits.counter_ns)
        if cathode or anode:
            self._shut_down("scp")

        # The table's note 2: a short counts only while some string is in regulation.
        regulated = 1.2 * limits.control_volts(self.channel_amps)
        witness = any(not strings[n].pin_above(regulated) for n in self.on)
        rate = duty if self.pwm.pulse_ns >= SHORT_PULSE_NS else 0.0
        for n, timer in self._short.items():
            high = witness and n in self.on and strings[n].pin_above(limits.short_volts)
            if timer.run(high, limits.counter_ns, rate):
                self._latch([n], "led_short")

    def _latch(self, strings: list[int], cause: str) -> None:
        self.latched |= dict.fromkeys(strings, cause)
        self.agenda.again()

    def _convert(self) -> None:
        limits, duty = self.limits, self.pwm.wave.duty
        pre_boost = self.phase == PRE_BOOST and self.load_switch
        wanted = pre_boost or bool(self.on and duty)
        limited = self._passing["ocp"] = wanted and "overcurrent" in self.injected
        self.switching = wanted and not self._ovp.high
        if not self.switching:
            return
        if pre_boost:
            target, duty = PRE_BOOST_SHARE * limits.ovp_release_vout, 1.0
        elif "runaway" in self.injected:
            target = math.inf
        else:
            # The converter cannot pull VOUT down, which is all that LSDET (2.8) amounts to here.
            control = limits.control_volts(self.channel_amps)
            target = max(self._strings[n].vout_for(control) for n in self.on)
        ceiling = math.inf if "ovp_pin_open" in self.injected else limits.ovp_vout
        target = min(target, ceiling, self.circuit.vin * BOOST_LIMIT)
        self.output.regulate(target, duty, amps=OCP_SPARE_AMPS if limited else SPARE_AMPS)

    def _flag(self) -> None:
        passing = self._passing
        held = self.readings["ocph_flag"] == "held"
        self.fail.asserted = bool(
            (fail_on_reg(self) and not self.reg_on)
            or self.phase == CHECKING
            or self.latched
            or self.shutdown
            or passing["ovp"]
            or passing["iset_short"]
            or (self._tripped if held else self._resting)
        )

    def describe(self) -> str:
        if not self.en.active:
            return "standby"
        words = [self.phase]
        if self.detected:
            words.append("sees " + ", ".join(sorted(self.detected)))
        if self.latched:
            words.append("latched off " + ", ".join(map(str, sorted(self.latched))))
        return "; ".join(words)


CHIP = BD83A04
