"""BD9423EFV: its profile keys, what it refuses, and its register settings."""

import math
from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import PlainValidator

from backlight.chips.bd9423_fields import FIELDS

from ...profile import sections
from ...profile.fields import (
    Amps,
    Farads,
    Henries,
    Hertz,
    Ohms,
    Seconds,
    Volts,
    choice,
    count,
    quantity,
)
from ...profile.model import Profile
from ...profile.problems import RuleError
from ...profile.rules import either, nearest_step, require_range
from ...units import show
from .. import Chip, ConfigValues
from ..adim import AdimFilter, spread
from .registers import SETTINGS, adimgain
from .rules import RULES
from .schema import Board, Parts, Settings, Supply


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
    ).config()


def _config(board: Board) -> ConfigValues:
    c_ss = spread(board.parts.c_ss, board.tolerances.capacitors)
    c_cp = spread(board.parts.c_cp, board.tolerances.capacitors)
    return {
        **_adim(board),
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
    channels=6,
    chip=Settings,
    parts=Parts,
    supply=Supply,
    required_pins=("en", "pwm", "fail", "sda", "scl"),
    optional_pins=("adim",),
    rules=(*SETTINGS.values(), _adim, *RULES),
    config=_config,
)
