"""What the automotive ICs share: a SYNC pin, and FAIL lines that may hang on their regulator."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from ..profile import sections
from ..profile.fields import Described, Farads, Henries, Hertz, Ohms, choice, quantity
from ..profile.model import AnyProfile
from ..profile.problems import RuleError
from ..profile.rules import require_range
from ..units import show
from . import ConfigValues

MCU_VOLTS = 3.3
_MCU_MOST_VOLTS = 3.6
# The levels that every supported MCU reads as high and as low.
MCU_HIGH_VOLTS, MCU_LOW_VOLTS = 0.75 * MCU_VOLTS, 0.8


def _thermal_resistance(value: object) -> float:
    number = re.fullmatch(r"([0-9]{1,3}(?:[.,][0-9]{1,2})?) *(?:(?:°?C|K)/W)?", str(value).strip())
    degrees = float(number[1].replace(",", ".")) if number else 0
    if degrees < 1:
        raise ValueError('write a thermal resistance such as "30.1°C/W", from 1 to 999')
    return degrees


class Settings(sections.ChipSection):
    sync: Annotated[str, choice("fixed", "spread", "external")] = "fixed"
    sync_frequency: Hertz | None = None
    fail_pullup: Annotated[str, choice("mcu", "reg")] = "mcu"


ThetaJa = Annotated[
    float | None, Described(_thermal_resistance, hint="a thermal resistance such as 30.1C/W")
]


class Parts(sections.Parts):
    r_ovp_top: Ohms
    r_ovp_bottom: Ohms
    r_fail: Ohms | None = None
    r_fail_bottom: Ohms | None = None
    l: Henries | None = None  # noqa: E741
    c_in: Farads | None = None
    r_esr: Ohms | None = None
    r_comp: Ohms | None = None
    c_comp: Farads | None = None
    c_iss: Farads | None = None
    theta_ja: ThetaJa = None

    @property
    def ovp_ratio(self) -> float:
        return 1 + self.r_ovp_top / self.r_ovp_bottom


class Supply(sections.Supply):
    ambient: Annotated[float | None, quantity("degC", -273, 1000)] = None  # the hottest


@dataclass(frozen=True)
class SyncWindow:
    """Where an external clock may lie. Pairs are the least and the greatest value."""

    shares: tuple[float, float]  # of the nominal frequency that RT sets
    hz: tuple[float, float]
    section: str

    def config(self, board: AnyProfile, rt_hz: float) -> ConfigValues:
        """The SYNC_ values. Raises RuleError for a clock that the IC cannot follow."""
        mode, hz = board.chip.sync, board.chip.sync_frequency
        if mode != "external":
            if hz:
                raise RuleError("chip.sync_frequency", 'has no use without chip.sync = "external"')
            return {"SYNC_MODE": mode, "SYNC_HZ": 0, "SYNC_MIN_HZ": 0, "SYNC_MAX_HZ": 0}
        low = max(self.hz[0], self.shares[0] * rt_hz)
        high = min(self.hz[1], self.shares[1] * rt_hz)
        if low >= high:
            raise RuleError(
                "chip.sync",
                f"an external clock is {show(self.hz[0], 'Hz')} to {show(self.hz[1], 'Hz')} and "
                f"near the {show(rt_hz, 'Hz')} that RT sets (datasheet section {self.section}); "
                "change parts.r_rt",
            )
        if "sync" not in board.pins:
            raise RuleError("pins.sync", "missing; give the GPIO that makes the external clock")
        if not hz:
            window = f"{show(low, 'Hz')} to {show(high, 'Hz')}"
            raise RuleError("chip.sync_frequency", f"missing; give one from {window}")
        what = f"with RT at {show(rt_hz, 'Hz')}, the clock"
        require_range("chip.sync_frequency", hz, "Hz", low, high, self.section, what)
        least, most = math.ceil(round(low, 3)), math.floor(round(high, 3))
        return {
            "SYNC_MODE": mode,
            "SYNC_HZ": min(max(round(hz), least), most),
            "SYNC_MIN_HZ": least,
            "SYNC_MAX_HZ": most,
        }


@dataclass(frozen=True)
class PullUp:
    """What an IC asks of the resistors on its FAIL lines."""

    reg_volts: tuple[float, float]  # its regulator's least and greatest
    on_ohms: float  # the greatest resistance of an asserted line
    section: str
    least_ohms: float = 0.0

    def config(self, board: AnyProfile) -> ConfigValues:
        """FAIL_ON_REG. Raises RuleError for levels that would harm the MCU or mislead it."""
        top, bottom = board.parts.r_fail, board.parts.r_fail_bottom
        on_reg = board.chip.fail_pullup == "reg"
        if on_reg:
            self._check_divider(top, bottom)
        elif bottom:
            raise RuleError("parts.r_fail_bottom", 'has no use without chip.fail_pullup = "reg"')
        volts = self.reg_volts[1] if on_reg else MCU_VOLTS
        least = max(self.least_ohms, self.on_ohms * (volts / MCU_LOW_VOLTS - 1))
        if top and top < least:
            raise RuleError(
                "parts.r_fail",
                f"too strong a pull-up for the IC (datasheet section {self.section}); "
                f"use {show(least, 'ohm')} or more",
            )
        return {"FAIL_ON_REG": int(on_reg)}

    def _check_divider(self, top: float | None, bottom: float | None) -> None:
        if not (top and bottom):
            raise RuleError(
                "parts.r_fail_bottom" if top else "parts.r_fail",
                f"missing; the regulator gives up to {show(self.reg_volts[1], 'V')} (datasheet "
                f"section {self.section}), so a 3.3V MCU needs a divider such as 100k over 150k",
            )
        low, high = (volts * bottom / (top + bottom) for volts in self.reg_volts)
        if low < MCU_HIGH_VOLTS or high > _MCU_MOST_VOLTS:
            raise RuleError(
                "parts.r_fail_bottom",
                f"gives the MCU {show(low, 'V')} to {show(high, 'V')}, where a high is "
                f"{show(MCU_HIGH_VOLTS, 'V')} to {show(_MCU_MOST_VOLTS, 'V')}; "
                f"use about {show(1.5 * top, 'ohm')}",
            )
