"""BD83A04EFV-M: its profile keys and what it refuses."""

from itertools import pairwise
from typing import Annotated

from ..profile.fields import Amps, Farads, Ohms, Tolerance, Volts, count, quantity
from ..profile.model import Profile
from ..profile.problems import RuleError
from ..profile.rules import require_range
from ..units import show
from . import Chip, ConfigValues, automotive, boost
from .adim import AdimFilter, spread

RANGES = "Recommended Operating Conditions"
CONSTANTS = "Operating Conditions, External Constant Range"
_CHANNELS = 4
ISET_VOLTS = _OVP_VOLTS = 1.21
_ADIM_LEAK_AMPS = 1e-6
_ALPHA = ((4.6e3, 0.894), (10e3, 0.947), (20e3, 0.98), (33.3e3, 1.0), (51e3, 1.013))  # 2.5
_CONTROL_VOLTS = ((0.0228, 0.42), (0.0403, 0.52), (0.0801, 0.76), (0.11, 0.93))  # 2.1
SYNC = automotive.SyncWindow(shares=(0.9, 1.1), hz=(200e3, 700e3), section="2.7")
PULL_UP = automotive.PullUp(reg_volts=(4.7, 5.3), on_ohms=2e3, section="3.1.3", least_ohms=10e3)


def _interpolate(table: tuple[tuple[float, float], ...], x: float) -> float:
    segments = list(pairwise(table))
    (x0, y0), (x1, y1) = next((pair for pair in segments if x <= pair[1][0]), segments[-1])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def oscillator_hz(r_rt: float) -> float:
    return 1.132e10 / r_rt * _interpolate(_ALPHA, r_rt)


def control_volts(amps: float) -> float:
    """What the converter keeps on the lowest LED pin, typically."""
    return _interpolate(_CONTROL_VOLTS, amps)


def iset_amps(volts: float, r_iset: float) -> float:
    return 1e3 * volts / r_iset


class Settings(automotive.Settings):
    bundle: Annotated[int, count(1, _CHANNELS, "1.6")] = 1


class Parts(automotive.Parts):
    r_rt: Annotated[float, quantity("ohm", 4.6e3, 51e3, CONSTANTS)]
    r_iset: Annotated[float, quantity("ohm", 11e3, 53e3, "1.1")]
    r_csh: Ohms | None = None
    r_adim: Ohms | None = None
    c_adim: Farads | None = None
    c_out: Annotated[float | None, quantity("F", 20e-6, 100e-6, CONSTANTS)] = None
    c_reg: Annotated[float | None, quantity("F", 1e-6, 4.7e-6, CONSTANTS)] = None
    c_plset: Annotated[float | None, quantity("F", 1e-12, 10e-9, CONSTANTS)] = None
    c_vcc: Farads | None = None
    diode_leakage: Annotated[float | None, quantity("A", 1e-12, 1)] = None
    l_rating: Amps | None = None
    diode_rating: Amps | None = None
    diode_voltage: Volts | None = None
    c_out_voltage: Volts | None = None
    fuse: Amps | None = None

    @property
    def rt_hz(self) -> float:
        return oscillator_hz(self.r_rt)


class Supply(automotive.Supply):
    adim: Annotated[float | None, quantity("V", 0.4, 5, "1.2")] = None
    mcu_tolerance: Tolerance = 0.03  # of the 3.3 V that ADIM is made from
    vout_ripple: Volts | None = None  # the most that the design allows, peak to peak


Board = Profile[Settings, Parts, Supply]


def channel_amps(board: Board) -> float:
    return board.leds.current / board.chip.bundle


def led_pin_volts(board: Board) -> float:
    return control_volts(channel_amps(board))


def _vcc(board: Board) -> None:
    for key, least in (("vin", 5.5), ("vin_min", 4.5), ("vin_max", 5.5)):  # it starts at 5.5 V
        if volts := getattr(board.supply, key):
            require_range(f"supply.{key}", volts, "V", least, 48, RANGES)


def _pwm(board: Board) -> None:
    require_range("dimming.frequency", board.dimming.frequency, "Hz", 100, 25e3, RANGES)


def _bundles_fit(board: Board) -> None:
    bundle = board.chip.bundle
    if bundle > 1 and board.leds.strings[-1] * bundle > _CHANNELS:
        raise RuleError(
            "chip.bundle",
            f"with {bundle} of the {_CHANNELS} channels to a string, leds.strings goes up to "
            f"{_CHANNELS // bundle} (datasheet section 1.6)",
        )


