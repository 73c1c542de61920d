"""Rules that hold for every IC, and the pieces from which a chip's module makes its own.

A rule is a function of the profile that raises RuleError.
"""

from collections.abc import Iterable

from ..units import show
from .fields import out_of_range
from .model import AnyProfile
from .pins import UART_ROLES
from .problems import RuleError

PIN_TABLE = "(datasheet, pin descriptions)"


def require_range(
    key: str, value: float, unit: str, low: float, high: float, section: str, what: str = ""
) -> None:
    """`what` names the value where it is derived from the key and not the key's own."""
    if message := out_of_range(value, unit, low, high, section):
        raise RuleError(key, f"{what} is {show(value, unit)} but {message}" if what else message)


def nearest_step(
    key: str, value: float, unit: str, steps: dict[int, float], within: float, source: str
) -> int:
    """The key of the step that is nearest to `value`, and no further from it than `within`."""
    ranked = sorted(steps, key=lambda step: abs(steps[step] - value))
    if abs(steps[ranked[0]] - value) > within * (1 + 1e-9):
        choices = either(show(each, unit) for each in sorted(steps[step] for step in ranked[:4]))
        raise RuleError(key, f"the IC has no such step {source}; use {choices}")
    return ranked[0]


def either(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def _spreads(board: AnyProfile) -> None:
    for section, key in (("supply", "vin"), ("leds", "vf")):
        table = getattr(board, section)
        nominal, low, high = (getattr(table, key + end) for end in ("", "_min", "_max"))
        named = f"{section}.{key} ({show(nominal, 'V')})"
        if low and low > nominal:
            raise RuleError(f"{section}.{key}_min", f"must not be above {named}")
        if high and high < nominal:
            raise RuleError(f"{section}.{key}_max", f"must not be below {named}")


def _channels(board: AnyProfile) -> None:
    if board.leds.strings[-1] > board.ic.channels:
        raise RuleError("leds.strings", f"the {board.chip.part} has {board.ic.channels} at most")


def _min_strings(board: AnyProfile) -> None:
    fitted = len(board.leds.strings)
    if (board.faults.min_strings or 0) > fitted:
        raise RuleError("faults.min_strings", f"the board has {fitted} strings; use that or fewer")


def _mode(board: AnyProfile) -> None:
    if board.dimming.mode == "pwm" or "adim" in board.pins:
        return
    if "adim" in board.ic.pins:
        raise RuleError("dimming.mode", 'needs an ADIM signal; add pins.adim, or use "pwm"')
    lack = f"the {board.chip.part} has no ADIM input {PIN_TABLE}"
    raise RuleError("dimming.mode", f'{lack}; use "pwm"')


def _min_pulse(board: AnyProfile) -> None:
    half = 0.5 / board.dimming.frequency
    if board.dimming.min_pulse > half:
        raise RuleError(
            "dimming.min_pulse",
            f"leaves no room to dim; use {show(half, 's')} (half a period) or less",
        )


def _uart(board: AnyProfile) -> None:
    for role, other in (UART_ROLES, UART_ROLES[::-1]):
        if other in board.pins and role not in board.pins:
            raise RuleError(f"pins.{role}", f"missing; it goes with pins.{other}")


def _buses(board: AnyProfile) -> None:
    if "sda2" in board.pins and board.target.i2c_buses < 2:
        raise RuleError("pins.sda2", f"the {board.target.name} has one I2C bus; use an esp32s3")


COMMON = (_uart, _buses, _spreads, _channels, _min_strings, _mode, _min_pulse)
