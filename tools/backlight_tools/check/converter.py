"""The power stage of the BD9423 and the BD9489F, whose datasheets size it by the same formulas."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..profile import AnyProfile
from . import common
from .rule import Measure, Rules, at_least, at_most, need, within
from .worst import Span, capacitor, corners, divided, inductor, resistor, vin

VF = ("leds.vf_min", "leds.vf_max")
PEAK = (*VF, "parts.l", "supply.efficiency")
_UVLO = ("parts.r_uvlo_top", "parts.r_uvlo_bottom")
_LEAK_AMPS = 2e-6  # of the OVP and UVLO pins, either way


def divider_top(volts: float, pin_volts: float, bottom: float) -> float:
    return bottom * (volts - pin_volts) / pin_volts


def comp_ohms(
    vin: float, vout: float, iout: float, henries: float, farads: float, r_cs: float, gm: float
) -> float:
    """Puts the crossover at a fifth of the right-half-plane zero."""
    zero = common.rhp_zero_hz(vin, vout, iout, henries)
    return zero * r_cs * iout / (5 * common.output_pole_hz(vout, iout, farads) * gm * vin)


def comp_farads(vin: float, vout: float, iout: float, henries: float, ohms: float) -> float:
    return 5 / (2 * math.pi * ohms * common.rhp_zero_hz(vin, vout, iout, henries))


def threshold(board: AnyProfile, pin_volts: float | Span, divider: str) -> Span:
    """What the "ovp" or "uvlo" divider makes of a level on its pin."""
    top, bottom = need(board, f"parts.r_{divider}_top", f"parts.r_{divider}_bottom")
    volts, leak = divided(board, pin_volts, top, bottom), _LEAK_AMPS * top
    return Span(volts.low - leak, volts.high + leak)


def vcc(board: AnyProfile) -> Span:
    return Span.of(board.supply.vcc or vin(board))


@dataclass(frozen=True)
class Converter:
    """One IC's limits, and the worst cases that follow from them."""

    hz: Callable[[AnyProfile], Span]
    string_amps: Callable[[AnyProfile], Span]
    sink_volts: Callable[[AnyProfile], Span]  # under the string with the highest Vf
    ovp_pin_volts: Callable[[AnyProfile], Span]
    soft_start_s: Callable[[AnyProfile], Span]
    latch_s: Callable[[AnyProfile], Span]
    ocp_volts: Span
    uvlo_volts: Span  # the release level
    uvlo_rating: float
    max_duty: float  # the least that the IC guarantees
    gm: float

    def vout(self, board: AnyProfile) -> Span:
        strings, sink = common.string_volts(board), self.sink_volts(board)
        return Span(strings.low + sink.low, strings.high + sink.high)

    def iout(self, board: AnyProfile) -> Span:
        return corners(lambda amps: amps * len(board.leds.strings), self.string_amps(board))

    def point(self, board: AnyProfile) -> tuple[Span, Span, Span]:
        return vin(board), self.vout(board), self.iout(board)

    def henries(self, board: AnyProfile) -> Span:
        return inductor(board, need(board, "parts.l")[0])

    def ovp(self, board: AnyProfile) -> Span:
        return threshold(board, self.ovp_pin_volts(board), "ovp")

    def ocp_amps(self, board: AnyProfile) -> Span:
        ohms = resistor(board, need(board, "parts.r_cs")[0])
        return corners(lambda volts, r_cs: volts / r_cs, self.ocp_volts, ohms)

    def ripple_amps(self, board: AnyProfile) -> float:
        supply, vout = vin(board), self.vout(board).high
        worst = min(max(vout / 2, supply.low), supply.high)  # it peaks at half duty
        return common.ripple_amps(worst, vout, self.henries(board).low, self.hz(board).low)

    def peak_amps(self, board: AnyProfile) -> float:
        *_, efficiency = need(board, *PEAK)
        inputs = *self.point(board), efficiency, self.henries(board), self.hz(board)
        return corners(common.peak_amps, *inputs).high


def add_levels(rules: Rules, ic: Converter, *, ovp: str, duty: str, uvlo: str, rating: str) -> None:
    """The keywords of this and the other `add_` functions are datasheet sections."""

    @rules.error("OVP over VOUT", ovp, fix=("parts.r_ovp_top", "parts.r_ovp_bottom"))
    def _ovp(board: AnyProfile) -> Measure:
        return at_least(ic.ovp(board), ic.vout(board), "V")

    @rules.error("boost duty", duty, advice="use fewer LEDs in series, or a higher supply")
    def _duty(board: AnyProfile) -> Measure:
        return at_most(1 - vin(board).low / ic.vout(board).high, ic.max_duty, "%")

    @rules.error("UVLO release under VIN", uvlo, fix=_UVLO)
    def _uvlo(board: AnyProfile) -> Measure:
        return at_most(threshold(board, ic.uvlo_volts, "uvlo"), vin(board), "V")

    @rules.error("UVLO pin voltage", rating, fix=_UVLO)
    def _uvlo_pin(board: AnyProfile) -> Measure:
        ratio = divided(board, 1, *need(board, *_UVLO))
        return at_most(vin(board).high / ratio.low, ic.uvlo_rating, "V")

    @rules.error("ambient temperature", rating)
    def _ambient(board: AnyProfile) -> Measure:
        return within(need(board, "supply.ambient")[0], -40, 85, "degC")


