"""BD81A74EFV-M and BD81A74MUV-M: their profile keys, what they refuse, and their waits.

Sections such as 4 (5) are those of the datasheet's Description of Blocks.
"""

import math
from typing import Annotated

from ..profile.fields import Amps, Farads, Ohms, Volts, choice, quantity
from ..profile.model import Profile
from ..profile.problems import RuleError
from ..profile.rules import require_range
from ..units import show
from . import Chip, ConfigValues, automotive, boost
from .adim import spread

_OPERATING = "Recommended Operating Conditions"
_CONSTANTS = "Operating Conditions (External Constant Range)"
_ELECTRICAL = "Electrical Characteristics"
_LED_PIN_VOLTS = 1.0
ASSUMED_MAX_DUTY = 0.9
_WAKE_MS = 5  # what the firmware takes from EN to starting PWM, besides the filter
SYNC = automotive.SyncWindow((0.8, 1.2), (200e3, 2.2e6), "3 (5)")
PULL_UP = automotive.PullUp((4.5, 5.5), on_ohms=2e3, section=_ELECTRICAL)  # 0.2 V at 0.1 mA


class Settings(automotive.Settings):
    topology: Annotated[str, choice("boost", "buck", "buck-boost")]


class Parts(automotive.Parts):
    r_rt: Annotated[float, quantity("ohm", 3.6e3, 41e3, _CONSTANTS)]
    r_iset: Annotated[float, quantity("ohm", 41e3, 250e3, _CONSTANTS)]
    c_ss: Annotated[float, quantity("F", 47e-9, 470e-9, _CONSTANTS)]
    c_out: Annotated[float, quantity("F", 100e-9, 500e-6, "Setting of Output Capacitor")]
    c_reg: Annotated[float | None, quantity("F", 1e-6, 4.7e-6, _CONSTANTS)] = None
    c_sscg: Annotated[float | None, quantity("F", 4.7e-9, 47e-9, _CONSTANTS)] = None
    r_cs: Ohms | None = None
    c_boot: Farads | None = None
    c_iss_buck: Farads | None = None
    l_rating: Amps | None = None
    c_out_voltage: Volts | None = None
    r_cs_power: Annotated[float | None, quantity("W", 0.01, 100)] = None
    # Of two diodes or two FETs, the weaker.
    diode_rating: Amps | None = None
    diode_voltage: Volts | None = None
    fet_rating: Amps | None = None
    fet_voltage: Volts | None = None

    @property
    def rt_hz(self) -> float:
        return 8.1e9 / self.r_rt  # section 3 (3)


class Supply(automotive.Supply):
    vin: Annotated[float, quantity("V", 4.5, 35, _OPERATING)]
    vin_min: Annotated[float | None, quantity("V", 4.5, 35, _OPERATING)] = None
    vin_max: Annotated[float | None, quantity("V", 4.5, 35, _OPERATING)] = None
    vout_ripple: Volts | None = None  # the most that the design allows, peak to peak


Board = Profile[Settings, Parts, Supply]


def _oscillator(board: Board) -> None:
    # The formula reads 4 % high at 3.9k, which the Electrical Characteristics give as 2 MHz.
    hz = board.parts.rt_hz
    if hz < 200e3:
        require_range("parts.r_rt", hz, "Hz", 200e3, 2.2e6, _OPERATING, "the switching frequency")


def _sync(board: Board) -> ConfigValues:
    values = SYNC.config(board, board.parts.rt_hz)
    # The SSCG pin spreads the spectrum, and SYNC stays low for it as for a fixed frequency.
    return values | {"SYNC_MODE": "fixed"} if board.chip.sync == "spread" else values


def _spread_spectrum(board: Board) -> None:
    key, farads = "parts.c_sscg", board.parts.c_sscg
    if not farads:
        if board.chip.sync == "spread":
            raise RuleError(key, "missing; it spreads the spectrum (datasheet section 3 (4))")
        return
    if board.chip.sync != "spread":
        raise RuleError(key, 'spreads the spectrum; use chip.sync = "spread", or ground SSCG')
    hz = 3 / (4 * farads * board.parts.r_rt)
    require_range(key, hz, "Hz", 400, 30e3, "3 (4)", "the spreading rate")


def _timer_min_ms(board: Board) -> float:
    """70 ms at 300 kHz. The counters may follow an external clock, so the faster one counts."""
    rt_hz = board.parts.rt_hz / (1 - board.tolerances.resistors)
    return 70 * 300e3 / max(rt_hz, board.chip.sync_frequency or 0)


def _pwm(board: Board) -> None:
    hz = board.dimming.frequency
    require_range("dimming.frequency", hz, "Hz", 100, 20e3, _ELECTRICAL)
    stop_ms = math.floor(_timer_min_ms(board))
    # The longest gap is the first: the flags are checked between EN's rise and the first period.
    room_ms = stop_ms - _WAKE_MS - 1000 * board.faults.filter
    reason = f"{stop_ms}ms of PWM low can stop the IC at this clock (datasheet section 4 (8))"
    if room_ms <= 0:
        raise RuleError("faults.filter", f"delays PWM, and {reason}; use 1ms or less")
    if hz * room_ms <= 1000:
        raise RuleError("dimming.frequency", f"{reason}; use over {show(1000 / room_ms, 'Hz')}")


