"""BD83A04EFV-M. "Selection" is the datasheet's Application Components Selection Method."""

from ...chips import bd83a04 as ic
from ...chips.bd83a04 import Board
from .. import automotive, common
from ..rule import Measure, Rules, at_least, at_most, need, within
from ..worst import Span, around, capacitor, corners, divided, inductor, resistor, vin

# Electrical Characteristics
_OSCILLATOR_SHARE, _CURRENT_SHARE = 0.10, 0.05
_CONTROL_SPREAD_VOLTS = 0.1  # given for 80 mA, and taken for every current
_REG_VOLTS = Span(*ic.PULL_UP.reg_volts)
_OVP_VOLTS = Span(1.16, 1.26)
_OCPL_AMPS = Span(3.14, 4.06)
_PLSET_VOLTS, _PLSET_AMPS = Span(0.4, 0.6), Span(35e-6, 65e-6)
_LEAST_OCPH_VOLTS, _LEAST_SHORT_VOLTS, _MOST_SCP_VOLTS = 0.08, 4.7, 0.15
_MOST_CIRCUIT_AMPS, _MOST_SWITCH_OHMS = 0.01, 0.4

_SPREAD_DEPTH = 0.08  # 2.7
_EFFICIENCY = 0.85  # Selection 1.3
_OCPL_DELAY_S = 150e-9  # Selection 3
_POWER = "Power Consumption"
_GATE_FARADS, _EDGES_S = 100e-12, 40e-9  # of the IC's own switch, from that section's example
_VF = ("leds.vf_min", "leds.vf_max")


def least_henries(vcc: float, vout: float, r_rt: float) -> float:
    return (vout - vcc) * r_rt / 153.3e9


def overshoot_amps(vcc: float, henries: float) -> float:
    """What the inductor reaches before OCPL acts, as it does at every start."""
    return _OCPL_AMPS.high + vcc / henries * _OCPL_DELAY_S


def needed_pulse_seconds(drain_amps: float, off_s: float, iout: float, hz: float) -> float:
    """Selection 4's charges, each divided by the output current."""
    return drain_amps * off_s / iout + 2.5 / hz


def ripple_volts(
    pulse_s: float, iout: float, duty: float, hz: float, farads: float, esr_volts: float
) -> float:
    return iout * (pulse_s + duty / hz) / farads + esr_volts


def ic_watts(
    vcc: float, vout: float, input_amps: float, hz: float, gate_farads: float, sink_watts: float
) -> float:
    gate = automotive.gate_watts(gate_farads, _REG_VOLTS.high, hz)
    conduction = (vout - vcc) / vout * _MOST_SWITCH_OHMS * input_amps**2
    switching = input_amps * vout / 6 * _EDGES_S * hz
    return _MOST_CIRCUIT_AMPS * vcc + gate + sink_watts + conduction + switching


def _rt_hz(board: Board) -> Span:
    return corners(ic.oscillator_hz, resistor(board, board.parts.r_rt))


def _oscillator_hz(board: Board) -> Span:
    hz = _rt_hz(board)
    depth = _SPREAD_DEPTH if board.chip.sync == "spread" else 0
    return Span(hz.low * (1 - _OSCILLATOR_SHARE) * (1 - depth), hz.high * (1 + _OSCILLATOR_SHARE))


def _switching_hz(board: Board) -> Span:
    external = board.chip.sync_frequency
    return Span.of(external) if external else _oscillator_hz(board)


def _set_amps(board: Board) -> Span:
    """What ISET and ADIM ask of one channel at full brightness."""
    adim = Span.of(board.supply.adim or ic.ISET_VOLTS)
    if "adim" in board.pins:
        volts = min(ic.channel_amps(board) * board.parts.r_iset / 1e3, ic.ISET_VOLTS)
        adim = around(volts, board.supply.mcu_tolerance)
    return corners(
        lambda volts, ohms: ic.iset_amps(min(volts, ic.ISET_VOLTS), ohms),
        adim,
        resistor(board, board.parts.r_iset),
    )


def _channel_amps(board: Board) -> Span:
    """From the lowest that dimming takes it while PWM is high, to the highest."""
    amps = _set_amps(board)
    least = amps.low
    if board.dimming.mode != "pwm":
        least = min(least, max(0.02, ic.iset_amps(0.4, resistor(board, board.parts.r_iset).high)))
    return Span(least * (1 - _CURRENT_SHARE), amps.high * (1 + _CURRENT_SHARE))


def _iout(board: Board) -> Span:
    channels = len(board.leds.strings) * board.chip.bundle
    return corners(lambda amps: amps * channels, _channel_amps(board))


