"""The BD9423EFV's design rules. Spans without a section are from the tables of section 1.8."""

from ...chips.bd9423.registers import SETTINGS, adimgain, fosc, ovpset
from ...chips.bd9423.rules import led_pin_volts, short_volts
from ...chips.bd9423.schema import Board, standalone
from .. import common, converter
from ..converter import PEAK, VF, Converter, threshold, vcc
from ..rule import Measure, Rules, at_least, at_most, need, within
from ..worst import Span, around, capacitor, corners, resistor, vin

RULES = Rules()


def switching_hz(r_rt: float, factor: float) -> float:
    return 2e10 / r_rt * factor  # section 3.5.5, and FOSC in 1.13


def led_amps(adim_volts: float, gain: float, r_s: float) -> float:
    return adim_volts * gain / r_s


def led_lv_volts(amps: float, s_volts: float) -> float:
    """The least LED_LV (section 2.1, pin 37). The table starts at 100 mA."""
    return 0.47 + 4.8 * max(amps - 0.1, 0) + s_volts


def output_ripple_volts(
    peak_amps: float, r_esr: float, farads: float, iout: float, efficiency: float, hz: float
) -> float:
    return peak_amps * r_esr + iout / (farads * efficiency * hz)  # section 3.6.2


def _hz(board: Board) -> Span:
    factor = around(fosc(board) / 1000, 0.05)
    return corners(switching_hz, resistor(board, board.parts.r_rt), factor)


def _gain(board: Board) -> Span:
    permille = adimgain(board)
    return around(permille / 1000, 0.02 if permille == 200 else 0.04)


def _adim_volts(board: Board) -> float:
    return board.supply.adim or board.leds.current * board.parts.r_s * 1000 / adimgain(board)


def _amps(board: Board) -> Span:
    adim = around(_adim_volts(board), 0.038 / 2.5 if "adim" in board.pins else 0)
    return corners(led_amps, adim, _gain(board), resistor(board, board.parts.r_s))


def _led_lv(board: Board) -> Span:
    volts = led_pin_volts(board)
    error = 0.022 + 0.02 * max(volts - 0.6, 0)  # 22 mV up to 0.6 V, 30 mV at 1 V
    return Span(volts - error, volts + error)


def _timer(board: Board, farads: float, volts: Span, amps: Span, field: str) -> Span:
    scaled = capacitor(board, farads * SETTINGS[field](board) / 1000)
    return corners(common.charge_seconds, scaled, volts, amps)


IC = Converter(
    hz=_hz,
    string_amps=_amps,
    sink_volts=_led_lv,
    ovp_pin_volts=lambda board: around(ovpset(board) / 1000, 0.03),
    soft_start_s=lambda board: _timer(
        board, board.parts.c_ss, Span(3.8, 4.2), Span(2.25e-6, 3.75e-6), "SSADJ"
    ),
    latch_s=lambda board: _timer(
        board, board.parts.c_cp, Span(2.91, 3.09), Span(2.7e-6, 3.3e-6), "CPADJ"
    ),
    ocp_volts=Span(0.405, 0.495),
    uvlo_volts=Span(2.4, 2.6),
    uvlo_rating=10.5,  # section 1.6
    max_duty=0.83,
    gm=1.036e-3,  # section 3.7
)


@RULES.error("LED current", "1.6", advice="lower leds.current")
def _current(board: Board) -> Measure:
    return at_most(_amps(board), 0.4, "A")


@RULES.error("switching frequency", "1.10", fix="parts.r_rt")
def _frequency(board: Board) -> Measure:
    return within(_hz(board), 50e3, 1250e3, "Hz")


@RULES.warning("VCC for a steady REG9V", "2.1, pin 3")
def _vcc(board: Board) -> Measure:
    return at_least(vcc(board), 10.5, "V")


@RULES.warning("LED_LV headroom", "2.1, pin 37", advice="raise chip.led_lv or supply.led_lv")
def _headroom(board: Board) -> Measure:
    s_volts = _adim_volts(board) * _gain(board).high
    return at_least(_led_lv(board), led_lv_volts(board.leds.current, s_volts), "V")


