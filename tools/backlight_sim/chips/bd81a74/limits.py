"""The BD81A74's Electrical Characteristics on one board, at the chosen corner."""

from ...timing import charge_ns
from ..base import Chip

LATCH_CLOCKS, PWM_LOW_CLOCKS = 32770, 32768  # 4 (5), (7), (8)
DISCHARGE_VOLTS, DISCHARGE_AMPS = 5.0, 0.076  # 4 (9): the one point of VDISC's curve in the text


class Limits:
    def __init__(self, chip: Chip) -> None:
        parts, pick = chip.schematic.parts, chip.pick
        self.rt_hz = 8.1e9 / parts["r_rt"]  # 3 (3)
        self.oscillator_hz = self.rt_hz * chip.pick_rate(0.95, 1, 1.05)
        # The timers' limits, given at 300 kHz, are far wider than the oscillator's.
        self.latch_ns = pick(70e6 * 300e3, LATCH_CLOCKS * 1e9, 130e6 * 300e3) / self.rt_hz
        self.pwm_low_ns = self.latch_ns * PWM_LOW_CLOCKS / LATCH_CLOCKS
        # The charging current has no limits; 40 % either way is assumed.
        self.soft_start_ns = charge_ns(parts["c_ss"], 3.3, chip.pick_rate(3e-6, 5e-6, 7e-6))
        self.amps = 5000 / parts["r_iset"]  # 2 (1)
        self.pin_volts = pick(0.9, 1, 1.1)
        self.open_volts = pick(0.2, 0.3, 0.4)
        self.short_volts = pick(4.2, 4.5, 4.8)
        uvlo = pick(3.2, 3.5, 3.8)
        self.vcc_levels = uvlo + pick(0.25, 0.5, 0.75), uvlo + 1e-9
        ratio, ovp = chip.divider("ovp"), pick(1.9, 2, 2.1)
        self.ovp_levels = ratio * ovp, ratio * (ovp - pick(0.02, 0.06, 0.1))
        self.pre_boost_vout = ratio * 1.0
        self.scp_levels = ratio * 1.0, ratio * 0.57
