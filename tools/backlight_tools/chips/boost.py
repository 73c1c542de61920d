"""What any boost converter must do to light its strings at all, with typical values.

`led_pin_volts` is what the IC keeps across the current sink of the highest string, and `section`
is the datasheet's.
"""

from typing import Annotated

from ..profile import sections
from ..profile.fields import quantity
from ..profile.model import AnyProfile
from ..profile.problems import RuleError
from ..profile.rules import require_range
from ..units import show


class Supply(sections.Supply):
    ambient: Annotated[float | None, quantity("degC", -100, 200)] = None
    efficiency: Annotated[float | None, quantity("%", 0.3, 1)] = None


def vout(board: AnyProfile, led_pin_volts: float) -> float:
    return board.leds.highest + led_pin_volts


def vin_feeds_vcc(board: AnyProfile, low: float, high: float, section: str) -> None:
    """For an IC whose supply has an optional vcc."""
    if board.supply.vcc is None:
        for key in ("vin", "vin_min", "vin_max"):
            if volts := getattr(board.supply, key):
                what = "VCC, without a supply.vcc of its own,"
                require_range(f"supply.{key}", volts, "V", low, high, section, what)


def ovp_clears_strings(key: str, ovp_volts: float, needed: float, section: str, fix: str) -> None:
    if ovp_volts <= needed:
        raise RuleError(
            key,
            f"stops the converter below the {show(needed, 'V')} that the strings need "
            f"(datasheet section {section}); {fix}",
        )


def scp_clears_supply(board: AnyProfile, scp_volts: float, section: str) -> None:
    """`scp_volts` is the VOUT under which the OVP divider reports a short circuit."""
    if board.supply.lowest <= scp_volts:
        raise RuleError(
            "parts.r_ovp_top",
            f"VOUT under {show(scp_volts, 'V')} counts as a short circuit, and it starts at "
            f"{show(board.supply.lowest, 'V')} (datasheet section {section}); "
            "use a smaller resistor",
        )


def reaches_strings(board: AnyProfile, led_pin_volts: float, max_duty: float, section: str) -> None:
    supply = board.supply
    if board.leds.lowest + led_pin_volts <= supply.highest:
        raise RuleError(
            "leds.series",
            f"a boost converter cannot go down from {show(supply.highest, 'V')} to strings of "
            f"{show(board.leds.lowest, 'V')}; use more LEDs or a lower supply",
        )
    needed, reach = vout(board, led_pin_volts), supply.lowest / (1 - max_duty)
    if needed > reach:
        raise RuleError(
            "leds.series",
            f"the strings need {show(needed, 'V')} and the greatest duty gives "
            f"{show(reach, 'V')} (datasheet section {section}); use fewer LEDs or a higher supply",
        )


def short_clears_spread(
    board: AnyProfile, key: str, short_volts: float, led_pin_volts: float, section: str
) -> None:
    highest = vout(board, led_pin_volts) - board.leds.lowest
    if len(board.leds.strings) > 1 and highest >= short_volts:
        raise RuleError(
            key,
            f"from vf_min to vf_max a healthy string's pin reaches {show(highest, 'V')} "
            f"(datasheet section {section}); use a higher level, or LEDs that match better",
        )


def uvlo_releases(board: AnyProfile, pin_volts: float, section: str) -> None:
    """For an IC whose parts have r_uvlo_top and r_uvlo_bottom, which may both be left out."""
    top, bottom = board.parts.r_uvlo_top, board.parts.r_uvlo_bottom
    if bool(top) != bool(bottom):
        key = "parts.r_uvlo_bottom" if top else "parts.r_uvlo_top"
        raise RuleError(key, "missing; give both resistors of the UVLO divider, or neither")
    if top and bottom and (release := pin_volts * (1 + top / bottom)) >= board.supply.lowest:
        raise RuleError(
            "parts.r_uvlo_top",
            f"the IC would start at {show(release, 'V')} and the supply gives "
            f"{show(board.supply.lowest, 'V')} (datasheet section {section}); "
            "use a smaller resistor",
        )


def ocp_clears_load(
    board: AnyProfile,
    key: str,
    ohms: float | None,
    sense_volts: float,
    led_pin_volts: float,
    section: str,
) -> None:
    """`ohms`, the resistor named by `key`, carries the input current and trips at `sense_volts`."""
    watts = vout(board, led_pin_volts) * board.leds.current * len(board.leds.strings)
    amps = watts / board.supply.lowest
    if ohms and ohms * amps >= sense_volts:
        raise RuleError(
            key,
            f"limits the inductor to less than the {show(amps, 'A')} that the strings draw "
            f"(datasheet section {section}); use well under {show(sense_volts / amps, 'ohm')}",
        )