converter.add_levels(RULES, IC, ovp="3.5.7", duty="3.5.6", uvlo="3.5.9", rating="1.6")


@RULES.error("SCP under VIN", "3.5.7", fix="parts.r_ovp_top")
def _scp(board: Board) -> Measure:
    return at_most(threshold(board, Span(0.12, 0.28), "ovp"), vin(board), "V")


@RULES.error("LED pin voltage at OVP", "1.6", advice="lower chip.ovp, or the OVP divider's ratio")
def _pin_rating(board: Board) -> Measure:
    return at_most(IC.ovp(board).high - common.string_volts(board).low, 60, "V")


@RULES.error(
    "Vf spread under short detection",
    "3.5.3",
    advice="raise chip.short_detect or supply.lsp, or use LEDs that match better",
)
def _spread(board: Board) -> Measure | None:
    if len(board.leds.strings) == 1:
        return None
    pin_volts = IC.vout(board).high - common.string_volts(board).low
    return at_most(pin_volts, around(short_volts(board), 0.05), "V")


converter.add_timers(RULES, IC, soft_start="2.1, pin 32", latch="3.5.4")
converter.add_power_stage(RULES, IC, ocp="3.6.1", ripple="3.6.1", loop="3.7")


@RULES.warning(
    "output ripple",
    "3.6.2",
    fix="parts.c_out",
    advice="its troughs can take an LED pin down to the open-detection level",
)
def _ripple(board: Board) -> Measure:
    farads, r_esr, *_, efficiency = need(board, "parts.c_out", "parts.r_esr", *PEAK)
    least, iout = capacitor(board, farads).low, IC.iout(board).high
    volts = output_ripple_volts(IC.peak_amps(board), r_esr, least, iout, efficiency, _hz(board).low)
    return at_most(volts, 2 * (_led_lv(board).low - 0.28), "V")


_COOLER = "use LEDs that match better, or less current"


def _watts(board: Board) -> float:
    """In the IC with the most strings, with one at the highest Vf and the rest at the least."""
    strings, volts = board.leds.strings, common.string_volts(board)
    masters = sum(number <= 6 for number in strings)
    sinks = max(masters, len(strings) - masters)
    across = _led_lv(board).high - _adim_volts(board) * _gain(board).low
    spread = min(sinks, len(strings) - 1) * (volts.high - volts.low)
    return vcc(board).high * 16e-3 + (sinks * across + spread) * _amps(board).high


@RULES.error("dissipation", "1.6", advice=_COOLER)
def _dissipation(board: Board) -> Measure:
    ambient, *_ = need(board, "supply.ambient", *VF)
    return at_most(_watts(board), 4.7 - 0.0376 * max(ambient - 25, 0), "W")


@RULES.error("junction temperature", "1.6, 1.7", advice=_COOLER)
def _junction(board: Board) -> Measure:
    ambient, theta, *_ = need(board, "supply.ambient", "parts.theta_ja", *VF)
    return at_most(ambient + _watts(board) * theta, 150, "degC")


converter.add_capacitor_range(RULES, "c_ss", 1e-9, 1e-6, "1.11")
converter.add_capacitor_range(RULES, "c_cp", 1e-9, 2.7e-6, "1.11")
converter.add_capacitor_range(RULES, "c_vcc", 1e-6, 10e-6, "1.11")
converter.add_capacitor_range(RULES, "c_reg", 1e-6, 10e-6, "1.11")


@RULES.warning("c_dvdd range", "1.11", fix="parts.c_dvdd")
def _c_dvdd(board: Board) -> Measure | None:
    if standalone(board):
        return None
    return within(capacitor(board, need(board, "parts.c_dvdd")[0]), 47e-9, 1e-6, "F")


common.add_fail_current(RULES, 500e-6, "1.8")
common.add_keep_running(RULES, "3.2.1")
