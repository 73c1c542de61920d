"""BD9423EFV: its profile keys, what it refuses, and its register settings."""

import math

from .. import Chip, ConfigValues, boost
from ..adim import AdimFilter, spread
from .registers import SETTINGS, adimgain, fosc, ovpset
from .rules import RULES, led_pin_volts, short_volts
from .schema import Board, Parts, Settings, Supply

# Assumed, as a profile has no such figures.
_VF_SWING = 0.2  # the share of Vf that goes between the full and the least current
_C_OUT = 22e-6
_LARGE_C_OUT = 100e-6  # where waiting too long is the safer error


def _vout_follows_s(board: Board) -> float:
    """The time that VOUT needs to follow Vf down a full swing of ADIM. Only the load drains it."""
    leds, parts = board.leds, board.parts
    threshold = 0.95 * short_volts(board)  # section 1.8
    if leds.highest - leds.lowest + 3.15 < threshold:
        return 0  # section 3.8.5: no pin is left under 3 V by the time that one looks shorted
    vout = boost.vout(board, led_pin_volts(board))
    excess = _VF_SWING * leds.highest - max(0, threshold - (vout - leds.lowest))
    # The lightest load under which shorts are judged: pulses of four clocks, 0.2 V on ADIM.
    duty = min(1, 4 * board.dimming.frequency / (parts.rt_hz * fosc(board) / 1000))
    amps = duty * len(leds.strings) * 0.2 * adimgain(board) / 1000 / parts.r_s
    amps += leds.lowest / (parts.r_ovp_top + parts.r_ovp_bottom)
    return spread(parts.c_out or _C_OUT, board.tolerances.capacitors)[1] * excess / amps


def _adim(board: Board) -> ConfigValues:
    if "adim" not in board.pins:
        return {}
    return AdimFilter(  # sections 1.8 and 1.10: the IC buffers ADIM_P and has the resistor
        hz=20_000,
        volts=2.5,
        least_volts=2.462,
        ohms=(6.6e3, 15e3),
        farads=spread(board.parts.c_adim, board.tolerances.capacitors),
        floor_volts=0.2,
        full_volts=board.leds.current * board.parts.r_s * 1000 / adimgain(board),
        section="1.10",
        slew_s=_vout_follows_s(board),
    ).config()


def _overshoot(board: Board) -> ConfigValues:
    """How long VOUT stays high after an open string. Section 1.8 has OVP's limits."""
    parts, tolerances = board.parts, board.tolerances
    farads = spread(parts.c_out or _LARGE_C_OUT, tolerances.capacitors)[1]
    ohms = spread(parts.r_ovp_top + parts.r_ovp_bottom, tolerances.resistors)[1]
    pin_volts = ovpset(board) / 1000
    lowest = board.leds.lowest * (1 - _VF_SWING * (board.dimming.mode != "pwm"))
    return {
        "OVP_RELEASE_MS": math.ceil(-1000 * ohms * farads * math.log(1 - 0.1 / (0.97 * pin_volts))),
        "OVERSHOOT_UC": math.ceil(1e6 * farads * (1.05 * pin_volts * parts.ovp_ratio - lowest)),
    }


def _config(board: Board) -> ConfigValues:
    c_ss = spread(board.parts.c_ss, board.tolerances.capacitors)
    c_cp = spread(board.parts.c_cp, board.tolerances.capacitors)
    return {
        **_adim(board),
        **_overshoot(board),
        "ONE_SHOT": int(board.chip.fail_mode == "one-shot"),
        "SETTINGS": {field: setting(board) for field, setting in SETTINGS.items()},
        "RT_HZ": round(board.parts.rt_hz),
        "OVP_RATIO_PERMILLE": round(board.parts.ovp_ratio * 1000),
        # Section 1.8: each timer's threshold over its charging current.
        "SOFT_START_MIN_MS": math.floor(1000 * c_ss[0] * 3.8 / 3.75e-6),
        "SOFT_START_MAX_MS": math.ceil(1000 * c_ss[1] * 4.2 / 2.25e-6),
        "CP_MIN_MS": math.floor(1000 * c_cp[0] * 2.91 / 3.3e-6),
        "CP_MAX_MS": math.ceil(1000 * c_cp[1] * 3.09 / 2.7e-6),
    }


CHIP = Chip(
    module="bd9423",
    names={"BD9423EFV": ("BD9423",)},
    channels=12,  # with a slave
    chip=Settings,
    parts=Parts,
    supply=Supply,
    required_pins=("en", "pwm", "fail"),
    optional_pins=("adim", "sda", "scl", "sda2", "scl2", "dvdd_en", "fail_rst"),
    rules=(*SETTINGS.values(), _adim, *RULES),
    config=_config,
)