def _pin_volts(board: Board) -> Span:
    return Span(
        ic.control_volts(_channel_amps(board).low) - _CONTROL_SPREAD_VOLTS,
        ic.led_pin_volts(board) + _CONTROL_SPREAD_VOLTS,
    )


def _vout(board: Board) -> Span:
    strings, pin = common.string_volts(board), _pin_volts(board)
    return Span(strings.low + pin.low, strings.high + pin.high)


def _vf_spread(board: Board) -> float:
    strings = common.string_volts(board)
    return strings.high - strings.low


def _ovp_volts(board: Board, pin_volts: float | Span = _OVP_VOLTS) -> Span:
    return divided(board, pin_volts, board.parts.r_ovp_top, board.parts.r_ovp_bottom)


def _least_l(board: Board) -> float:
    return inductor(board, need(board, "parts.l")[0]).low


def _peak_amps(board: Board) -> float:
    load = _vout(board).high, _iout(board).high, _EFFICIENCY
    hz = _switching_hz(board).low
    return corners(common.peak_amps, vin(board), *load, _least_l(board), hz).high


def _overshoot_amps(board: Board) -> float:
    return overshoot_amps(board.supply.highest, _least_l(board))


def _pulse_seconds(board: Board, farads: float) -> Span:
    return corners(common.charge_seconds, capacitor(board, farads), _PLSET_VOLTS, _PLSET_AMPS)


def _watts(board: Board) -> float:
    vout, iout, strings = _vout(board).high, _iout(board).high, len(board.leds.strings)
    sinks = automotive.sink_watts(
        _pin_volts(board).high, strings, _vf_spread(board), iout / strings
    )
    hz, gate = _switching_hz(board).high, board.parts.c_iss or _GATE_FARADS

    def at(vcc: float) -> float:
        return ic_watts(vcc, vout, common.input_amps(vcc, vout, iout, _EFFICIENCY), hz, gate, sinks)

    return corners(at, vin(board)).high


RULES = Rules()


@RULES.warning(
    "start above UVLO", ic.RANGES, advice="the IC runs at this supply, but may not start from it"
)
def _start(board: Board) -> Measure:
    return at_least(vin(board), 5.5, "V")


@RULES.error("LED current", "1.1", "parts.r_iset")
def _current(board: Board) -> Measure:
    return within(_set_amps(board), 0.02, 0.12, "A")


@RULES.error("switching frequency", "2.5", "parts.r_rt")
def _frequency(board: Board) -> Measure:
    return within(_oscillator_hz(board), 200e3, 2420e3, "Hz")


# Section 2.7 measures the window from the formula's frequency, without the IC's own spread.
automotive.add_sync_window(RULES, ic.SYNC, _rt_hz)


@RULES.error("VOUT over VIN", "2.2", advice="use more LEDs in a string, or a lower supply")
def _boosts(board: Board) -> Measure:
    return at_least(_vout(board), vin(board), "V")


@RULES.error("Vf spread under short detection", "2.3", advice="use fewer or better matched LEDs")
def _spread(board: Board) -> Measure | None:
    if len(board.leds.strings) == 1:
        return None
    return at_most(_vf_spread(board), _LEAST_SHORT_VOLTS - _pin_volts(board).high, "V")


@RULES.error("OVP over the strings", "Selection 7", "parts.r_ovp_top")
def _ovp_clears(board: Board) -> Measure:
    return at_least(_ovp_volts(board), _vout(board), "V")


@RULES.error("OVP under the pins' rating", "Absolute Maximum Ratings", "parts.r_ovp_top")
def _ovp_rating(board: Board) -> Measure:
    return at_most(_ovp_volts(board), 50, "V")


@RULES.error("OVP pin check at the start", "3.1.5", "parts.r_ovp_top")
def _ovp_pin(board: Board) -> Measure:
    return at_least(vin(board), _ovp_volts(board, _MOST_SCP_VOLTS), "V")


@RULES.error("peak current under OCPL", "Selection 1.3", "parts.l")
def _peak(board: Board) -> Measure:
    need(board, "parts.l", *_VF)
    return at_most(_peak_amps(board), _OCPL_AMPS, "A")


@RULES.error("inductor stability", "Selection 2", "parts.l")
def _stability(board: Board) -> Measure:
    need(board, "parts.l", *_VF)
    least = corners(least_henries, vin(board), _vout(board), resistor(board, board.parts.r_rt))
    return at_least(_least_l(board), least, "H")


