"""The BD83A04's electrical characteristics, for one board at one corner."""

from itertools import pairwise

from ...clock import MS, US
from ..base import Chip

ISET_VOLTS = 1.21  # 1.1
OCPH_FILTER_NS = 10 * US  # block 16.9
SHORT_PULSE_NS = 20 * US  # block 16.7
TSD_LEVELS = 175.0, 150.0  # blocks 16.2 and 16.3
BOOST_LIMIT = 1 / (1 - 0.95)
_ALPHA = ((4.6e3, 0.894), (10e3, 0.947), (20e3, 0.98), (33.3e3, 1.0), (51e3, 1.013))  # 2.5
_CONTROL_VOLTS = ((0.0228, 0.42), (0.0403, 0.52), (0.0801, 0.76), (0.11, 0.93))  # 2.1


def _read_off(table: tuple[tuple[float, float], ...], x: float) -> float:
    for (x0, y0), (x1, y1) in pairwise(table):
        if x <= x1:
            return y0 + (y1 - y0) * max(0.0, x - x0) / (x1 - x0)
    return table[-1][1]


class Limits:
    def __init__(self, chip: Chip) -> None:
        pick, ratio, r_rt = chip.pick, chip.divider("ovp"), chip.schematic.parts["r_rt"]
        self.rt_hz = 1.132e10 / r_rt * _read_off(_ALPHA, r_rt)  # nominal
        # One internal clock times them all, so those without limits of their own scale alike.
        self.counter_ns = pick(2.67, 3.56, 4.45) * MS
        self.check_ns = self.pre_boost_ns = pick(5.34, 7.12, 8.9) * MS
        self.pwm_low_ns = pick(21.4, 28.5, 35.6) * MS
        self.vcc_levels = pick(4.05, 4.25, 4.45), pick(3.9, 4.1, 4.3)
        self.ovp_vout = ratio * pick(1.16, 1.21, 1.26)
        self.ovp_release_vout = self.ovp_vout - ratio * 0.05
        self.scp_vout = ratio * pick(0.05, 0.1, 0.15)
        self.low_pin_volts = pick(0.1, 0.2, 0.3)  # for both open and cathode SCP
        self.short_volts = pick(4.7, 5, 5.3)
        self._control_scale = pick(0.66, 0.76, 0.86) / 0.76

    def control_volts(self, amps: float) -> float:
        return _read_off(_CONTROL_VOLTS, amps) * self._control_scale
