"""Formulas and rules that the automotive ICs share. An IC adds each with its own figures."""

import math
from collections.abc import Callable

from ..chips.automotive import MCU_HIGH_VOLTS, MCU_LOW_VOLTS, PullUp, SyncWindow
from ..profile import AnyProfile
from .common import MCU_VOLTS, add_part_range
from .rule import Measure, Rules, at_least, at_most, need, within
from .worst import Span, capacitor, corners, divided, resistor

_MOST_JUNCTION_CELSIUS = 150
_AMBIENT_CELSIUS = (-40, 125)


def gate_watts(farads: float, volts: float, hz: float) -> float:
    return farads * volts**2 * hz


def sink_watts(pin_volts: float, channels: int, spread_volts: float, amps: float) -> float:
    """One string is the highest, and all the others are `spread_volts` under it."""
    return (pin_volts * channels + spread_volts * (channels - 1)) * amps


def junction_celsius(ambient: float, watts: float, theta_ja: float) -> float:
    return ambient + watts * theta_ja


def zero_hz(ohms: float, farads: float) -> float:
    return 1 / (2 * math.pi * ohms * farads)


def set_hz(board: AnyProfile) -> Span:
    """What RT asks for, with the resistor's tolerance alone."""
    parts = board.parts
    return corners(lambda ohms: parts.rt_hz * parts.r_rt / ohms, resistor(board, parts.r_rt))


def vout_at(board: AnyProfile, ovp_pin_volts: float | Span) -> Span:
    return divided(board, ovp_pin_volts, board.parts.r_ovp_top, board.parts.r_ovp_bottom)


def add_sync_window(rules: Rules, window: SyncWindow, rt_hz: Callable[[AnyProfile], Span]) -> None:
    """`rt_hz` is the span of the frequency that the datasheet measures its window from."""

    @rules.error(
        "SYNC window", window.section, "parts.r_rt", "move chip.sync_frequency or RT's frequency"
    )
    def _window(board: AnyProfile) -> Measure | None:
        if board.chip.sync != "external":
            return None
        own = rt_hz(board)
        low = max(window.hz[0], window.shares[0] * own.high)
        high = min(window.hz[1], window.shares[1] * own.low)
        return within(board.chip.sync_frequency, low, high, "Hz")


def add_fail_lines(rules: Rules, pull_up: PullUp, rating: Callable[[AnyProfile], float]) -> None:
    """`rating` is the most that the IC's own FAIL pins stand, in volts."""

    def divider(board: AnyProfile) -> tuple[Span, Span, float | Span]:
        """The supply, the resistor over the line, and the one under it."""
        top = resistor(board, need(board, "parts.r_fail")[0])
        if board.chip.fail_pullup == "reg":
            return Span(*pull_up.reg_volts), top, resistor(board, board.parts.r_fail_bottom)
        return MCU_VOLTS, top, math.inf

    def released(board: AnyProfile) -> Span:
        return corners(lambda volts, top, bottom: volts / (1 + top / bottom), *divider(board))

    @rules.error("FAIL high at the MCU", pull_up.section, "parts.r_fail_bottom")
    def _high(board: AnyProfile) -> Measure | None:
        if board.chip.fail_pullup != "reg":
            return None  # the line rests at the MCU's own supply
        return within(released(board), MCU_HIGH_VOLTS, MCU_VOLTS.high, "V")

    @rules.error("FAIL low at the MCU", pull_up.section, "parts.r_fail")
    def _low(board: AnyProfile) -> Measure:
        def asserted(volts: float, top: float, bottom: float) -> float:
            return volts / (1 + top / bottom + top / pull_up.on_ohms)

        return at_most(corners(asserted, *divider(board)), MCU_LOW_VOLTS, "V")

    @rules.error("FAIL pin rating", "Absolute Maximum Ratings", "parts.r_fail_bottom")
    def _rating(board: AnyProfile) -> Measure:
        return at_most(released(board), rating(board), "V")

    if pull_up.least_ohms:

        @rules.error("FAIL pull-up", pull_up.section, "parts.r_fail")
        def _least(board: AnyProfile) -> Measure:
            return at_least(divider(board)[1], pull_up.least_ohms, "ohm")


def add_compensation_zero(rules: Rules, section: str) -> None:
    @rules.warning("compensation zero", section, ("parts.c_comp", "parts.r_comp"))
    def _zero(board: AnyProfile) -> Measure:
        ohms, farads = need(board, "parts.r_comp", "parts.c_comp")
        hz = corners(zero_hz, resistor(board, ohms), capacitor(board, farads))
        return within(hz, 1e3, 10e3, "Hz")


def add_temperatures(
    rules: Rules, watts: Callable[[AnyProfile], float], keys: tuple[str, ...], section: str
) -> None:
    """`watts` is the IC's greatest dissipation, which it works out from the optional `keys`."""
    add_part_range(
        rules, "supply.ambient", *_AMBIENT_CELSIUS, "degC", "Recommended Operating Conditions"
    )
    advice = "lower the current or the spread of Vf, or cool the IC better"

    @rules.error("dissipation", section, advice=advice)
    def _dissipation(board: AnyProfile) -> Measure:
        ambient, theta_ja, *_ = need(board, "supply.ambient", "parts.theta_ja", *keys)
        return at_most(watts(board), (_MOST_JUNCTION_CELSIUS - ambient) / theta_ja, "W")

    @rules.error("junction temperature", section, advice=advice)
    def _junction(board: AnyProfile) -> Measure:
        ambient, theta_ja, *_ = need(board, "supply.ambient", "parts.theta_ja", *keys)
        celsius = junction_celsius(ambient, watts(board), theta_ja)
        return at_most(celsius, _MOST_JUNCTION_CELSIUS, "degC")
