"""Worst cases: a quantity's span, and a formula's span over the corners of its inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from ..profile import AnyProfile


@dataclass(frozen=True)
class Span:
    low: float
    high: float

    @staticmethod
    def of(value: "float | Span") -> "Span":
        return value if isinstance(value, Span) else Span(value, value)


def around(value: float, share: float) -> Span:
    return Span(value * (1 - share), value * (1 + share))


def corners(formula: Callable[..., float], *inputs: float | Span) -> Span:
    """The least and the greatest result with each input at either end of its span."""
    ends = ({span.low, span.high} for span in map(Span.of, inputs))
    results = [formula(*corner) for corner in product(*ends)]
    return Span(min(results), max(results))


def resistor(board: AnyProfile, ohms: float) -> Span:
    return around(ohms, board.tolerances.resistors)


def capacitor(board: AnyProfile, farads: float) -> Span:
    return around(farads, board.tolerances.capacitors)


def inductor(board: AnyProfile, henries: float) -> Span:
    return around(henries, board.tolerances.inductors)


def vin(board: AnyProfile) -> Span:
    return Span(board.supply.lowest, board.supply.highest)


def divided(board: AnyProfile, pin_volts: float | Span, top: float, bottom: float) -> Span:
    """The voltage at the top of a divider whose tap is at `pin_volts`."""
    ohms = resistor(board, top), resistor(board, bottom)
    return corners(lambda volts, upper, lower: volts * (1 + upper / lower), pin_volts, *ohms)
