"""The BD9489F's design rules. Spans without a section are from the tables of section 1.9."""

from ...chips.bd9489 import GPIO_TOLERANCE, Board
from .. import common, converter
from ..converter import VF, Converter, vcc
from ..rule import Measure, Rules, at_least, at_most, need, within
from ..worst import Span, around, capacitor, corners, resistor

RULES = Rules()

_CLAMP_VOLTS = Span(0.989, 1.04)
_REG_VOLTS = 5.887


def switching_hz(r_rt: float) -> float:
    return 1.5e10 / r_rt  # section 3.2.5


def isense_volts(adim_volts: float) -> float:
    return adim_volts / 3 if adim_volts <= 3 else 1.015  # section 3.2.4


def most_r_vcc(vin: float, amps: float) -> float:
    return (vin - 9) / amps  # section 3.2.3


def _hz(board: Board) -> Span:
    nominal = corners(switching_hz, resistor(board, board.parts.r_rt))
    return Span(0.95 * nominal.low, 1.05 * nominal.high)


def _isense(board: Board) -> Span:
    if adim := board.supply.adim:
        if adim > 3:
            return _CLAMP_VOLTS
        volts = Span.of(isense_volts(adim))
    else:
        volts = around(board.leds.current * board.parts.r_s, GPIO_TOLERANCE)
    return Span(volts.low - 0.012, min(volts.high + 0.012, _CLAMP_VOLTS.high))


def _amps(board: Board) -> Span:
    ohms = resistor(board, board.parts.r_s)
    return corners(lambda volts, r_s: volts / r_s, _isense(board), ohms)


def _timer(board: Board, farads: float, volts: Span, amps: Span) -> Span:
    return corners(common.charge_seconds, capacitor(board, farads), volts, amps)


IC = Converter(
    hz=_hz,
    string_amps=_amps,
    sink_volts=_isense,
    ovp_pin_volts=lambda _: Span(2.88, 3.12),
    soft_start_s=lambda board: _timer(
        board, board.parts.c_ss, Span(3.52, 3.88), Span(2.25e-6, 3.75e-6)
    ),
    latch_s=lambda board: _timer(board, board.parts.c_cp, Span(2.85, 3.15), Span(2.7e-6, 3.3e-6)),
    ocp_volts=Span(0.36, 0.44),
    uvlo_volts=Span(2.88, 3.12),
    uvlo_rating=20,  # section 1.4
    max_duty=0.9,
    gm=4e-4,  # section 3.4
)


@RULES.warning(
    "ISENSE for the full LED current",
    "3.2.4",
    fix="parts.r_s",
    advice="the clamp can hold the current under leds.current",
)
def _reach(board: Board) -> Measure | None:
    if "adim" not in board.pins:
        return None
    return at_most(board.leds.current * resistor(board, board.parts.r_s).high, _CLAMP_VOLTS, "V")


@RULES.error("switching frequency", "1.5", fix="parts.r_rt")
def _frequency(board: Board) -> Measure:
    return within(_hz(board), 50e3, 800e3, "Hz")


converter.add_levels(RULES, IC, ovp="3.2.7", duty="1.9", uvlo="3.2.6", rating="1.4")
converter.add_timers(RULES, IC, soft_start="3.2.1", latch="3.2.8")
converter.add_power_stage(RULES, IC, ocp="3.3.1", ripple="3.3.2", loop="3.4")


@RULES.warning("output ripple", "3.3.3", fix="parts.l", advice="its crests can reach OVP")
def _ripple(board: Board) -> Measure:
    r_esr, *_ = need(board, "parts.r_esr", "parts.l", *VF)
    room = IC.ovp(board).low - IC.vout(board).high
    return at_most(IC.ripple_amps(board) * r_esr, 2 * room, "V")


@RULES.warning(
    "REG58 outlasts the discharge",
    "3.2.2",
    fix="parts.c_reg",
    advice="even at full duty, c_out can be left charged after a stop",
)
def _discharge(board: Board) -> Measure:
    lasts = _timer(board, board.parts.c_reg, Span(5.742 - 2.6, 5.858 - 2), Span(3e-6, 7e-6))
    coulombs = capacitor(board, board.parts.c_out).high * IC.vout(board).high
    return at_least(lasts, coulombs / _amps(board).low, "s")


def _reg_amps(board: Board) -> float:
    """The boost FET's gate, and r_reg where it is fitted."""
    gate = need(board, "parts.c_gate")[0] * _REG_VOLTS * _hz(board).high
    ohms = board.parts.r_reg
    return gate + (_REG_VOLTS / resistor(board, ohms).low if ohms else 0)


def _vcc_amps(board: Board) -> float:
    return 5.2e-3 + _reg_amps(board)


@RULES.error("REG58 load", "2.5, pin 16", fix="parts.r_reg")
def _reg_load(board: Board) -> Measure:
    return at_most(_reg_amps(board), 15e-3, "A")


@RULES.error("VCC series resistor", "3.2.3", fix="parts.r_vcc")
def _r_vcc(board: Board) -> Measure:
    ohms, _ = need(board, "parts.r_vcc", "parts.c_gate")
    return at_most(resistor(board, ohms), most_r_vcc(vcc(board).low, _vcc_amps(board)), "ohm")


@RULES.error("dissipation", "1.4", advice="lower VCC or REG58's load, or fit parts.r_vcc")
def _dissipation(board: Board) -> Measure:
    """The derating ends at 150 °C, so this is the limit of the junction temperature too."""
    ambient, _ = need(board, "supply.ambient", "parts.c_gate")
    amps = _vcc_amps(board)
    volts = vcc(board).high - amps * resistor(board, board.parts.r_vcc or 0).low
    return at_most(max(volts, 9) * amps, 0.625 - 0.005 * max(ambient - 25, 0), "W")


converter.add_capacitor_range(RULES, "c_ss", 1e-9, 2.2e-6, "1.6")
converter.add_capacitor_range(RULES, "c_reg", 1e-6, 10e-6, "1.6")
