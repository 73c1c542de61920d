"""The BD9489F's boost converter. There is no current sink: VOUT alone sets the LED current."""

import math

from ...analog import SPARE_AMPS
from ...clock import SECOND
from ..base import Chip
from .limits import Limits

HOLD_STB_VOLTS = 8.5  # 2.8
# Shares of the soft start: no boost pulse under 0.4 V of 3.7 V (3.5.4); the arrival is assumed.
RAMP_BEGINS, RAMP_ENDS = 0.4 / 3.7, 0.75
EFFICIENCY = 0.9  # as in the example of 3.3.1
OCP_SPARE_AMPS = SPARE_AMPS / 10  # assumed


class Converter:
    def __init__(self, chip: Chip, limits: Limits, stb_volts: float) -> None:
        self._chip = chip
        self._limits = limits
        self._string = chip.leds.channel(1)
        self._pwm = chip.input("pwm")
        self._holds = stb_volts >= HOLD_STB_VOLTS
        self._kept_volts: float | None = None
        self.switching = self.limiting = False

    def stop(self) -> None:
        self._kept_volts = None
        self.switching = self.limiting = False

    def run(self, isense_volts: float, soft_start: float) -> None:
        """Aim for that voltage on ISENSE. `soft_start` is its progress, from 0 to 1."""
        chip, limits, output = self._chip, self._limits, self._chip.output
        self.switching = self.limiting = False
        if soft_start < RAMP_BEGINS:
            chip.agenda.wake_in(max(1, (RAMP_BEGINS - soft_start) * limits.soft_start_ns))
            return
        target, duty = self._string.vout_for(isense_volts), self._pwm.wave.duty
        if duty or soft_start < 1:
            self._kept_volts = None
        elif self._holds:
            if self._kept_volts is None:
                self._kept_volts = output.volts - output.volts % limits.hold_step_volts
            target = self._kept_volts
        if self._holds or (soft_start < 1 and chip.readings["soft_start_boost"] == "always"):
            duty = 1.0
        self.switching = duty > 0
        if not self.switching or chip.injected & {"gate_open", "switch_short"}:
            return
        ceiling, overcurrent = self._ocp_vout(), "overcurrent" in chip.injected
        self.limiting = overcurrent or target > ceiling
        target = min(target, ceiling, limits.ovp[0], chip.circuit.vin * limits.boost_ratio)
        amps = OCP_SPARE_AMPS if overcurrent else SPARE_AMPS
        fastest_ns = (target - output.volts) * output.farads / (amps * duty) * SECOND
        ramp_ns = (RAMP_ENDS - soft_start) * limits.soft_start_ns
        output.regulate(target, duty, ramp_ns if ramp_ns > max(fastest_ns, 0) else 0, amps)

    def _ocp_vout(self) -> float:
        """The VOUT at which the string takes all the power that OCP lets through (3.3.1)."""
        chip, string = self._chip, self._string
        parts, vin, rated = chip.schematic.parts, chip.circuit.vin, chip.leds.rated_amps
        if string.open or "r_cs" not in parts:
            return math.inf
        peak = self._limits.cs_volts / parts["r_cs"]
        on_share = max(0.0, 1 - vin / (string.series * string.vf))
        ripple = vin * on_share * self._limits.clock_ns / SECOND / parts.get("l", math.inf)
        watts = EFFICIENCY * vin * (peak - min(ripple, peak) / 2)
        knee = string.forward_volts(0)
        ohms = (string.forward_volts(rated) - knee) / rated
        ohms += 0 if string.grounded else string.sink_ohms
        return (knee + math.sqrt(knee**2 + 4 * watts * ohms)) / 2
