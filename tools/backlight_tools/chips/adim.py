"""An ADIM voltage made from the MCU's PWM by an RC filter."""

import math
from dataclasses import dataclass

from ..profile.problems import RuleError
from ..units import show
from . import ConfigValues

_MARGIN = 1.02  # over the least voltage, which the filter would otherwise take for ever to reach
_SLEW_TIME_CONSTANTS = 5
_LEAST_SLEW_S = 0.1  # the converter's loop has to keep up, however fast the filter is


@dataclass(frozen=True)
class AdimFilter:
    """Pairs are the least and the greatest value, with tolerances."""

    hz: int
    volts: float  # at the ADIM pin with 100 % duty, typical
    least_volts: float  # the same at its lowest
    ohms: tuple[float, float]  # the source resistance that the capacitor sees
    farads: tuple[float, float]
    floor_volts: float  # the least that the IC allows
    full_volts: float  # what gives leds.current
    section: str  # of the datasheet, for `floor_volts`
    capacitor_key: str = "parts.c_adim"
    slew_s: float = 0.0  # a longer time for a full swing, where the IC needs one

    def config(self) -> ConfigValues:
        """The ADIM_ values. Raises RuleError where no duty gives the current legally."""
        slowest = self.ohms[1] * self.farads[1]
        # The voltage dips below its mean by at most this share of it.
        dip = 1 / (2 * self.hz * self.ohms[0] * self.farads[0])
        if dip > 0.25:
            raise RuleError(
                self.capacitor_key,
                f"too small to smooth {show(self.hz, 'Hz')}; "
                f"use over {show(2 / (self.hz * self.ohms[0]), 'F')} after tolerance",
            )
        least = self.floor_volts * _MARGIN / (self.least_volts * (1 - dip))
        full = self.full_volts / self.volts
        if not least <= full <= 1 + 1e-9:
            raise RuleError(
                "leds.current",
                f"needs {show(self.full_volts, 'V')} on ADIM, where the filtered signal can give "
                f"{show(least * self.volts, 'V')} to {show(self.volts, 'V')} (datasheet section "
                f"{self.section}); change the current or the resistor that sets it",
            )
        slew_s = max(slowest * _SLEW_TIME_CONSTANTS, _LEAST_SLEW_S, self.slew_s)
        return {
            "ADIM_HZ": self.hz,
            "ADIM_FULL_PPM": round(full * 1e6),
            "ADIM_MIN_PPM": min(math.ceil(least * 1e6), round(full * 1e6)),
            "ADIM_SETTLE_MS": math.ceil(1000 * slowest * math.log(_MARGIN / (_MARGIN - 1))),
            "ADIM_SLEW_MS": math.ceil(1000 * slew_s),
        }


def spread(value: float, tolerance: float) -> tuple[float, float]:
    return value * (1 - tolerance), value * (1 + tolerance)