def _current(board: Board) -> None:
    wanted, amps = board.leds.current, 5000 / board.parts.r_iset
    require_range("leds.current", wanted, "A", 0.02, 0.12, "2 (1)")
    require_range("parts.r_iset", amps, "A", 0.02, 0.12, "Absolute Maximum Ratings", "its current")
    if abs(amps - wanted) > 0.05 * wanted:
        raise RuleError(
            "parts.r_iset",
            f"sets {show(amps, 'A')} where leds.current is {show(wanted, 'A')} "
            f"(datasheet section 2 (1)); use {show(5000 / wanted, 'ohm')}",
        )


def _strings(board: Board) -> None:
    count = len(board.leds.strings)
    if board.leds.strings[-1] != count:
        raise RuleError(
            "leds.strings",
            "LEDEN1 and LEDEN2 turn channels off from LED4 down (datasheet section 2, Table 1); "
            f"use {list(range(1, count + 1))}",
        )


def _ovp(board: Board) -> None:
    key, ratio = "parts.r_ovp_top", board.parts.ovp_ratio
    vout = boost.vout(board, _LED_PIN_VOLTS)
    boost.ovp_clears_strings(key, 2 * ratio, vout, "3 (2)", "use a larger resistor")
    require_range(key, 2 * ratio, "V", 0, 40, "Absolute Maximum Ratings", "VOUT at OVP")
    least = board.leds.lowest + _LED_PIN_VOLTS
    if least <= 0.57 * ratio:
        raise RuleError(
            key,
            f"VOUT under {show(0.57 * ratio, 'V')} counts as a short circuit, and the strings need "
            f"only {show(least, 'V')} (datasheet section 4 (5)); use a smaller resistor",
        )


def _topology(board: Board) -> None:
    vout, vin = boost.vout(board, _LED_PIN_VOLTS), board.supply.lowest
    if board.chip.topology == "boost":
        boost.reaches_strings(board, _LED_PIN_VOLTS, ASSUMED_MAX_DUTY, "3 (7)")
    elif board.chip.topology == "buck" and vout >= vin * ASSUMED_MAX_DUTY:
        raise RuleError(
            "leds.series",
            f"a buck converter cannot make the strings' {show(vout, 'V')} from {show(vin, 'V')} "
            '(datasheet section 3 (7)); use fewer LEDs, a higher supply or "buck-boost"',
        )


def _short_clears_spread(board: Board) -> None:
    highest = boost.vout(board, _LED_PIN_VOLTS) - board.leds.lowest
    if len(board.leds.strings) > 1:
        require_range("leds.vf_max", highest, "V", 0, 4.5, "3 (1)", "a healthy string's pin")


def _ocp_clears_load(board: Board) -> None:
    load = board.leds.current * len(board.leds.strings)
    gain = boost.vout(board, _LED_PIN_VOLTS) / board.supply.lowest
    amps = load * {"boost": gain, "buck": 1, "buck-boost": 1 + gain}[board.chip.topology]
    if board.parts.r_cs and board.parts.r_cs * amps >= 0.2:
        raise RuleError(
            "parts.r_cs",
            f"limits the inductor to less than the {show(amps, 'A')} that the strings draw "
            f"(datasheet section 4 (4)); use well under {show(0.2 / amps, 'ohm')}",
        )


def _discharge_ms(board: Board) -> int:
    """Section 4 (9), from the highest OVP level, and doubled because it is only a guide."""
    if board.chip.topology == "boost":
        return 2  # no discharge path, so only the restart chart's hold-off
    farads = spread(board.parts.c_out, board.tolerances.capacitors)[1]
    # VDISC's current is known for 20 V; under that it is taken to fall in proportion.
    volts = max(2.1 * board.parts.ovp_ratio, 20)
    return max(2, math.ceil(2 * 1000 * 0.75 * volts * farads / 0.076))


def _config(board: Board) -> ConfigValues:
    c_ss = spread(board.parts.c_ss, board.tolerances.capacitors)[1]
    return {
        **_sync(board),
        **PULL_UP.config(board),
        # The 5 uA that charge SS have no limits; 3 uA is assumed.
        "SOFT_START_MAX_MS": math.ceil(round(1000 * c_ss * 3.3 / 3e-6, 6)),
        "TIMER_MIN_MS": math.floor(_timer_min_ms(board)),
        "DISCHARGE_MS": _discharge_ms(board),
    }


CHIP = Chip(
    module="bd81a74",
    names={"BD81A74EFV-M": ("BD81A74", "BD81A74EFV"), "BD81A74MUV-M": ("BD81A74MUV",)},
    channels=4,
    chip=Settings,
    parts=Parts,
    supply=Supply,
    required_pins=("en", "pwm", "fail1", "fail2"),
    optional_pins=("sync", "leden1", "leden2"),
    rules=(
        _oscillator,
        _sync,
        _spread_spectrum,
        PULL_UP.config,
        _pwm,
        _current,
        _strings,
        _ovp,
        _topology,
        _short_clears_spread,
        _ocp_clears_load,
    ),
    config=_config,
)