def add_timers(rules: Rules, ic: Converter, *, soft_start: str, latch: str) -> None:
    late = "VOUT cannot be up by the time that the protections are armed"

    @rules.warning("soft start covers charging c_out", soft_start, "parts.c_ss", late)
    def _soft_start(board: AnyProfile) -> Measure:
        farads, *_ = need(board, "parts.c_out", "parts.r_cs", *VF)
        supply = vin(board).low
        joules = capacitor(board, farads).high * (ic.vout(board).high ** 2 - supply**2) / 2
        return at_least(ic.soft_start_s(board), joules / (supply * ic.ocp_amps(board).low), "s")

    hasty = "a disturbance in a single PWM pulse can latch the IC"

    @rules.warning("latch time over a PWM period", latch, "parts.c_cp", hasty)
    def _latch(board: AnyProfile) -> Measure:
        return at_least(ic.latch_s(board), 1 / need(board, "dimming.frequency")[0], "s")


def add_power_stage(rules: Rules, ic: Converter, *, ocp: str, ripple: str, loop: str) -> None:
    @rules.error("OCP over peak inductor current", ocp, fix=("parts.r_cs", "parts.l"))
    def _ocp(board: AnyProfile) -> Measure:
        need(board, "parts.r_cs", *PEAK)
        return at_least(ic.ocp_amps(board), ic.peak_amps(board), "A")

    @rules.error("OCP under the parts' rating", ocp, fix="parts.r_cs")
    def _rating(board: AnyProfile) -> Measure:
        rated, _ = need(board, "parts.i_rated", "parts.r_cs")
        return at_most(ic.ocp_amps(board), rated, "A")

    discontinuous = "the formulas for peak current and compensation assume that it never stops"

    @rules.warning("continuous inductor current", ocp, "parts.l", discontinuous)
    def _continuous(board: AnyProfile) -> Measure:
        def valley(vin: float, vout: float, iout: float, henries: float, hz: float) -> float:
            ripple = common.ripple_amps(vin, vout, henries, hz)
            return common.input_amps(vin, vout, iout, 1) - ripple / 2

        need(board, "parts.l", *VF)
        return at_least(corners(valley, *ic.point(board), ic.henries(board), ic.hz(board)), 0, "A")

    # The band is about as wide as the parts' tolerances, so no inductor would fit it worst case.
    @rules.warning("typical ripple current / load", ripple, fix="parts.l")
    def _ripple(board: AnyProfile) -> Measure:
        (henries,), leds = need(board, "parts.l"), board.leds
        vout = leds.series * leds.vf + _middle(ic.sink_volts(board))
        amps = common.ripple_amps(board.supply.vin, vout, henries, _middle(ic.hz(board)))
        return within(amps / (leds.current * len(leds.strings)), 0.3, 0.5, "%")

    fast = "the loop can cross over above a fifth of the right-half-plane zero"

    @rules.warning("compensation resistor", loop, "parts.r_comp", fast)
    def _r_comp(board: AnyProfile) -> Measure:
        ohms, farads, r_cs, *_ = need(
            board, "parts.r_comp", "parts.c_out", "parts.r_cs", "parts.l", *VF
        )
        parts = ic.henries(board), capacitor(board, farads), resistor(board, r_cs)
        most = corners(comp_ohms, *ic.point(board), *parts, ic.gm)
        return at_most(resistor(board, ohms), most, "ohm")

    lagging = "its zero can lie above the crossover, which costs phase margin"

    @rules.warning("compensation capacitor", loop, "parts.c_comp", lagging)
    def _c_comp(board: AnyProfile) -> Measure:
        farads, ohms, *_ = need(board, "parts.c_comp", "parts.r_comp", "parts.l", *VF)
        least = corners(comp_farads, *ic.point(board), ic.henries(board), resistor(board, ohms))
        return at_least(capacitor(board, farads), least, "F")


def add_capacitor_range(rules: Rules, name: str, low: float, high: float, section: str) -> None:
    """A nominal value outside the range does not load; this adds the tolerance."""

    @rules.warning(f"{name} range", section, fix=f"parts.{name}")
    def _range(board: AnyProfile) -> Measure:
        return within(capacitor(board, need(board, f"parts.{name}")[0]), low, high, "F")


def _middle(span: Span) -> float:
    return (span.low + span.high) / 2
