"""The design rules of the BD82A26MUF-M. Sections are those of its Functional Descriptions."""

import math

from ...chips.bd82a26 import PULL_UP, SYNC, Board
from .. import automotive, common
from ..automotive import set_hz, vout_at
from ..rule import Measure, Rules, at_least, at_most, given, need, within
from ..worst import Span, around, capacitor, corners, inductor, resistor, vin

RULES = Rules()

_RANGES = "Recommended Operating Conditions"
_CONSTANTS = "External Constant Range"
_ELECTRICAL = "Electrical Characteristics"
_OVP_PIN_VOLTS = Span(0.95, 1.05)
_REG50_VOLTS = Span(*PULL_UP.reg_volts)
_SPREAD_SHARE = 0.08  # 2.10
# The datasheet leaves these three to the board, so they are assumed, on the poor side.
_EFFICIENCY, _DIODE_VOLTS, _DRAIN_VOLTS = 0.8, 0.7, 0.5
_VF = ("leds.vf_min", "leds.vf_max")
_DIVIDER = ("parts.r_ovp_top", "parts.r_ovp_bottom")
# Shares of REG50, by setting.
_PLSET = {0: (0, 0.15), 2: (0.25, 0.35), 4: (0.45, 0.55), 8: (0.65, 0.75), 12: (0.85, 1)}
_DIMSEL = {"off": (0, 0.15), 0.125: (0.25, 0.35), 0.25: (0.65, 0.75), 0.5: (0.85, 1)}


def led_amps(r_iset: float) -> float:
    return 2500 / r_iset  # 1.1


def short_volts(sht_volts: float) -> float:
    return max(4.5, 10 * sht_volts)  # 2.3


def noise_reduction_db(hz: float) -> float:
    """What spreading the spectrum gains (2.10)."""
    swing_hz, period_s = _SPREAD_SHARE * hz, 128 / hz
    return 10 * math.log10(swing_hz * period_s)


def duty(vcc: float, vout: float) -> float:
    return (vout + _DIODE_VOLTS - vcc) / (vout + _DIODE_VOLTS - _DRAIN_VOLTS)  # 2.13


def max_duty(off_seconds: float, hz: float) -> float:
    return 1 - off_seconds * hz


def _led_pin_volts(board: Board) -> Span:
    """The limits are 0.1 V from the typical 0.5 V, and 0.15 V from 0.83 V."""
    typical = board.parts.led_pin_volts
    either_way = 0.1 + 0.15 * (typical - 0.5)
    return Span(typical - either_way, typical + either_way)


def _vout(board: Board) -> Span:
    string, pin = common.string_volts(board), _led_pin_volts(board)
    return Span(string.low + pin.low, string.high + pin.high)


def _most_amps(board: Board) -> float:
    """In one LED pin."""
    return 1.05 * led_amps(resistor(board, board.parts.r_iset).low)


def _iout(board: Board) -> float:
    return _most_amps(board) * board.chip.bundle * len(board.leds.strings)


def _switching_hz(board: Board) -> Span:
    if board.chip.sync_frequency:
        return Span.of(board.chip.sync_frequency)
    hz, dip = set_hz(board), _SPREAD_SHARE if board.chip.sync == "spread" else 0
    return Span(0.9 * (1 - dip) * hz.low, 1.1 * hz.high)


def _peak_amps(board: Board, henries: float) -> float:
    load = vin(board), _vout(board), _iout(board), _EFFICIENCY
    return corners(common.peak_amps, *load, inductor(board, henries), _switching_hz(board)).high


def _duty_reaches(board: Board, vout: Span) -> Measure:
    most = max_duty(130e-9, _switching_hz(board).high)
    return at_most(duty(vin(board).low, vout.high), most, "%")


def _divider_keys(pin: str) -> tuple[str, str]:
    return f"parts.r_{pin}_top", f"parts.r_{pin}_bottom"


def _has_divider(board: Board, pin: str) -> bool:
    return any(given(board, key) for key in _divider_keys(pin))


