"""BD9423EFV: its profile keys, what it refuses, and its register settings."""

import math
from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import PlainValidator

from backlight.chips.bd9423_fields import FIELDS

from ..profile import sections
from ..profile.fields import (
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
from ..profile.model import Profile
from ..profile.problems import RuleError
from ..profile.rules import either, nearest_step, require_range
from ..units import show
from . import Chip, ConfigValues
from .adim import AdimFilter, spread

_REGISTERS = "(datasheet section 1.13)"
_RESET = 1000  # of a multiplier, in permille
_RESET_GAIN = 200


def _steps(field: str, scale: float) -> dict[int, float]:
    """What each of a field's values comes to on this board. Zero is "pin" or "off", not a step."""
    return {value: value / 1000 * scale for value in FIELDS[field].values or () if value}


def _multiplier(field: str, *words: str) -> PlainValidator:
    steps = {f"{step:g}": step for step in sorted(_steps(field, 1).values())}

    def validate(value: object) -> float | str:
        text = f"{value:g}" if isinstance(value, float) else str(value).lower()
        if text in words:
            return text
        if text not in steps:
            choices = either([*(f'"{word}"' for word in words), *steps])
            raise ValueError(f"must be {choices} {_REGISTERS}")
        return steps[text]

    return PlainValidator(validate)


class Settings(sections.ChipSection):
    fail_mode: Annotated[str, choice("latch", "one-shot")]
    ovp: Volts
    short_detect: Annotated[float | Literal["pin"], quantity("V", 4, 15, "1.13", ("pin",))]
    led_lv: Annotated[float | Literal["pin"] | None, quantity("V", 0.3, 1, "1.13", ("pin",))] = None
    phases: Annotated[int, count(1, 6, "1.13")] = 1
    switching_frequency: Hertz | None = None
    soft_start: Seconds | None = None
    cp_time: Seconds | None = None
    soft_on: Annotated[float | Literal["off"], _multiplier("SFTONT", "off")] = "off"
    soft_off: Annotated[float | None, _multiplier("SFTOFFT")] = None
    fb_current: Amps | None = None
    adim_gain: Annotated[float | None, _multiplier("ADIMGAIN")] = None


class Parts(sections.Parts):
    r_rt: Annotated[float, quantity("ohm", 12e3, 150e3, "1.11")]
    r_s: Ohms
    c_ss: Annotated[float, quantity("F", 1e-9, 1e-6, "1.11")]
    c_cp: Annotated[float, quantity("F", 1e-9, 2.7e-6, "1.11")]
    r_ovp_top: Ohms
    r_ovp_bottom: Ohms
    c_adim: Farads = 470e-9
    c_out: Farads | None = None
    r_uvlo_top: Ohms | None = None
    r_uvlo_bottom: Ohms | None = None
    r_fail: Ohms | None = None
    r_cs: Ohms | None = None
    l: Henries | None = None  # noqa: E741

    @property
    def ovp_ratio(self) -> float:
        return 1 + self.r_ovp_top / self.r_ovp_bottom

    @property
    def rt_hz(self) -> float:
        return 2e10 / self.r_rt  # section 3.5.5


class Supply(sections.Supply):
    vcc: Annotated[float | None, quantity("V", 9, 35, "1.10")] = None
    adim: Annotated[float | None, quantity("V", 0.2, 2.5, "1.10")] = None
    lsp: Annotated[float | None, quantity("V", 0.8, 3, "1.10")] = None
    led_lv: Annotated[float | None, quantity("V", 0.3, 1.8, "1.10")] = None


Board = Profile[Settings, Parts, Supply]

# Register settings, each in its field's unit.


def _scaled(
    key: str, value: float | None, unit: str, field: str, base: float, within: float
) -> int:
    """The multiplier that makes `value` out of `base`."""
    if value is None:
        return _RESET
    source = f"from a base of {show(base, unit)} {_REGISTERS}"
    return nearest_step(f"chip.{key}", value, unit, _steps(field, base), value * within, source)


def _fosc(board: Board) -> int:
    base, wanted = board.parts.rt_hz, board.chip.switching_frequency
    step = _scaled("switching_frequency", wanted, "Hz", "FOSC", base, 0.02)
    key = "chip.switching_frequency" if wanted else "parts.r_rt"
    require_range(key, base * step / 1000, "Hz", 50e3, 1250e3, "1.10", "the switching frequency")
    return step


def _cpadj(board: Board) -> int:
    return _scaled("cp_time", board.chip.cp_time, "s", "CPADJ", board.parts.c_cp * 3 / 3e-6, 0.1)


def _ssadj(board: Board) -> int:
    typical = board.parts.c_ss * 4 / 3e-6
    return _scaled("soft_start", board.chip.soft_start, "s", "SSADJ", typical, 0.1)


def _ifbset(board: Board) -> int:
    return _scaled("fb_current", board.chip.fb_current, "A", "IFBSET", 100e-6, 0.02)


def _adimgain(board: Board) -> int:
    chosen, volts = round((board.chip.adim_gain or 0) * 1000), board.supply.adim
    if "adim" in board.pins:
        if volts:
            raise RuleError("supply.adim", "ADIM is already driven through pins.adim; keep one")
        return (
            chosen or _RESET_GAIN
        )  # what a DVDD dip restores, so that one cannot raise the current
    if not volts:
        raise RuleError("pins.adim", "missing; give its GPIO, or ADIM's DC voltage as supply.adim")
    steps = _steps("ADIMGAIN", volts / board.parts.r_s)
    source = (
        f"with {show(volts, 'V')} on ADIM and this r_s{' and gain' * bool(chosen)} {_REGISTERS}"
    )
    current = board.leds.current
    steps = {chosen: steps[chosen]} if chosen else steps
    return nearest_step("leds.current", current, "A", steps, current * 0.02, source)


def _ovpset(board: Board) -> int:
    volts, steps = board.chip.ovp, _steps("OVPSET", board.parts.ovp_ratio)
    source = f"with this OVP divider {_REGISTERS}"
    return nearest_step("chip.ovp", volts, "V", steps, max(0.02 * volts, 0.6), source)


def _level(key: str, value: float | str, field: str, pin_key: str, pin_volts: float | None) -> int:
    """A level that comes from a register or, as zero, from a pin."""
    if not isinstance(value, str):
        return nearest_step(f"chip.{key}", value, "V", _steps(field, 1), 0.001, _REGISTERS)
    if not pin_volts:
        raise RuleError(f"chip.{key}", f"needs that pin's voltage; add supply.{pin_key}")
    return 0


def _lspset(board: Board) -> int:
    return _level("short_detect", board.chip.short_detect, "LSPSET", "lsp", board.supply.lsp)


def _ledlvset(board: Board) -> int:
    # Section 2.1, pin 37. Its table starts at 100 mA; less current is given the same headroom.
    current = board.leds.current
    needed = 0.47 + 4.8 * max(current - 0.1, 0) + current * board.parts.r_s
    enough = [step for step, volts in _steps("LEDLVSET", 1).items() if volts >= needed - 1e-9]
    if board.chip.led_lv is None:
        step = min(enough, default=0)
        volts = step / 1000
    else:
        step = _level("led_lv", board.chip.led_lv, "LEDLVSET", "led_lv", board.supply.led_lv)
        volts = step / 1000 or board.supply.led_lv or 0
    if volts >= needed - 1e-9:
        return step
    if needed > 1.8:
        fix = "the IC takes 1.8V at most, so lower leds.current or parts.r_s"
    elif board.chip.led_lv == "pin":
        fix = "raise supply.led_lv"
    elif enough:
        fix = f"use {show(min(enough) / 1000, 'V')}"
    else:
        fix = 'no register step is that high, so use "pin" and give supply.led_lv'
    raise RuleError(
        "chip.led_lv",
        f"{show(current, 'A')} needs {show(needed, 'V')} on the LED pins "
        f"(datasheet section 2.1, pin 37); {fix}",
    )


def _sftont(board: Board) -> int:
    return 0 if board.chip.soft_on == "off" else round(board.chip.soft_on * 1000)


def _sftofft(board: Board) -> int:
    longest = _sftont(board) or max(_steps("SFTOFFT", 1))
    if board.chip.soft_off is None:
        return min(_RESET, longest)
    if board.chip.soft_off * 1000 > longest:
        raise RuleError(
            "chip.soft_off",
            f"the IC would cut it to chip.soft_on {_REGISTERS}; use {longest / 1000:g} or less",
        )
    return round(board.chip.soft_off * 1000)


_SETTINGS: dict[str, Callable[[Board], int]] = {
    "FOSC": _fosc,
    "LEDPHASE": lambda board: board.chip.phases,
    "CPADJ": _cpadj,
    "SSADJ": _ssadj,
    "ADIMGAIN": _adimgain,
    "OVPSET": _ovpset,
    "LSPSET": _lspset,
    "SFTONT": _sftont,
    "SFTOFFT": _sftofft,
    "IFBSET": _ifbset,
    "LEDLVSET": _ledlvset,
}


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
        full_volts=board.leds.current * board.parts.r_s * 1000 / _adimgain(board),
        section="1.10",
    ).config()


