"""Register settings, each in its field's unit."""

from collections.abc import Callable

from ...profile.problems import RuleError
from ...profile.rules import nearest_step, require_range
from ...units import show
from .schema import REGISTERS, Board, steps_of

_RESET = 1000  # of a multiplier, in permille
_RESET_GAIN = 200


def _scaled(
    key: str, value: float | None, unit: str, field: str, base: float, within: float
) -> int:
    """The multiplier that makes `value` out of `base`."""
    if value is None:
        return _RESET
    source = f"from a base of {show(base, unit)} {REGISTERS}"
    return nearest_step(f"chip.{key}", value, unit, steps_of(field, base), value * within, source)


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


def adimgain(board: Board) -> int:
    chosen, volts = round((board.chip.adim_gain or 0) * 1000), board.supply.adim
    if "adim" in board.pins:
        if volts:
            raise RuleError("supply.adim", "ADIM is already driven through pins.adim; keep one")
        return (
            chosen or _RESET_GAIN
        )  # what a DVDD dip restores, so that one cannot raise the current
    if not volts:
        raise RuleError("pins.adim", "missing; give its GPIO, or ADIM's DC voltage as supply.adim")
    steps = steps_of("ADIMGAIN", volts / board.parts.r_s)
    source = f"with {show(volts, 'V')} on ADIM and this r_s{' and gain' * bool(chosen)} {REGISTERS}"
    current = board.leds.current
    steps = {chosen: steps[chosen]} if chosen else steps
    return nearest_step("leds.current", current, "A", steps, current * 0.02, source)


def ovpset(board: Board) -> int:
    volts, steps = board.chip.ovp, steps_of("OVPSET", board.parts.ovp_ratio)
    source = f"with this OVP divider {REGISTERS}"
    return nearest_step("chip.ovp", volts, "V", steps, max(0.02 * volts, 0.6), source)


def _level(key: str, value: float | str, field: str, pin_key: str, pin_volts: float | None) -> int:
    """A level that comes from a register or, as zero, from a pin."""
    if not isinstance(value, str):
        return nearest_step(f"chip.{key}", value, "V", steps_of(field, 1), 0.001, REGISTERS)
    if not pin_volts:
        raise RuleError(f"chip.{key}", f"needs that pin's voltage; add supply.{pin_key}")
    return 0


def lspset(board: Board) -> int:
    return _level("short_detect", board.chip.short_detect, "LSPSET", "lsp", board.supply.lsp)


def ledlvset(board: Board) -> int:
    # Section 2.1, pin 37. Its table starts at 100 mA; less current is given the same headroom.
    current = board.leds.current
    needed = 0.47 + 4.8 * max(current - 0.1, 0) + current * board.parts.r_s
    enough = [step for step, volts in steps_of("LEDLVSET", 1).items() if volts >= needed - 1e-9]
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
    longest = _sftont(board) or max(steps_of("SFTOFFT", 1))
    if board.chip.soft_off is None:
        return min(_RESET, longest)
    if board.chip.soft_off * 1000 > longest:
        raise RuleError(
            "chip.soft_off",
            f"the IC would cut it to chip.soft_on {REGISTERS}; use {longest / 1000:g} or less",
        )
    return round(board.chip.soft_off * 1000)


SETTINGS: dict[str, Callable[[Board], int]] = {
    "FOSC": _fosc,
    "LEDPHASE": lambda board: board.chip.phases,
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
