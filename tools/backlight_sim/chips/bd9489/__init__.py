"""BD9489F: a boost converter for one string, dimmed by an outside FET. RT stands in for FAIL."""

import math
from collections.abc import Mapping
from typing import ClassVar

from ...analog import Comparator
from ...causes import Cause
from ...pins import PulseFilter
from ...referee import Rule
from ...timing import Countdown, Stretch
from ..base import Chip
from .converter import HOLD_STB_VOLTS, Converter
from .limits import Limits

LATCH_CLOCKS = 4  # 2.6
# Assumed:
GPIO_VOLTS = 3.3
ALIVE_VCC = 3.0  # below it there is neither REG58 nor a voltage on RT
STARVED_SHARE = 0.98  # of the wanted ISENSE voltage; under it FB rises to its limit


class BD9489(Chip):
    RULES = (
        Rule("pwm_frequency", "1.5", "PWM is 90 Hz to 2 kHz"),
        Rule("adim_range", "1.5", "ADIM is at 0.2 V or more while the converter feeds the string"),
        Rule("stb_level", "1.9", "a high STB is at 2 to 6.5 V, or at 8.5 to 19 V"),
        Rule("led_current_rating", "3.2.4", "the current is set at most 10 % over leds.current"),
    )
    READINGS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "soft_start_trigger": ("edge", "level"),
        "soft_start_boost": ("always", "pwm_high"),
        "rt_in_reg58_uvlo": ("high", "low"),
    }
    FAULTS: ClassVar[Mapping[str, str]] = {
        "gate_open": "cut the boost FET's gate, so that FB rises to its limit (FBMAX)",
        "overcurrent": "run the inductor into its current limit (OCP)",
        "switch_short": "short the boost FET, so that CS passes 1 V (OCP latch)",
        "rt_ground": "short RT to ground",
        "rt_high": "short RT to a supply",
        "reg_short": "short REG58 to ground",
    }

    def build(self) -> None:
        agenda, schematic = self.agenda, self.schematic
        self._limits = Limits(self)
        self._stb, self._pwm = self.input("en"), self.input("pwm")
        self._stb_volts: float = schematic.supply.get("stb", GPIO_VOLTS)
        self._fail = self.fail_line("fail", schematic.chip.get("fail_active", "high") == "high")
        wired = "adim" in schematic.pins
        self._adim = self.adim_filter(schematic.parts["r_adim"]) if wired else None
        self._string = self.leds.channel(1)
        self._string.sink_ohms = schematic.parts["r_s"]
        self.converter = Converter(self, self._limits, self._stb_volts)
        self._vcc_good, self._vin_good, self._ovp = Comparator(), Comparator(), Comparator()
        self._reg_rise, self._reg = Countdown(agenda), Stretch(agenda)
        self.soft_start = Countdown(agenda)
        self._fb_high = PulseFilter(agenda, self._pwm)
        self._timers = {name: Countdown(agenda) for name in ("over_boost", "led_ocp", "ovp", "ocp")}
        self._rises_at_rest: int | None = None
        self._forced_vcc: float | None = None
        self._started = self._led_ocp = False
        self.latched: str | None = None  # the protection that latched the IC off
        self.detected: set[str] = set()  # those whose condition it sees now
        self.adim_volts = self.rt_volts = 0.0

    @property
    def dimout(self) -> float:
        """The share of the time that DIMOUT is high."""
        return self._string.duty

    def update(self) -> None:
        limits, stb = self._limits, self._stb.active
        if self._adim is None:
            self.adim_volts = self.schematic.supply["adim"]
        else:
            self.adim_volts = self._adim.follow(GPIO_VOLTS * self.input("adim").wave.duty)
        isense = min(self.adim_volts / 3, limits.clamp_volts)

        vcc = self.circuit.vcc if self._forced_vcc is None else self._forced_vcc
        biased = self._regulate(vcc >= ALIVE_VCC)
        powered = self._vcc_good.sense(vcc, *limits.vcc) and biased
        if not (stb and powered) or "reg_short" in self.injected:
            self.latched = None
        supplied = self._vin_good.sense(self.circuit.vin, *limits.vin) and powered
        supplied &= "reg_short" not in self.injected
        rt_short = bool(self.injected & {"rt_ground", "rt_high"})
        enabled = stb and supplied and not self.latched
        running = enabled and not rt_short

        ovp = self._ovp.sense(self.output, *(limits.ovp if biased else (math.inf, math.inf)))
        ready = self._run_soft_start(enabled)
        # With STB low, DIMOUT follows PWM for as long as REG58 lasts (3.2.2).
        self._dim(supplied and not (self.latched or rt_short or (stb and ovp)), running)
        if running and self._started and not (ovp or self._led_ocp):
            self.converter.run(isense, self.soft_start.progress)
        else:
            self.converter.stop()
        seen = {
            "led_ocp": self._led_ocp,
            "ovp": running and ovp,
            "ocp": self.converter.switching and "switch_short" in self.injected,
            "over_boost": self._starved(running and ready, isense),
        }
        self._latch(seen)
        seen["ocp"] |= self.converter.limiting
        seen["uvlo"] = stb and not supplied and (biased or vcc < ALIVE_VCC)
        seen["rt_pin"] = stb and rt_short
        self.detected = {name for name, present in seen.items() if present}
        self._drive_rt(biased)
        self._judge(isense)

    def _regulate(self, alive: bool) -> bool:
        """Whether REG58's capacitor, unless shorted, is over the UVLO level."""
        feeding = alive and self._stb.active
        risen = self._reg_rise.run(feeding, self._limits.reg_rise_ns)
        if not alive:
            self._reg.reset()
        return self._reg.run(risen or (feeding and self._reg.active), self._limits.reg_fall_ns)

    def _run_soft_start(self, enabled: bool) -> bool:
        pwm = self._pwm
        if not enabled:
            self._started, self._rises_at_rest = False, None
        elif not self._started:
            if self._rises_at_rest is None:
                self._rises_at_rest = pwm.rises
            on_level = self.readings["soft_start_trigger"] == "level" and pwm.high
            self._started = on_level or pwm.rises > self._rises_at_rest
            if not self._started:
                self.agenda.wake_in(pwm.until_rise())
        return self.soft_start.run(self._started, self._limits.soft_start_ns)

    def _dim(self, follows_pwm: bool, protecting: bool) -> None:
        string, pwm = self._string, self._pwm
        duty = pwm.wave.duty if follows_pwm else 0.0
        string.sink(math.inf, duty)
        excess = protecting and follows_pwm and string.pin_above(self._limits.led_ocp_volts)
        self._led_ocp = excess and (self._led_ocp or pwm.high)
        if excess:
            # Once seen, DIMOUT is forced high (3.5.7); until then VOUT waits for the next pulse.
            string.sink(math.inf, float(self._led_ocp))
            if not self._led_ocp:
                self.agenda.wake_in(pwm.until_rise())

    def _starved(self, watching: bool, isense: float) -> bool:
        """FBMAX: it takes a pulse of four clocks to begin, and only FB to go on (3.5.6)."""
        if not watching or self._string.pin_above(STARVED_SHARE * isense):
            self._fb_high.reset()
            return False
        return self._fb_high.run(True, LATCH_CLOCKS * self._limits.clock_ns, 0)

    def _latch(self, seen: Mapping[str, bool]) -> None:
        limits = self._limits
        for name, timer in self._timers.items():
            wait_ns = limits.cp_ns if name == "over_boost" else LATCH_CLOCKS * limits.clock_ns
            if timer.run(seen[name], wait_ns):
                self.latched = name
                self.agenda.again()

    def _drive_rt(self, biased: bool) -> None:
        if "reg_short" in self.injected:
            biased &= self._stb.active and self.readings["rt_in_reg58_uvlo"] == "high"
        if "rt_high" in self.injected:
            self.rt_volts = 5.8
        elif biased and not self.latched and "rt_ground" not in self.injected:
            self.rt_volts = self.pick(1.6, 2.0, 2.4)
        else:
            self.rt_volts = 0.0
        self._fail.asserted = not self.rt_volts

    def _judge(self, isense: float) -> None:
        referee, stb, volts = self.referee, self._stb.active, self._stb_volts
        referee.frequency("pwm_frequency", stb or self._reg.active, self._pwm.wave, 90, 2000)
        legal = 2 <= volts <= 6.5 or HOLD_STB_VOLTS <= volts <= 19
        referee.forbid("stb_level", stb and not legal, "{:.6g} V", volts)
        lit = self.converter.switching and self._string.peak_current > 0
        referee.within("adim_range", lit, self.adim_volts, 0.2, math.inf, "V")
        milliamps = 1e3 * isense / self._string.sink_ohms
        referee.within("led_current_rating", lit, milliamps, 0, 1.1e3 * self.leds.rated_amps, "mA")

    def causes(self) -> list[Cause]:
        def set_vcc(volts: float) -> None:
            if not 0 <= volts <= 36:
                raise ValueError(f"VCC must be 0 to 36 V, not {volts}")
            self._forced_vcc = volts

        text = "change the IC's own supply, and leave VIN alone"
        return [*super().causes(), Cause("vcc VOLTS", text, set_vcc, ("V",))]

    def heal(self) -> None:
        super().heal()
        self._forced_vcc = None

    def describe(self) -> str:
        if not self._stb.active:
            return "discharging" if self._reg.active else "standby"
        if self.latched:
            return f"latched off by {self.latched}"
        if self.detected & {"uvlo", "rt_pin"}:
            state = "stopped"
        elif self._started:
            state = "running" if self.soft_start.progress >= 1 else "soft start"
        else:
            state = "waiting for PWM"
        return state + ("; sees " + ", ".join(sorted(self.detected)) if self.detected else "")


CHIP = BD9489