# Operating ranges.


def _vcc(board: Board) -> None:
    if board.supply.vcc is None:
        for key in ("vin", "vin_min", "vin_max"):
            if volts := getattr(board.supply, key):
                what = "VCC, without a supply.vcc of its own,"
                require_range(f"supply.{key}", volts, "V", 9, 35, "1.10", what)


def _current(board: Board) -> None:
    require_range("leds.current", board.leds.current, "A", 0, 0.4, "1.6")


def _pwm(board: Board) -> None:
    hz = board.dimming.frequency
    if board.chip.phases > 1:
        require_range("dimming.frequency", hz, "Hz", 100, 20e3, "1.14.1", "with phase shift, it")
    require_range("dimming.frequency", hz, "Hz", 100, 25e3, "1.10")


# Boards on which even a typical IC could not light the strings.


def _led_pin_volts(board: Board) -> float:
    return _ledlvset(board) / 1000 or board.supply.led_lv or 0


def _vout(board: Board) -> float:
    return board.leds.highest + _led_pin_volts(board)


def _ovp_clears_strings(board: Board) -> None:
    steps, vout = _steps("OVPSET", board.parts.ovp_ratio), _vout(board)
    if steps[_ovpset(board)] <= vout:
        higher = [volts for volts in steps.values() if volts > vout]
        fix = f"use {show(min(higher), 'V')} or more" if higher else "raise parts.r_ovp_top"
        raise RuleError(
            "chip.ovp",
            f"stops the converter below the {show(vout, 'V')} that the strings need "
            f"(datasheet section 3.5.7); {fix}",
        )


