"""CIE 1931 lightness. A level is in millionths of full lightness, a luminance in 1/ONE."""

from .fixed import ONE, mul

FULL = 1_000_000

_KNEE = 80_000  # L* = 8: linear below, cubic above
_LINEAR = 14_383_525  # ONE / 9_033_000 is 1 + this / ONE
_CUBIC = 7_769_818  # ONE / 1_160_000 is 14 + this / ONE


def luminance(level: int) -> int:
    if level <= _KNEE:
        return level + mul(level, _LINEAR)
    if level >= FULL:
        return ONE
    level += 160_000
    root = level * 14 + mul(level, _CUBIC)
    return mul(mul(root, root), root)


def lightness(wanted: int) -> int:
    """The least level that gives this luminance."""
    low, high = 1, FULL
    while low < high:
        middle = low + high >> 1
        if luminance(middle) < wanted:
            low = middle + 1
        else:
            high = middle
    return low


def percent(level: int) -> float:
    return level / 10_000 if level % 10_000 else level // 10_000
