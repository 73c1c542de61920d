"""BD82A26MUF-M: a boost converter behind a load switch, six sinks and two FAIL lines."""

from collections.abc import Mapping
from typing import ClassVar

from ...analog import SPARE_AMPS, Comparator
from ...automotive import fail_on_reg
from ...clock import MS, US
from ...timing import Countdown, Stretch, charge_ns
from ..base import Chip
from .rules import RULES, Judge, rt_hz
from .sinks import Sinks
from .startup import Phase, Startup

INPUT_OCP_NS = 10 * US  # block 18.10
DISCHARGE_AMPS = {"as_written": 1 / 3, "slow": 1 / 30}  # 2.12 names no current
# Assumed:
PRE_BOOST_AMPS, OCP_SPARE_AMPS = SPARE_AMPS / 5, SPARE_AMPS / 10
REG50_RISE_AMPS, REG50_FALL_AMPS = 20e-3, 1e-3


class BD82A26(Chip):
    RULES = RULES
    SENSES_TEMPERATURE = True
    READINGS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "pre_boost_fail1": ("dips", "quiet"),
        "shutdown_fail1": ("high", "low"),
        "input_ocp_flag": ("held", "pulsing"),
        "discharge": tuple(DISCHARGE_AMPS),
    }
    FAULTS: ClassVar[Mapping[str, str]] = {
        "runaway": "break the feedback loop, so that VOUT climbs to OVP and stays there",
        "hunting": "break the feedback loop, so that VOUT goes in and out of OVP",
        "overcurrent": "run the inductor into its current limit (OCPL)",
        "input_overcurrent": "draw too much through the load switch (OCPH)",
        "iset_short": "short the ISET pin to ground",
        "ovp_pin_short": "short the OVP pin to ground",
        "ovp_pin_open": "break the lower resistor of the OVP divider",
        "reg_overheat": "overheat the REG50 regulator (TSDREG)",
    }

    def build(self) -> None:
        agenda, pick, parts = self.agenda, self.pick, self.schematic.parts
        self._en = self.input("en")
        self._fail1, self._fail2 = self.fail_line("fail1"), self.fail_line("fail2")
        self._on_reg = fail_on_reg(self)
        self.sinks = Sinks(self)
        self.startup = Startup(self, edges=4 if self.sinks.switch_over else 1)
        self._judge = Judge(self, self.sinks)
        self._vcc_good, self._warm, self._hot = Comparator(), Comparator(), Comparator()
        self._ovp = Comparator()
        self._scp, self._reg_rise = Countdown(agenda), Countdown(agenda)
        self._trip, self._retry = Countdown(agenda), Countdown(agenda)
        self._reg_tail = Stretch(agenda)
        self._latched: set[str] = set()
        self._tripped = self._input_ocp = self._overshoot = False
        self._c_reg = parts.get("c_reg", 2.2e-6)
        self._timer_ns = pick(10.5, 13.1, 15.7) * MS
        self._ovp_vout = self.divider("ovp") * pick(0.95, 1, 1.05)
        self._ovp_release = self._ovp_vout - self.divider("ovp") * pick(0.03, 0.05, 0.07)
        self._scp_vout = self.divider("ovp") * pick(0.2, 0.3, 0.4)
        clock_ns = 1e9 / rt_hz(parts["r_rt"]) / self.pick_rate(0.9, 1, 1.1)
        self._added_ns = self.schematic.chip.get("additional_pulses", 0) * clock_ns
        self._boost_limit = clock_ns / self.pick_rate(67, 67, 130)  # by the switching off time
        # The protections whose condition the IC sees or has latched, shown on FAIL or not.
        self.detected: set[str] = set()

    def update(self) -> None:
        en, injected, startup = self._en.active, self.injected, self.startup
        levels = self.pick(3.0, 3.2, 3.4), self.pick(2.65, 2.8, 2.95)
        supplied = self._vcc_good.sense(self.circuit.vcc, *levels)
        regulator = en and supplied and "reg_overheat" not in injected
        warm = self._warm.sense(self.circuit.temperature, 140, 130.001) and regulator
        hot = self._hot.sense(self.circuit.temperature, 175, 150.001) and regulator
        iset = regulator and "iset_short" in injected
        if not regulator:
            self._latched.clear()
            self.sinks.latched.clear()
        self._guard_input(regulator and not (hot or iset or self._latched))

        alive = regulator and not (hot or self._input_ocp)
        if startup.diagnose(alive) and self._ovp_pin_faulty():
            self._latched.add("ovp_pin")
        working = alive and not (iset or self._latched)
        self.output.fed_by_vin = working
        ovp = self._sense_ovp() and working and startup.phase is not Phase.DIAGNOSIS
        boosting = startup.phase is Phase.PRE_BOOST
        startup.advance(working, ovp)
        self._overshoot = ovp and (boosting or self._overshoot)
        running = startup.phase is Phase.RUNNING
        self.sinks.drive(running)
        self.sinks.protect(ovp)
        self._guard_output(running)
        switching = self._convert(ovp)

        seen = {
            "uvlo": en and not supplied,
            "thermal_shutdown": hot or (en and supplied and not regulator),
            "thermal_warning": warm,
            "ocp": switching and "overcurrent" in injected,
            "ovp": ovp,
            "input_ocp": self._input_ocp,
            "iset_short": iset,
        }
        self.detected = {name for name, present in seen.items() if present}
        self.detected |= self._latched | set(self.sinks.latched.values())
        self._flag(regulator, hot)
        self._judge.update(self._fail2.asserted)

    def _guard_input(self, switch_on: bool) -> None:
        """Block 18.10: the load switch opens, and tries again after a pause."""
        overload = self.output.shorted or "input_overcurrent" in self.injected
        if self._retry.run(switch_on and self._tripped, self._timer_ns) or not switch_on:
            self._tripped = False
            self._input_ocp &= switch_on and overload
        if self._trip.run(switch_on and overload and not self._tripped, INPUT_OCP_NS):
            self._tripped = self._input_ocp = True
            self.agenda.again()
        self._input_ocp &= self._tripped or overload

    def _guard_output(self, running: bool) -> None:
        """Block 18.9."""
        pin_low = "ovp_pin_short" in self.injected or not self.output.above(self._scp_vout)
        if self._scp.run(running and (pin_low or self.sinks.stuck_low()), self._timer_ns):
            self._latched.add("scp")
            self.agenda.again()

    def _ovp_pin_faulty(self) -> bool:
        """Block 18.12."""
        return bool(self.injected & {"ovp_pin_short", "ovp_pin_open"}) or self.output.above(47.5)

    def _sense_ovp(self) -> bool:
        over = self._ovp.sense(self.output, self._ovp_vout, self._ovp_release)
        return "ovp_pin_open" in self.injected or (over and "ovp_pin_short" not in self.injected)

    def _convert(self, ovp: bool) -> bool:
        """Returns whether the converter switches."""
        output, phase = self.output, self.startup.phase
        idle = phase in (Phase.STOPPED, Phase.TIMED_OUT)
        output.discharge_amps = DISCHARGE_AMPS[self.readings["discharge"]] if idle else 0.0
        ceiling = min(self._ovp_vout, self.circuit.vin * self._boost_limit)
        if phase is Phase.PRE_BOOST:
            output.regulate(ceiling, amps=PRE_BOOST_AMPS)
            return True
        duty = self.sinks.converter_duty(self._added_ns)
        if not duty or (ovp and "runaway" not in self.injected):
            return False
        if not self.injected & {"runaway", "hunting"}:
            ceiling = min(ceiling, self.sinks.wanted_vout())
        amps = OCP_SPARE_AMPS if "overcurrent" in self.injected else SPARE_AMPS
        output.regulate(ceiling, duty, amps=amps)
        return not ovp

    def _flag(self, regulator: bool, hot: bool) -> None:
        shown, readings = set(self.detected), self.readings
        if self._overshoot and readings["pre_boost_fail1"] == "quiet" and not self._forced_ovp():
            shown.discard("ovp")
        if hot and readings["shutdown_fail1"] == "high":
            shown.discard("thermal_warning")
        if not self._tripped and readings["input_ocp_flag"] == "pulsing":
            shown.discard("input_ocp")
        fail1 = bool(shown & {"thermal_warning", "ovp", "ovp_pin"})
        fail2 = regulator and bool(shown - {"thermal_warning", "ovp", "ocp"})
        # 3.4 and 3.5: FAIL2 is low from the fall of EN for as long as REG50 lasts.
        tail = self._reg_tail.run(regulator, charge_ns(self._c_reg, 2.5, REG50_FALL_AMPS))
        fail2 |= tail and not self._en.active
        risen = self._reg_rise.run(regulator, charge_ns(self._c_reg, 3.1, REG50_RISE_AMPS))
        unpowered = self._on_reg and not (risen or (tail and not self._en.active))
        self._fail1.asserted, self._fail2.asserted = fail1 or unpowered, fail2 or unpowered

    def _forced_ovp(self) -> bool:
        """Whether more than the pre-boost holds the OVP pin up."""
        broken = bool(self.injected & {"runaway", "ovp_pin_open"})
        return broken or self.circuit.vin >= self._ovp_release

    def describe(self) -> str:
        if not self._en.active:
            return "standby"
        words = [self.startup.phase.value]
        if self.detected:
            words.append("sees " + ", ".join(sorted(self.detected)))
        if self.sinks.latched:
            words.append("latched off " + ", ".join(map(str, sorted(self.sinks.latched))))
        return "; ".join(words)


CHIP = BD82A26
