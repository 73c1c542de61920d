"""The design rules of the BD81A74EFV-M and BD81A74MUV-M, as a boost, a buck or a buck-boost.

Sections such as 3 (4) are in the datasheet's Description of Blocks, and steps are those of its
Selection of Components Externally Connected.
"""

from functools import partial

from ...chips.bd81a74 import ASSUMED_MAX_DUTY, PULL_UP, SYNC, Board
from .. import automotive, common
from ..automotive import set_hz, vout_at
from ..rule import Broken, Measure, Rules, at_least, at_most, need, within
from ..worst import Span, capacitor, corners, inductor, resistor, vin

RULES = Rules()

_RATINGS = "Absolute Maximum Ratings"
_ELECTRICAL = "Electrical Characteristics"
_LED_PIN_VOLTS = Span(0.9, 1.1)
_OVP_PIN_VOLTS = Span(1.9, 2.1)
_MOST_OCP_VOLTS = 0.22
_EFFICIENCY = 0.8  # step 1
_FOUR_LAYER_THETA_JA = {"BD81A74EFV-M": 25.1, "BD81A74MUV-M": 31.5}
_VF = ("leds.vf_min", "leds.vf_max")
_DIVIDER = ("parts.r_ovp_top", "parts.r_ovp_bottom")
_GATES = {
    "boost": ("parts.c_iss",),
    "buck": ("parts.c_iss_buck",),
    "buck-boost": ("parts.c_iss", "parts.c_iss_buck"),
}


def led_amps(r_iset: float) -> float:
    return 5000 / r_iset  # 2 (1)


def spreading_hz(c_sscg: float, r_rt: float) -> float:
    return 3 / (4 * c_sscg * r_rt)  # 3 (4)


def counter_seconds(hz: float) -> float:
    return 32770 / hz  # 4 (5)


def duty(topology: str, vcc: float, vout: float) -> float:
    """Of a converter without losses."""
    duties = {"boost": 1 - vcc / vout, "buck": vout / vcc, "buck-boost": vout / (vcc + vout)}
    return duties[topology]


def ripple_amps(topology: str, vcc: float, vout: float, henries: float, hz: float) -> float:
    """Peak to peak, in the inductor (step 1)."""
    on_volts = vcc - vout if topology == "buck" else vcc
    return max(0, on_volts * duty(topology, vcc, vout) / (henries * hz))


def peak_amps(
    topology: str, vcc: float, vout: float, iout: float, henries: float, hz: float
) -> float:
    """In the inductor (step 1)."""
    gain = {"boost": vout / vcc, "buck": 1, "buck-boost": 1 + vout / vcc}[topology]
    return gain * iout / _EFFICIENCY + ripple_amps(topology, vcc, vout, henries, hz) / 2


def low_supply_henries(vcc: float, vout: float, iout: float, hz: float) -> float:
    return 12 * vcc**2 * _EFFICIENCY / (vout * iout * hz)  # step 3


def ripple_volts(iout: float, hz: float, c_out: float, coil_amps: float, esr: float) -> float:
    return 20 * iout / (hz * c_out * _EFFICIENCY) + coil_amps * esr  # step 5


def soft_start_seconds(c_ss: float) -> float:
    return common.charge_seconds(c_ss, 3.3, 5e-6)  # step 10


def _vout(board: Board) -> Span:
    string = common.string_volts(board)
    return Span(string.low + _LED_PIN_VOLTS.low, string.high + _LED_PIN_VOLTS.high)


def _most_amps(board: Board) -> float:
    return 1.05 * led_amps(resistor(board, board.parts.r_iset).low)


def _iout(board: Board) -> float:
    return _most_amps(board) * len(board.leds.strings)


def _switching_hz(board: Board) -> Span:
    if board.chip.sync_frequency:
        return Span.of(board.chip.sync_frequency)
    # Limits are printed for 27k and for 3.9k, where the formula gives 2077 kHz.
    low, high = (0.95, 1.05) if board.parts.r_rt >= 27e3 else (1800 / 2077, 2200 / 2077)
    if board.chip.sync == "spread":
        low *= 0.8
    hz = set_hz(board)
    return Span(low * hz.low, high * hz.high)


def _peak_amps(board: Board, henries: float) -> Span:
    inputs = vin(board), _vout(board), _iout(board), inductor(board, henries), _switching_hz(board)
    return corners(partial(peak_amps, board.chip.topology), *inputs)


