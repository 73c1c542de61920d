"""Register settings, each in its field's unit."""

from collections.abc import Callable

from backlight.chips.bd9423_fields import FIELDS

from ...profile.problems import RuleError
from ...profile.rules import nearest_step, require_range
from ...units import show
from .schema import REGISTERS, Board, standalone, steps_of

_RESET = 1000  # of a multiplier, in permille
_RESET_GAIN = 200


def _require_reset(board: Board, key: str, field: str, value: int | None, fix: str) -> None:
    """A board without a bus has the registers as they are after reset."""
    if standalone(board) and value != _reset_value(field):
        raise RuleError(
            key,
            f"without pins.sda and pins.scl, {field} keeps its reset value {REGISTERS}; {fix}",
        )


def _reset_value(field: str) -> int:
    return (FIELDS[field].values or (0,))[0]


def _step(
    board: Board,
    key: str,
    field: str,
    value: float,
    unit: str,
    base: float,
    within: float,
    source: str,
) -> int:
    """The value of the field that makes `value` out of `base`."""
    steps, reset = steps_of(field, base), _reset_value(field)
    if abs(steps[reset] - value) > within * (1 + 1e-9):
        _require_reset(board, key, field, None, f"that gives {show(steps[reset], unit)} here")
    if standalone(board):
        return reset
    return nearest_step(key, value, unit, steps, within, f"{source} {REGISTERS}")


def _scaled(
    board: Board, key: str, value: float | None, unit: str, field: str, base: float, within: float
) -> int:
    if value is None:
        return _RESET
    source = f"from a base of {show(base, unit)}"
    return _step(board, f"chip.{key}", field, value, unit, base, value * within, source)


def fosc(board: Board) -> int:
    base, wanted = board.parts.rt_hz, board.chip.switching_frequency
    step = _scaled(board, "switching_frequency", wanted, "Hz", "FOSC", base, 0.02)
    key = "chip.switching_frequency" if wanted else "parts.r_rt"
    require_range(key, base * step / 1000, "Hz", 50e3, 1250e3, "1.10", "the switching frequency")
    return step


def _cpadj(board: Board) -> int:
    return _scaled(
        board, "cp_time", board.chip.cp_time, "s", "CPADJ", board.parts.c_cp * 3 / 3e-6, 0.1
    )


def _ssadj(board: Board) -> int:
    typical = board.parts.c_ss * 4 / 3e-6
    return _scaled(board, "soft_start", board.chip.soft_start, "s", "SSADJ", typical, 0.1)


def _ifbset(board: Board) -> int:
    return _scaled(board, "fb_current", board.chip.fb_current, "A", "IFBSET", 100e-6, 0.02)


def adimgain(board: Board) -> int:
    chosen, volts = round((board.chip.adim_gain or 0) * 1000), board.supply.adim
    _require_reset(board, "chip.adim_gain", "ADIMGAIN", chosen or _RESET_GAIN, "use 0.2")
    if "adim" in board.pins:
        if volts:
            raise RuleError("supply.adim", "ADIM is already driven through pins.adim; keep one")
        # The default is what a DVDD dip restores, so that one cannot raise the current.
        return chosen or _RESET_GAIN
    if not volts:
        raise RuleError("pins.adim", "missing; give its GPIO, or ADIM's DC voltage as supply.adim")
    current, base = board.leds.current, volts / board.parts.r_s
    source = f"with {show(volts, 'V')} on ADIM and this r_s"
    if not chosen:
        return _step(board, "leds.current", "ADIMGAIN", current, "A", base, current * 0.02, source)
    steps, source = {chosen: chosen / 1000 * base}, f"{source} and gain {REGISTERS}"
    return nearest_step("leds.current", current, "A", steps, current * 0.02, source)


def ovpset(board: Board) -> int:
    volts, ratio = board.chip.ovp, board.parts.ovp_ratio
    within = max(0.02 * volts, 0.6)
    return _step(board, "chip.ovp", "OVPSET", volts, "V", ratio, within, "with this OVP divider")


def _level(board: Board, key: str, value: float | str, field: str, pin_key: str) -> int:
    """A level that comes from a register or, as zero, from a pin."""
    if not isinstance(value, str):
        _require_reset(board, f"chip.{key}", field, None, f'use "pin" and give supply.{pin_key}')
        return nearest_step(f"chip.{key}", value, "V", steps_of(field, 1), 0.001, REGISTERS)
    if not getattr(board.supply, pin_key):
        raise RuleError(f"chip.{key}", f"needs that pin's voltage; add supply.{pin_key}")
    return 0


def _phases(board: Board) -> int:
    _require_reset(board, "chip.phases", "LEDPHASE", board.chip.phases, "use 1")
    return board.chip.phases


def lspset(board: Board) -> int:
    return _level(board, "short_detect", board.chip.short_detect, "LSPSET", "lsp")


def ledlvset(board: Board) -> int:
    # Section 2.1, pin 37. Its table starts at 100 mA; less current is given the same headroom.
    current = board.leds.current
    needed = 0.47 + 4.8 * max(current - 0.1, 0) + current * board.parts.r_s
    enough = [step for step, volts in steps_of("LEDLVSET", 1).items() if volts >= needed - 1e-9]
    chosen = board.chip.led_lv or ("pin" if standalone(board) else None)
    if chosen is None:
        step = min(enough, default=0)
        volts = step / 1000
    else:
        step = _level(board, "led_lv", chosen, "LEDLVSET", "led_lv")
        volts = step / 1000 or board.supply.led_lv or 0
    if volts >= needed - 1e-9:
        return step
    if needed > 1.8:
        fix = "the IC takes 1.8V at most, so lower leds.current or parts.r_s"
    elif chosen == "pin":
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
    value = 0 if board.chip.soft_on == "off" else round(board.chip.soft_on * 1000)
    _require_reset(board, "chip.soft_on", "SFTONT", value, 'use "off"')
    return value


def _sftofft(board: Board) -> int:
    longest = _sftont(board) or max(steps_of("SFTOFFT", 1))
    if board.chip.soft_off is None:
        return min(_RESET, longest)
    if board.chip.soft_off * 1000 > longest:
        raise RuleError(
            "chip.soft_off",
            f"the IC would cut it to chip.soft_on {REGISTERS}; use {longest / 1000:g} or less",
        )
    value = round(board.chip.soft_off * 1000)
    _require_reset(board, "chip.soft_off", "SFTOFFT", value, "use 1")
    return value


SETTINGS: dict[str, Callable[[Board], int]] = {
    "FOSC": fosc,
    "LEDPHASE": _phases,
    "CPADJ": _cpadj,
    "SSADJ": _ssadj,
    "ADIMGAIN": adimgain,
    "OVPSET": ovpset,
    "LSPSET": lspset,
    "SFTONT": _sftont,
    "SFTOFFT": _sftofft,
    "IFBSET": _ifbset,
    "LEDLVSET": ledlvset,
}
