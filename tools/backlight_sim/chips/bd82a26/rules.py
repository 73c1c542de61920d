"""What the MCU must not do to a BD82A26."""

from itertools import pairwise

from ...automotive import GroundedCathode, Sync, grounded_rule, sync_rules
from ...clock import MS
from ...referee import Rule
from ...timing import Countdown
from ...wave import LOW
from ..base import Chip
from .sinks import Sinks

LEAST_PULSE_NS, LEAST_STEP_NS = 500, 250
TRANSIENT_NS = 20 * MS  # assumed: how long a pulse may be forbidden "in passing" (1.2.1)
ROUNDING_NS = 1e-3
RT_CORRECTION = ((4e3, 0.888), (10e3, 0.958), (20e3, 0.985), (33.3e3, 1.0), (45e3, 1.004))  # 2.5

RULES = (
    Rule("pwm_frequency", "1.2, 1.3", "PWM is 100 Hz to 25 kHz, or to 10 kHz with phase delay"),
    Rule("pwm_frequency_changed", "1.2", "PWM keeps one frequency while EN is high"),
    Rule("pwm_high_time", "1.2.1", "a high pulse lasts 0.5 us or more, except in passing"),
    Rule("pwm_low_time", "1.2.1", "a low pulse lasts 0.5 us or more, except in passing"),
    Rule("pwm_step", "1.2.1", "the pulse changes by 0.25 us or more"),
    Rule("dimsel_band", "1.2.2", "the pulse does not rest within 0.5 us of the switch-over"),
    Rule("discharge_before_start", "2.12", "EN stays low until VOUT is discharged"),
    *sync_rules("2.10"),
    grounded_rule("18.9"),
)


def rt_hz(ohms: float) -> float:
    spans = list(pairwise(RT_CORRECTION))
    (r0, a0), (r1, a1) = next((span for span in spans if ohms <= span[1][0]), spans[-1])
    return 1e10 / ohms * (a0 + (a1 - a0) * (ohms - r0) / (r1 - r0))


class Judge:
    def __init__(self, chip: Chip, sinks: Sinks) -> None:
        self._chip = chip
        self._sinks = sinks
        self._en, self._pwm = chip.input("en"), chip.input("pwm")
        hz = rt_hz(chip.schematic.parts["r_rt"])
        self._sync = Sync(chip, max(200e3, 0.8 * hz), min(2420e3, hz))
        self._cathode = GroundedCathode(chip)
        lasting = ("pwm_high_time", "pwm_low_time", "dimsel_band")
        self._lasting = {name: Countdown(chip.agenda) for name in lasting}
        self._last = LOW  # the latest pulse train since EN rose
        self._enabled = False

    def update(self, fail2: bool) -> None:
        chip, enabled = self._chip, self._en.active
        volts = chip.output.volts
        if enabled and not self._enabled and volts > chip.circuit.vin:
            chip.referee.report("discharge_before_start", f"VOUT is still {volts:.1f} V")
        self._enabled = enabled
        self._sync.update()
        self._cathode.update(enabled and fail2)
        self._judge_pulse(enabled)
        self._judge_change(enabled)

    def _judge_pulse(self, enabled: bool) -> None:
        referee, wave, point = self._chip.referee, self._pwm.wave, self._sinks.switch_over
        fastest = 10e3 if self._sinks.phase_delay else 25e3
        referee.frequency("pwm_frequency", enabled, wave, 100, fastest)
        margins = {
            "pwm_high_time": wave.high_ns,
            "pwm_low_time": wave.period_ns - wave.high_ns,
            "dimsel_band": abs(wave.high_ns - point * wave.period_ns) if point else LEAST_PULSE_NS,
        }
        for name, margin_ns in margins.items():
            wrong = enabled and wave.pulsing and margin_ns < LEAST_PULSE_NS - ROUNDING_NS
            lasted = self._lasting[name].run(wrong, TRANSIENT_NS)
            referee.forbid(name, lasted, "{:.0f} ns high in {:.0f}", wave.high_ns, wave.period_ns)

    def _judge_change(self, enabled: bool) -> None:
        referee, wave, last = self._chip.referee, self._pwm.wave, self._last
        if not enabled:
            self._last = LOW
        elif wave.pulsing:
            self._last = wave
            step_ns = abs(wave.high_ns - last.high_ns)
            if last.pulsing and abs(wave.period_ns - last.period_ns) > ROUNDING_NS:
                detail = f"from {last.frequency_hz:.6g} Hz to {wave.frequency_hz:.6g} Hz"
                referee.report("pwm_frequency_changed", detail)
            elif last.pulsing and 0 < step_ns < LEAST_STEP_NS - ROUNDING_NS:
                referee.report("pwm_step", f"a step of {step_ns:.0f} ns")