def _watts(board: Board) -> float:
    gates = need(board, *_GATES[board.chip.topology])
    string, count = common.string_volts(board), len(board.leds.strings)
    return (
        10e-3 * vin(board).high
        + automotive.gate_watts(sum(gates), PULL_UP.reg_volts[1], _switching_hz(board).high)
        + automotive.sink_watts(
            _LED_PIN_VOLTS.high, count, string.high - string.low, _most_amps(board)
        )
    )


@RULES.error("LED current", _RATINGS, "parts.r_iset", "lower leds.current along with it")
def _current(board: Board) -> Measure:
    return at_most(_most_amps(board), 0.12, "A")


@RULES.error("switching frequency", "3 (3)", "parts.r_rt")
def _frequency(board: Board) -> Measure:
    return within(set_hz(board), 200e3, 2.2e6, "Hz")


automotive.add_sync_window(RULES, SYNC, set_hz)


@RULES.error("spreading rate", "3 (4)", "parts.c_sscg")
def _spreading(board: Board) -> Measure | None:
    if not board.parts.c_sscg:
        return None
    parts = capacitor(board, board.parts.c_sscg), resistor(board, board.parts.r_rt)
    return within(corners(spreading_hz, *parts), 400, 30e3, "Hz")


@RULES.warning("UVLO release", _ELECTRICAL, advice="the IC may not start at the lowest supply")
def _uvlo(board: Board) -> Measure:
    return at_least(vin(board), 3.8 + 0.75, "V")


@RULES.error("VOUT over the supply", "step 1", advice='use more LEDs, or "buck-boost"')
def _boosts(board: Board) -> Measure | None:
    return at_least(_vout(board), vin(board), "V") if board.chip.topology == "boost" else None


@RULES.warning("switching duty", "3 (7)", advice="the limit is assumed; raise the lowest supply")
def _duty(board: Board) -> Measure:
    needed = corners(partial(duty, board.chip.topology), vin(board), _vout(board))
    return at_most(needed, ASSUMED_MAX_DUTY, "%")


@RULES.error("OVP over highest VOUT", "step 9", _DIVIDER)
def _ovp(board: Board) -> Measure:
    return at_least(vout_at(board, _OVP_PIN_VOLTS), _vout(board), "V")


@RULES.error("VOUT at OVP", _RATINGS, _DIVIDER)
def _ovp_rating(board: Board) -> Measure:
    return at_most(vout_at(board, _OVP_PIN_VOLTS), 40, "V")


@RULES.error("SCP under lowest VOUT", "4 (5)", _DIVIDER)
def _scp(board: Board) -> Measure:
    return at_most(vout_at(board, 0.57), _vout(board), "V")


@RULES.error("Vf spread", "3 (1)", advice="use LEDs that match better, or fewer in series")
def _spread(board: Board) -> Measure | None:
    if len(board.leds.strings) == 1:
        return None
    string = common.string_volts(board)
    return at_most(string.high - string.low, 4.2 - _LED_PIN_VOLTS.high, "V")


@RULES.warning("soft start time", "step 10", "parts.c_ss")
def _soft_start(board: Board) -> Measure:
    seconds = corners(soft_start_seconds, capacitor(board, board.parts.c_ss))
    return within(seconds, soft_start_seconds(47e-9), soft_start_seconds(470e-9), "s")


@RULES.error("PWM low under the latch time", "4 (8)", advice="raise dimming.frequency")
def _latch(board: Board) -> Measure:
    least_share = 70e-3 / counter_seconds(300e3)
    hz = max(set_hz(board).high, board.chip.sync_frequency or 0)
    return at_most(1 / board.dimming.frequency, least_share * counter_seconds(hz), "s")


@RULES.error("OCP over peak current", "step 2", ("parts.r_cs", "parts.l"))
def _ocp(board: Board) -> Measure:
    r_cs, henries, *_ = need(board, "parts.r_cs", "parts.l", *_VF)
    return at_least(0.18 / resistor(board, r_cs).high, _peak_amps(board, henries), "A")


@RULES.warning("inductor stability", "step 3", ("parts.l", "parts.r_cs"))
def _stability(board: Board) -> Measure:
    """Step 3 bounds the slope VOUT x R_CS / L, which is solved here for L."""
    r_cs, henries, *_ = need(board, "parts.r_cs", "parts.l", *_VF)
    ohms, vout = resistor(board, r_cs), _vout(board)
    least = vout.high * ohms.high / (0.63 * _switching_hz(board).low)
    return within(inductor(board, henries), least, vout.low * ohms.low / 0.05e6, "H")