def _share_of_reg50(board: Board, pin: str, leak_amps: float) -> Span:
    def share(top: float, bottom: float, amps: float) -> float:
        return bottom / (top + bottom) * (1 + amps * top / _REG50_VOLTS.low)

    ohms = (resistor(board, value) for value in need(board, *_divider_keys(pin)))
    return corners(share, *ohms, Span(-leak_amps, leak_amps))


def _strap(board: Board, pin: str, window: tuple[float, float]) -> Measure | None:
    low, high = window
    if (low == 0 or high == 1) and not _has_divider(board, pin):
        return None  # wired straight to a rail
    return within(_share_of_reg50(board, pin, 1e-6), low, high, "%")


def _watts(board: Board) -> float:
    (c_iss,) = need(board, "parts.c_iss")
    string, count = common.string_volts(board), len(board.leds.strings)
    amps = _most_amps(board) * board.chip.bundle
    return (
        20e-3 * vin(board).high
        + automotive.gate_watts(c_iss, _REG50_VOLTS.high, _switching_hz(board).high)
        + automotive.sink_watts(_led_pin_volts(board).high, count, string.high - string.low, amps)
    )


@RULES.error("LED current", _RANGES, "parts.r_iset", "lower leds.current along with it")
def _current(board: Board) -> Measure:
    return at_most(_most_amps(board), 0.15, "A")


@RULES.error("switching frequency", "2.5", "parts.r_rt")
def _frequency(board: Board) -> Measure:
    return within(set_hz(board), 200e3, 2420e3, "Hz")


automotive.add_sync_window(RULES, SYNC, set_hz)


@RULES.warning("VCC at a start", _RANGES, advice="a retry at the lowest supply may not start")
def _start(board: Board) -> Measure:
    return at_least(vin(board), 5, "V")


@RULES.warning("UVLO release", _ELECTRICAL, advice="after a dip the IC may stay off")
def _uvlo(board: Board) -> Measure:
    return at_least(vin(board), 3.4, "V")


@RULES.error("VOUT over the supply", "2.2", advice="use more LEDs, or a lower supply")
def _boosts(board: Board) -> Measure:
    return at_least(_vout(board), vin(board), "V")


@RULES.error("switching duty", "2.13", "parts.r_rt")
def _duty(board: Board) -> Measure:
    return _duty_reaches(board, _vout(board))


@RULES.warning("pre-boost duty", "3.2", ("parts.r_rt", "parts.r_ovp_top"))
def _pre_boost(board: Board) -> Measure:
    return _duty_reaches(board, vout_at(board, _OVP_PIN_VOLTS))


@RULES.error("OVP over highest VOUT", "2.4", _DIVIDER)
def _ovp(board: Board) -> Measure:
    return at_least(vout_at(board, _OVP_PIN_VOLTS), _vout(board), "V")


@RULES.error("VOUT at OVP", "2.4", _DIVIDER)
def _ovp_rating(board: Board) -> Measure:
    return at_most(vout_at(board, _OVP_PIN_VOLTS), 45, "V")


@RULES.warning("OVP pin while lit", "2.4", _DIVIDER)
def _ovp_pin(board: Board) -> Measure:
    vout, ratio = _vout(board), vout_at(board, 1)
    return within(Span(vout.low / ratio.high, vout.high / ratio.low), 0.6, 0.8, "V")


@RULES.error("SCP under lowest VOUT", "18.9", _DIVIDER)
def _scp(board: Board) -> Measure:
    return at_most(vout_at(board, 0.4), _vout(board), "V")


@RULES.error("Vf spread", "2.3", advice="raise SHT's level, or use LEDs that match better")
def _spread(board: Board) -> Measure | None:
    if len(board.leds.strings) == 1:
        return None
    level = board.chip.short_detect
    if _has_divider(board, "sht"):
        level = short_volts(_REG50_VOLTS.low * _share_of_reg50(board, "sht", 0).low)
    least = max(4.2, around(level, 0.1).low)
    string = common.string_volts(board)
    return at_most(string.high - string.low, least - _led_pin_volts(board).high, "V")


