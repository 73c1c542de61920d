"""How the three chips differ."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    gpios: Collection[int]
    input_only: Collection[int]  # these have no pull resistors either
    timer_bits: int
    timers: int
    channels: int
    i2c_units: int
    uarts: int


CHIPS = {
    "esp32": Chip({*range(24), 25, 26, 27, *range(32, 40)}, range(34, 40), 20, 8, 16, 2, 3),
    "esp32s3": Chip({*range(22), *range(26, 49)}, (), 14, 4, 8, 2, 3),
    "esp32c3": Chip(range(22), (), 14, 4, 6, 1, 2),
}