def _scp_clears_supply(board: Board) -> None:
    volts = 0.2 * board.parts.ovp_ratio
    if board.supply.lowest <= volts:
        raise RuleError(
            "parts.r_ovp_top",
            f"VOUT under {show(volts, 'V')} counts as a short circuit, and it starts at "
            f"{show(board.supply.lowest, 'V')} (datasheet section 3.5.7); use a smaller resistor",
        )


def _boost_reaches_strings(board: Board) -> None:
    supply = board.supply
    if board.leds.lowest + _led_pin_volts(board) <= supply.highest:
        raise RuleError(
            "leds.series",
            f"a boost converter cannot go down from {show(supply.highest, 'V')} to strings of "
            f"{show(board.leds.lowest, 'V')}; use more LEDs or a lower supply",
        )
    reach = supply.lowest / (1 - 0.89)
    if _vout(board) > reach:
        raise RuleError(
            "leds.series",
            f"the strings need {show(_vout(board), 'V')} and the greatest duty gives "
            f"{show(reach, 'V')} (datasheet section 3.5.6); use fewer LEDs or a higher supply",
        )


def _short_clears_spread(board: Board) -> None:
    level = _lspset(board) / 1000 or 5 * (board.supply.lsp or 0)
    highest = _vout(board) - board.leds.lowest
    if len(board.leds.strings) > 1 and highest >= level:
        raise RuleError(
            "chip.short_detect",
            f"from vf_min to vf_max a healthy string's pin reaches {show(highest, 'V')} "
            "(datasheet section 3.5.3); use a higher level, or LEDs that match better",
        )


def _uvlo_releases(board: Board) -> None:
    top, bottom = board.parts.r_uvlo_top, board.parts.r_uvlo_bottom
    if bool(top) != bool(bottom):
        key = "parts.r_uvlo_bottom" if top else "parts.r_uvlo_top"
        raise RuleError(key, "missing; give both resistors of the UVLO divider, or neither")
    if top and bottom and (release := 2.5 * (1 + top / bottom)) >= board.supply.lowest:
        raise RuleError(
            "parts.r_uvlo_top",
            f"the IC would start at {show(release, 'V')} and the supply gives "
            f"{show(board.supply.lowest, 'V')} (datasheet section 3.5.9); use a smaller resistor",
        )


def _ocp_clears_load(board: Board) -> None:
    amps = _vout(board) * board.leds.current * len(board.leds.strings) / board.supply.lowest
    if board.parts.r_cs and board.parts.r_cs * amps >= 0.45:
        raise RuleError(
            "parts.r_cs",
            f"limits the inductor to less than the {show(amps, 'A')} that the strings draw "
            f"(datasheet section 2.1, pin 7); use well under {show(0.45 / amps, 'ohm')}",
        )


def _config(board: Board) -> ConfigValues:
    c_ss = spread(board.parts.c_ss, board.tolerances.capacitors)
    c_cp = spread(board.parts.c_cp, board.tolerances.capacitors)
    return {
        **_adim(board),
        "ONE_SHOT": int(board.chip.fail_mode == "one-shot"),
        "SETTINGS": {field: setting(board) for field, setting in _SETTINGS.items()},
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
    rules=(
        *_SETTINGS.values(),
        _adim,
        _vcc,
        _current,
        _pwm,
        _ovp_clears_strings,
        _scp_clears_supply,
        _boost_reaches_strings,
        _short_clears_spread,
        _uvlo_releases,
        _ocp_clears_load,
    ),
    config=_config,
)