@RULES.error("PWM low under the off time", "1.5", advice="raise dimming.frequency")
def _pwm_low(board: Board) -> Measure:
    return at_most(1 / board.dimming.frequency, 10.5e-3, "s")


@RULES.error("OCPL over peak current", "2.6", ("parts.r_csl", "parts.l"))
def _ocpl(board: Board) -> Measure:
    r_csl, henries, *_ = need(board, "parts.r_csl", "parts.l", *_VF)
    return at_least(0.27 / resistor(board, r_csl).high, _peak_amps(board, henries), "A")


@RULES.error("OCPH over OCPL", "2.8", ("parts.r_csh", "parts.r_csl"))
def _ocph(board: Board) -> Measure:
    r_csh, r_csl = need(board, "parts.r_csh", "parts.r_csl")
    return at_least(0.17 / resistor(board, r_csh).high, 0.33 / resistor(board, r_csl).low, "A")


@RULES.warning("inductor stability", "2.7", ("parts.l", "parts.r_csl"))
def _stability(board: Board) -> Measure:
    r_csl, henries, *_ = need(board, "parts.r_csl", "parts.l", *_VF)
    ohms = resistor(board, board.parts.r_rt).high * resistor(board, r_csl).high
    least = ohms * (_vout(board).high - vin(board).low) / 5.16e9
    return at_least(inductor(board, henries), least, "H")


@RULES.error("PLSET level", "2.9", _divider_keys("plset"))
def _plset(board: Board) -> Measure | None:
    return _strap(board, "plset", _PLSET[board.chip.additional_pulses])


@RULES.error("DIMSEL level", _ELECTRICAL, _divider_keys("dimsel"))
def _dimsel(board: Board) -> Measure | None:
    return _strap(board, "dimsel", _DIMSEL[board.chip.dimsel])


@RULES.warning("output ripple", "2.14", "parts.c_out")
def _ripple(board: Board) -> Measure | None:
    """The limit is for the dip at a PWM edge, which has no formula and includes this ripple."""
    if led_amps(board.parts.r_iset) < 0.065:
        return None
    esr, henries, *_ = need(board, "parts.r_esr", "parts.l", *_VF)
    on_seconds = duty(vin(board).low, _vout(board).high) / _switching_hz(board).low
    droop = _iout(board) * on_seconds / capacitor(board, board.parts.c_out).low
    return at_most(droop + esr * _peak_amps(board, henries), 0.05, "V")


@RULES.error("output capacitance", _CONSTANTS, "parts.c_out")
def _c_out(board: Board) -> Measure:
    return within(capacitor(board, board.parts.c_out), 20e-6, 100e-6, "F")


@RULES.error("VCC capacitance", _CONSTANTS, "parts.c_vcc")
def _c_vcc(board: Board) -> Measure:
    return at_least(capacitor(board, need(board, "parts.c_vcc")[0]), 1e-6, "F")


@RULES.error("input capacitance", _CONSTANTS, ("parts.c_in", "parts.c_vcc"))
def _c_in(board: Board) -> Measure:
    """The sum counts, so one capacitor that is large enough settles it."""
    keys = "parts.c_in", "parts.c_vcc"
    known = at_least(capacitor(board, sum(given(board, key) or 0 for key in keys)), 10e-6, "F")
    if not known.passes:
        need(board, *keys)
    return known


common.add_part_range(RULES, "parts.c_reg25", 0.1e-6, 0.47e-6, "F", _CONSTANTS)
common.add_part_range(RULES, "parts.c_pump", 4.7e-6, 20e-6, "F", _CONSTANTS)
common.add_part_range(RULES, "parts.c_flying", 1e-6, 4.7e-6, "F", _CONSTANTS)
automotive.add_temperatures(RULES, _watts, ("parts.c_iss", *_VF), "Power Consumption")
automotive.add_fail_lines(RULES, PULL_UP, lambda board: 7)
common.add_keep_running(RULES, "18.9")