@RULES.error("inductor at low VCC", "step 3", "parts.l")
def _low_supply(board: Board) -> Measure | None:
    if vin(board).low > 5:
        return None
    henries, *_ = need(board, "parts.l", *_VF)
    most = corners(low_supply_henries, vin(board), _vout(board), _iout(board), _switching_hz(board))
    return at_most(inductor(board, henries), most, "H")


@RULES.error("inductor rating over peak current", "step 4")
def _l_rating(board: Board) -> Measure:
    amps, henries, *_ = need(board, "parts.l_rating", "parts.l", *_VF)
    return at_least(amps, _peak_amps(board, henries), "A")


def _add_switch_ratings(name: str) -> None:
    @RULES.error(f"{name} rating over OCP", "step 4")
    def _amps(board: Board) -> Measure:
        amps, r_cs = need(board, f"parts.{name.lower()}_rating", "parts.r_cs")
        return at_least(amps, _MOST_OCP_VOLTS / resistor(board, r_cs).low, "A")

    @RULES.error(f"{name} voltage", "step 4")
    def _volts(board: Board) -> Measure:
        buck, boost = vin(board).high, vout_at(board, _OVP_PIN_VOLTS).high
        stress = {"buck": buck, "boost": boost}.get(board.chip.topology, max(buck, boost))
        return at_least(need(board, f"parts.{name.lower()}_voltage")[0], stress, "V")


_add_switch_ratings("diode")
_add_switch_ratings("FET")


@RULES.error("r_cs power", "step 4")
def _r_cs_power(board: Board) -> Measure:
    watts, r_cs = need(board, "parts.r_cs_power", "parts.r_cs")
    return at_least(watts, _MOST_OCP_VOLTS**2 / resistor(board, r_cs).low, "W")


@RULES.error("c_out voltage over OVP", "step 4")
def _c_out_voltage(board: Board) -> Measure:
    return at_least(need(board, "parts.c_out_voltage")[0], vout_at(board, _OVP_PIN_VOLTS), "V")


@RULES.error("output ripple", "step 5", "parts.c_out")
def _ripple(board: Board) -> Measure:
    allowed, esr, henries, *_ = need(board, "supply.vout_ripple", "parts.r_esr", "parts.l", *_VF)
    supply, vout, hz = vin(board), _vout(board), _switching_hz(board).low
    # A boost's ripple peaks at half of VOUT, which may lie inside the supply's range.
    middle = min(max(vout.high / 2, supply.low), supply.high)
    in_coil = partial(ripple_amps, board.chip.topology)
    amps = max(
        corners(in_coil, vcc, vout, inductor(board, henries), hz).high for vcc in (supply, middle)
    )
    farads = capacitor(board, board.parts.c_out).low
    return at_most(ripple_volts(_iout(board), hz, farads, amps, esr), allowed, "V")


@RULES.error("output capacitance", "step 5", "parts.c_out")
def _c_out(board: Board) -> Measure:
    return at_most(capacitor(board, board.parts.c_out), 500e-6, "F")


@RULES.warning("input capacitance", "step 6", "parts.c_in")
def _c_in(board: Board) -> Measure:
    return at_least(need(board, "parts.c_in")[0], 10e-6, "F")


@RULES.warning("BOOT capacitor", "step 7", "parts.c_boot")
def _c_boot(board: Board) -> Measure | None:
    if board.chip.topology == "boost":
        return None
    return within(need(board, "parts.c_boot")[0], 100e-9, 100e-9, "F")


automotive.add_compensation_zero(RULES, "step 8")
automotive.add_temperatures(RULES, _watts, _VF, "Power Consumption")


@RULES.warning(
    "theta_ja of the package",
    "Thermal Resistance",
    advice="parts.theta_ja is better than this package on the datasheet's four-layer board",
)
def _package(board: Board) -> Measure:
    return at_least(need(board, "parts.theta_ja")[0], _FOUR_LAYER_THETA_JA[board.chip.part], "")


automotive.add_fail_lines(RULES, PULL_UP, lambda board: min(7, vin(board).low))
common.add_keep_running(RULES, "4 (5)")


@RULES.warning("LEDEN over VREG", _RATINGS)
def _leden(board: Board) -> Broken | None:
    dropped = 4 - len(board.leds.strings)  # Table 1 counts them in binary
    high = [pin for pin, bit in (("leden1", 1), ("leden2", 2)) if dropped & bit]
    driven = [f"pins.{pin}" for pin in high if pin in board.pins]
    if not driven:
        return None
    return Broken(
        f"the MCU drives {' and '.join(driven)} high while VREG is off, beyond the pin's rating; "
        "strap it to VREG and leave it out of [pins], or fit a series resistor"
    )
