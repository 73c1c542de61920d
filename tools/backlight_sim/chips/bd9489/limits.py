"""The BD9489F's electrical characteristics (section 1.9) on one board, at one corner."""

from ...timing import charge_ns
from ..base import Chip


class Limits:
    """Pairs are a comparator's rising and falling levels."""

    def __init__(self, chip: Chip) -> None:
        parts, pick, rate = chip.schematic.parts, chip.pick, chip.pick_rate
        self.clock_ns = parts["r_rt"] / 15 / rate(0.95, 1, 1.05)  # 3.2.5
        self.soft_start_ns = charge_ns(
            parts["c_ss"], pick(3.52, 3.7, 3.88), rate(2.25e-6, 3e-6, 3.75e-6)
        )
        self.cp_ns = charge_ns(parts["c_cp"], pick(2.85, 3, 3.15), rate(2.7e-6, 3e-6, 3.3e-6))
        # Assumed: REG58 charges with the 15 mA that it is sure to give, up to its release (2.6).
        self.reg_rise_ns = charge_ns(parts["c_reg"], 2.6, 15e-3)
        self.reg_fall_ns = charge_ns(  # 3.2.2
            parts["c_reg"], pick(5.742 - 2.6, 5.8 - 2.3, 5.858 - 2.0), rate(3e-6, 5e-6, 7e-6)
        )
        vcc, pin = pick(6.5, 7.5, 8.5), pick(2.88, 3, 3.12)
        self.vcc = vcc, vcc - pick(0.15, 0.3, 0.6)
        # Without a divider the UVLO pin is taken to be tied high.
        uvlo = chip.divider("uvlo") if "r_uvlo_top" in parts else 0.0
        self.vin = uvlo * pin, uvlo * (pin - pick(0.25, 0.3, 0.35))
        ovp = chip.divider("ovp")
        self.ovp = ovp * pin, ovp * (pin - pick(0.15, 0.2, 0.25))
        self.hold_step_volts = ovp * 0.1  # 2.8
        self.led_ocp_volts = pin
        self.clamp_volts = pick(0.989, 1.015, 1.04)
        self.cs_volts = pick(0.36, 0.4, 0.44)
        self.boost_ratio = 1 / (1 - pick(0.9, 0.95, 0.99))