def _current(board: Board) -> None:
    amps, r_iset = channel_amps(board), board.parts.r_iset
    what = "a channel's share, which chip.bundle divides,"
    require_range("leds.current", amps, "A", 0.02, 0.12, "1.1", what)
    volts = min(board.supply.adim or ISET_VOLTS, ISET_VOLTS)
    full = iset_amps(volts, r_iset)
    if amps > 1.02 * full or (amps < 0.98 * full and "adim" not in board.pins):
        raise RuleError(
            "leds.current",
            f"parts.r_iset sets {show(full * board.chip.bundle, 'A')} (datasheet section 1.1); "
            f"this current takes {show(1e3 * volts / amps, 'ohm')}",
        )


def _adim(board: Board) -> ConfigValues:
    parts, tolerances = board.parts, board.tolerances
    if "adim" not in board.pins:
        return {}
    if board.supply.adim:
        raise RuleError("supply.adim", "ADIM is already driven through pins.adim; keep one")
    if not (parts.r_adim and parts.c_adim):
        key = "parts.c_adim" if parts.r_adim else "parts.r_adim"
        raise RuleError(key, "missing; pins.adim needs an RC filter, such as 2k2 and 2.2uF")
    _current(board)
    ohms = spread(parts.r_adim, tolerances.resistors)
    # Section 1.2 has two floors: 0.4 V, and 20 mA.
    floor = max(0.4, 0.02e-3 * spread(parts.r_iset, tolerances.resistors)[1])
    return AdimFilter(
        hz=20_000,
        volts=automotive.MCU_VOLTS,
        least_volts=spread(automotive.MCU_VOLTS, board.supply.mcu_tolerance)[0],
        ohms=ohms,
        farads=spread(parts.c_adim, tolerances.capacitors),
        floor_volts=floor + _ADIM_LEAK_AMPS * ohms[1],
        full_volts=min(channel_amps(board) * parts.r_iset / 1e3, ISET_VOLTS),
        section="1.2",
    ).config()


def _sync(board: Board) -> ConfigValues:
    return SYNC.config(board, board.parts.rt_hz)


def _ovp(board: Board) -> None:
    volts, needed = _OVP_VOLTS * board.parts.ovp_ratio, boost.vout(board, led_pin_volts(board))
    boost.ovp_clears_strings("parts.r_ovp_top", volts, needed, "2.4", "use a larger resistor")
    what = "the OVP level, which SW and the LED pins must stand,"
    require_range("parts.r_ovp_top", volts, "V", 0, 50, "Absolute Maximum Ratings", what)
    boost.scp_clears_supply(board, 0.1 * board.parts.ovp_ratio, "3.1.5")


def _short_clears_spread(board: Board) -> None:
    highest = boost.vout(board, led_pin_volts(board)) - board.leds.lowest
    if len(board.leds.strings) > 1 and highest >= 5:
        raise RuleError(
            "leds.vf_max",
            f"from vf_min to vf_max a healthy string's pin reaches {show(highest, 'V')}, and 5V "
            "counts as a short (datasheet section 2.3); use fewer LEDs, or ones that match better",
        )


def _switch_carries_load(board: Board) -> None:
    watts = boost.vout(board, led_pin_volts(board)) * board.leds.current * len(board.leds.strings)
    what = "the input current, which OCPL limits,"
    require_range("leds.current", watts / board.supply.lowest, "A", 0, 3.6, "block 16.4", what)


CHIP = Chip(
    module="bd83a04",
    names={"BD83A04EFV-M": ("BD83A04", "BD83A04EFV")},
    channels=_CHANNELS,
    chip=Settings,
    parts=Parts,
    supply=Supply,
    required_pins=("en", "pwm", "fail"),
    optional_pins=("adim", "sync"),
    rules=(
        _vcc,
        _pwm,
        _bundles_fit,
        _current,
        _adim,
        _sync,
        PULL_UP.config,
        _ovp,
        _short_clears_spread,
        _switch_carries_load,
        lambda board: boost.reaches_strings(board, led_pin_volts(board), 0.95, "2.2"),
        lambda board: boost.ocp_clears_load(
            board, "parts.r_csh", board.parts.r_csh, 0.1, led_pin_volts(board), "block 16.9"
        ),
    ),
    config=lambda board: {**_adim(board), **_sync(board), **PULL_UP.config(board)},
)
