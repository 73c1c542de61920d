"""How the RP2040 and the RP2350 differ, from their datasheets' address maps and PWM chapters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    clock_hz: int
    gpios: int
    slices: int
    pio_blocks: int
    pwm_base: int
    watchdog_base: int
    watchdog_count_ns: int


# Erratum RP2040-E1: its watchdog counts twice in each microsecond.
RP2040 = Chip(125_000_000, 30, 8, 2, 0x40050000, 0x40058000, 500)
RP2350 = Chip(150_000_000, 48, 12, 3, 0x400A8000, 0x400D8000, 1000)
CHIPS = {"rp2040": RP2040, "rp2350": RP2350}


def channel_of(gpio: int) -> int:
    """Twice the slice's number, and one more for its B output."""
    return gpio % 16 if gpio < 32 else 16 + gpio % 8