@RULES.error("input OCP over OCPL", "Selection 3", "parts.r_csh")
def _input_ocp(board: Board) -> Measure | None:
    if board.parts.fuse and not board.parts.r_csh:
        return None
    ohms, _ = need(board, "parts.r_csh", "parts.l")
    return at_least(_LEAST_OCPH_VOLTS / resistor(board, ohms).high, _overshoot_amps(board), "A")


@RULES.error("fuse over OCPL", "Circuit Example 1")
def _fuse(board: Board) -> Measure | None:
    if board.parts.r_csh and not board.parts.fuse:
        return None
    amps, _ = need(board, "parts.fuse", "parts.l")
    return at_least(amps, _overshoot_amps(board), "A")


def _added_pulses(board: Board, farads: float, leakage: float) -> Measure:
    divider = resistor(board, board.parts.r_ovp_top + board.parts.r_ovp_bottom)
    drain = _vout(board).high / divider.low + leakage
    needed = needed_pulse_seconds(
        drain, 1 / board.dimming.frequency, _iout(board).low, _switching_hz(board).low
    )
    return at_least(_pulse_seconds(board, farads), needed, "s")


@RULES.error("PLSET without diode leakage", "Selection 4", "parts.c_plset")
def _plset(board: Board) -> Measure | None:
    """A board that fails this fails with any diode."""
    if board.parts.diode_leakage:
        return None
    return _added_pulses(board, need(board, "parts.c_plset", *_VF)[0], 0)


@RULES.error("PLSET", "Selection 4", "parts.c_plset")
def _plset_with_diode(board: Board) -> Measure:
    farads, leakage, *_ = need(board, "parts.c_plset", "parts.diode_leakage", *_VF)
    return _added_pulses(board, farads, leakage)


@RULES.error("output ripple", "Selection 5", "parts.c_out")
def _ripple(board: Board) -> Measure:
    allowed, farads, esr, *_ = need(
        board, "supply.vout_ripple", "parts.c_out", "parts.r_esr", "parts.l", *_VF
    )
    c_plset = board.parts.c_plset  # PLSET may be left open (2.6)
    volts = ripple_volts(
        _pulse_seconds(board, c_plset).high if c_plset else 0,
        _iout(board).high,
        1 - board.supply.lowest / _vout(board).high,
        _switching_hz(board).low,
        capacitor(board, farads).low,
        _peak_amps(board) * esr,
    )
    return at_most(volts, allowed, "V")


automotive.add_compensation_zero(RULES, "Selection 9")


def _add_current_rating(part: str, key: str) -> None:
    @RULES.error(f"{part} rating over peak current", "Selection 8")
    def _running(board: Board) -> Measure:
        return at_least(need(board, key, "parts.l", *_VF)[0], _peak_amps(board), "A")

    @RULES.warning(f"{part} rating over OCPL", "Selection 8", advice="every start reaches OCPL")
    def _starting(board: Board) -> Measure:
        return at_least(need(board, key, "parts.l")[0], _overshoot_amps(board), "A")


def _add_voltage_rating(part: str, key: str) -> None:
    @RULES.error(f"{part} voltage over OVP", "Selection 8")
    def _rating(board: Board) -> Measure:
        return at_least(need(board, key)[0], _ovp_volts(board), "V")


def _add_capacitor_range(name: str, low: float | None, high: float | None) -> None:
    @RULES.error(f"{name} range", "External Constant Range", f"parts.{name}")
    def _range(board: Board) -> Measure:
        farads = capacitor(board, need(board, f"parts.{name}")[0])
        ends = [at_least(farads, low, "F")] if low else []
        ends += [at_most(farads, high, "F")] if high else []
        return min(ends, key=lambda end: end.margin)


_add_current_rating("inductor", "parts.l_rating")
_add_current_rating("diode", "parts.diode_rating")
_add_voltage_rating("diode", "parts.diode_voltage")
_add_voltage_rating("c_out", "parts.c_out_voltage")
_add_capacitor_range("c_out", 20e-6, 100e-6)
_add_capacitor_range("c_reg", 1e-6, 4.7e-6)
_add_capacitor_range("c_plset", None, 10e-9)
_add_capacitor_range("c_vcc", 1e-6, None)


@RULES.error("input capacitance", "External Constant Range", "parts.c_in")
def _input_capacitance(board: Board) -> Measure:
    return at_least(capacitor(board, sum(need(board, "parts.c_in", "parts.c_vcc"))), 10e-6, "F")


automotive.add_temperatures(RULES, _watts, _VF, _POWER)
automotive.add_fail_lines(RULES, ic.PULL_UP, lambda board: _REG_VOLTS.low)
common.add_keep_running(RULES, "block 16.8")
