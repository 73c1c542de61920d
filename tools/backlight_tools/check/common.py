"""Formulas and rules that several datasheets share. An IC adds a rule with its own section."""

import math

from ..profile import AnyProfile
from .rule import Broken, Measure, Rules, at_most, need, within
from .worst import Span, resistor

MCU_VOLTS = Span(3.0, 3.6)


def input_amps(vin: float, vout: float, iout: float, efficiency: float) -> float:
    return vout * iout / (vin * efficiency)


def ripple_amps(vin: float, vout: float, henries: float, hz: float) -> float:
    """Peak to peak, in a boost converter's inductor."""
    return (vout - vin) * vin / (henries * vout * hz)


def peak_amps(
    vin: float, vout: float, iout: float, efficiency: float, henries: float, hz: float
) -> float:
    return input_amps(vin, vout, iout, efficiency) + ripple_amps(vin, vout, henries, hz) / 2


def rhp_zero_hz(vin: float, vout: float, iout: float, henries: float) -> float:
    return vout * (vin / vout) ** 2 / (2 * math.pi * henries * iout)


def output_pole_hz(vout: float, iout: float, farads: float) -> float:
    return iout / (2 * math.pi * vout * farads)


def charge_seconds(farads: float, volts: float, amps: float) -> float:
    return farads * volts / amps


def string_volts(board: AnyProfile) -> Span:
    """Across a whole string. A typical Vf alone is no worst case, so this needs both limits."""
    low, high = need(board, "leds.vf_min", "leds.vf_max")
    return Span(board.leds.series * low, board.leds.series * high)


def add_part_range(
    rules: Rules, key: str, low: float, high: float, unit: str, section: str
) -> None:
    """A range of nominal values, as in a table of external constants."""

    @rules.error(f"{key.partition('.')[2]} range", section, fix=key if "parts." in key else ())
    def _range(board: AnyProfile) -> Measure:
        return within(need(board, key)[0], low, high, unit)


def add_fail_current(rules: Rules, most_amps: float, section: str) -> None:
    """For a FAIL line that is pulled up to the MCU's supply."""

    @rules.error("FAIL pull-up current", section, fix="parts.r_fail")
    def _current(board: AnyProfile) -> Measure:
        (ohms,) = need(board, "parts.r_fail")
        return at_most(MCU_VOLTS.high / resistor(board, ohms).low, most_amps, "A")


def add_keep_running(rules: Rules, section: str) -> None:
    @rules.warning("keep_running hazard", section)
    def _hazard(board: AnyProfile) -> Broken | None:
        if not board.faults.keep_running:
            return None
        return Broken(
            "a cathode shorted to ground looks like an open string, and would burn with no "
            "current control; remove faults.keep_running unless the panel is fused against that"
        )
