"""BD9489F: its profile keys, what it refuses, and the times that the firmware waits."""

import math
from typing import Annotated

from ..profile import sections
from ..profile.fields import Amps, Farads, Flag, Henries, Ohms, choice, quantity
from ..profile.model import Profile
from ..profile.problems import RuleError
from ..profile.rules import require_range
from ..units import show
from . import Chip, ConfigValues, boost
from .adim import AdimFilter, spread

_GPIO_VOLTS = 3.3
GPIO_TOLERANCE = 0.05
_ADIM_LEAK_AMPS = 2e-6  # section 1.9
_CLAMP_VOLTS = 1.015  # on ISENSE, with ADIM over 3 V
_PLAIN_STB_VOLTS, _HOLD_STB_VOLTS = 6.5, 8.5  # section 2.8: the most without hold, the least with


class Settings(sections.ChipSection):
    fail_active: Annotated[str, choice("high", "low")] = "high"
    vout_hold: Flag = False


class Parts(sections.Parts):
    r_rt: Annotated[float, quantity("ohm", 15e3, 300e3, "1.6")]
    r_s: Ohms
    c_ss: Annotated[float, quantity("F", 1e-9, 2.2e-6, "1.6")]
    c_cp: Farads
    c_reg: Annotated[float, quantity("F", 1e-6, 10e-6, "1.6")]
    c_out: Farads
    r_ovp_top: Ohms
    r_ovp_bottom: Ohms
    r_adim: Ohms | None = None
    c_adim: Farads | None = None
    r_uvlo_top: Ohms | None = None
    r_uvlo_bottom: Ohms | None = None
    r_fail: Ohms | None = None
    r_cs: Ohms | None = None
    l: Henries | None = None  # noqa: E741
    r_esr: Ohms | None = None
    r_comp: Ohms | None = None
    c_comp: Farads | None = None
    r_vcc: Ohms | None = None
    r_reg: Ohms | None = None
    c_gate: Annotated[float | None, quantity("F", 1e-12, 1e-9, "1.6")] = None
    c_fail_gate: Annotated[float | None, quantity("F", 1e-12, 200e-12, "2.5, pin 9")] = None
    i_rated: Amps | None = None

    @property
    def ovp_ratio(self) -> float:
        return 1 + self.r_ovp_top / self.r_ovp_bottom

    @property
    def rt_hz(self) -> float:
        return 1.5e10 / self.r_rt  # section 3.2.5


class Supply(boost.Supply):
    vcc: Annotated[float | None, quantity("V", 9, 35, "1.5")] = None
    adim: Annotated[float | None, quantity("V", 0.2, 20, "1.4, 1.5")] = None
    stb: Annotated[float, quantity("V", 2, 19, "1.9")] = _GPIO_VOLTS


Board = Profile[Settings, Parts, Supply]


def _isense_volts(board: Board) -> float:
    return board.leds.current * board.parts.r_s


def _adim(board: Board) -> ConfigValues:
    if "adim" not in board.pins:
        _dc_adim(board)
        return {}
    ohms, farads = board.parts.r_adim, board.parts.c_adim
    if board.supply.adim:
        raise RuleError("supply.adim", "ADIM is already driven through pins.adim; keep one")
    if not (ohms and farads):
        key = "parts.c_adim" if ohms else "parts.r_adim"
        raise RuleError(key, "missing; ADIM takes a DC voltage, so pins.adim needs an RC filter")
    volts = 3 * _isense_volts(board)  # section 3.2.4
    require_range("leds.current", volts, "V", 0.2, 3, "1.5", "with this r_s, ADIM")
    return AdimFilter(
        hz=20_000,
        volts=_GPIO_VOLTS,
        least_volts=_GPIO_VOLTS * (1 - GPIO_TOLERANCE),
        ohms=spread(ohms, board.tolerances.resistors),
        farads=spread(farads, board.tolerances.capacitors),
        floor_volts=0.2 + _ADIM_LEAK_AMPS * ohms,
        full_volts=volts,
        section="1.5",
    ).config()


