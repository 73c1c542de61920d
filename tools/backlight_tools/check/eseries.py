"""The preferred values of IEC 60063."""

import math

E12 = (100, 120, 150, 180, 220, 270, 330, 390, 470, 560, 680, 820)
E24 = (*E12, 110, 130, 160, 200, 240, 300, 360, 430, 510, 620, 750, 910)
E96 = tuple(round(100 * 10 ** (step / 96)) for step in range(96))
SERIES = {"E12": E12, "E24": E24, "E96": E96}

_DECADES = 3


def nearest_first(value: float, *series: str) -> list[tuple[float, str]]:
    """The parts around `value`, each with the first of `series` that has it."""
    decade = math.floor(math.log10(value)) - 2
    parts = {
        float(f"{digits}e{power}"): name
        for name in reversed(series)
        for digits in SERIES[name]
        for power in range(decade - _DECADES, decade + _DECADES + 1)
    }
    return sorted(parts.items(), key=lambda part: abs(math.log(part[0] / value)))
