"""Fixed-point arithmetic that stays under 2**30, above which an integer needs the heap."""

ONE = 1 << 24


def mul(a: int, fraction: int) -> int:
    """`a * fraction / ONE`, to the nearest, for operands of 0 to about ONE."""
    a_high = a >> 12
    a_low = a & 0xFFF
    high = fraction >> 12
    low = fraction & 0xFFF
    return a_high * high + (a_high * low + a_low * high + (a_low * low >> 12) + 0x800 >> 12)


def ratio(a: int, b: int) -> int:
    """`a / b` as a fraction of ONE, rounded down, for 0 <= a <= b < 2**22."""
    a <<= 8
    high = a // b
    a = a % b << 8
    return high << 16 | a // b << 8 | (a % b << 8) // b


def nearest_u16(counts: int, steps: int) -> int:
    """`counts * 65535 / steps`, to the nearest, for steps up to 65535."""
    part = counts * 255
    return part // steps * 257 + (part % steps * 257 + (steps >> 1)) // steps