def _dc_adim(board: Board) -> None:
    volts = board.supply.adim
    if not volts:
        raise RuleError("pins.adim", "missing; give its GPIO, or ADIM's DC voltage as supply.adim")
    amps = min(volts / 3, _CLAMP_VOLTS) / board.parts.r_s
    if abs(amps - board.leds.current) > 0.02 * board.leds.current:
        raise RuleError(
            "leds.current",
            f"{show(volts, 'V')} on ADIM and this r_s give {show(amps, 'A')} "
            "(datasheet section 3.2.4); change one of the three",
        )


def _stb(board: Board) -> None:
    volts = board.supply.stb
    if _PLAIN_STB_VOLTS < volts < _HOLD_STB_VOLTS:
        raise RuleError("supply.stb", "must be 2V to 6.5V, or 8.5V to 19V (datasheet section 1.9)")
    if board.chip.vout_hold and volts < _HOLD_STB_VOLTS:
        raise RuleError(
            "chip.vout_hold",
            f"needs 8.5V to 19V on STB, which has {show(volts, 'V')} (datasheet section 2.8); "
            "fit a non-inverting level shifter, and give its output as supply.stb",
        )
    if not board.chip.vout_hold and volts >= _HOLD_STB_VOLTS:
        raise RuleError(
            "supply.stb",
            "makes the IC hold VOUT (datasheet section 2.8); set chip.vout_hold, or use 6.5V "
            "or less",
        )


def _switching(board: Board) -> None:
    what = "the switching frequency"
    require_range("parts.r_rt", board.parts.rt_hz, "Hz", 50e3, 800e3, "1.5", what)


def _pwm(board: Board) -> None:
    require_range("dimming.frequency", board.dimming.frequency, "Hz", 90, 2000, "1.5")


def _ovp_clears_string(board: Board) -> None:
    volts, needed = 3 * board.parts.ovp_ratio, boost.vout(board, _isense_volts(board))
    boost.ovp_clears_strings("parts.r_ovp_top", volts, needed, "3.2.7", "use a larger resistor")


def _ocp_clears_load(board: Board) -> None:
    boost.ocp_clears_load(board, "parts.r_cs", board.parts.r_cs, 0.4, _isense_volts(board), "3.3.1")


def _config(board: Board) -> ConfigValues:
    parts, tolerances = board.parts, board.tolerances
    c_ss, c_cp, c_reg, c_out = (
        spread(farads, tolerances.capacitors)
        for farads in (parts.c_ss, parts.c_cp, parts.c_reg, parts.c_out)
    )
    # Section 1.9: each timer's swing over its current.
    reg_seconds = c_reg[0] * (5.742 - 2.6) / 7e-6, c_reg[1] * (5.858 - 2.0) / 3e-6
    # The current dies away as VOUT nears the LEDs' knee, so allow for the capacitor's whole charge.
    coulombs = c_out[1] * boost.vout(board, _isense_volts(board))
    share = coulombs / (board.leds.current * reg_seconds[0])
    return {
        **_adim(board),
        "FAIL_ACTIVE": int(board.chip.fail_active == "high"),
        "CLOCK_NS": math.ceil(1e9 * (1 + tolerances.resistors) / (0.95 * parts.rt_hz)),
        "SOFT_START_MIN_MS": math.floor(1000 * c_ss[0] * 3.52 / 3.75e-6),
        "SOFT_START_MAX_MS": math.ceil(1000 * c_ss[1] * 3.88 / 2.25e-6),
        "CP_MIN_MS": math.floor(1000 * c_cp[0] * 2.85 / 3.3e-6),
        "DISCHARGE_MS": math.ceil(1000 * reg_seconds[1]),
        "DISCHARGE_PPM": math.ceil(1e6 * min(share, 1)),
    }


CHIP = Chip(
    module="bd9489",
    names={"BD9489F": ("BD9489",)},
    channels=1,
    chip=Settings,
    parts=Parts,
    supply=Supply,
    required_pins=("en", "pwm"),
    optional_pins=("adim", "fail"),
    rules=(
        _adim,
        _stb,
        lambda board: boost.vin_feeds_vcc(board, 9, 35, "1.5"),
        _switching,
        _pwm,
        _ovp_clears_string,
        lambda board: boost.reaches_strings(board, _isense_volts(board), 0.95, "1.9"),
        lambda board: boost.uvlo_releases(board, 3.0, "3.2.6"),
        _ocp_clears_load,
    ),
    config=_config,
)
