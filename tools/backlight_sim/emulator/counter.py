"""A PWM slice that counts edges on its B pin (RP2040 datasheet, section 4.5.2.5)."""

from ..mcu.rp2.slices import ENABLE

CTR = 0x08
DIVMODE, _RISING, _FALLING = 0x30, 0x20, 0x30


class EdgeCounter:
    """Undivided, and up to 65535, as `countio` sets it."""

    def __init__(self) -> None:
        self.csr = 0  # 0 while the slice is free-running
        self.count = 0

    def configure(self, csr: int) -> None:
        if csr & DIVMODE not in (0, _RISING, _FALLING):
            raise NotImplementedError("a PWM slice that is gated by its B pin is not emulated")
        self.csr = csr if csr & DIVMODE else 0

    def on_edge(self, level: bool) -> None:
        if self.csr & (DIVMODE | ENABLE) == (_RISING if level else _FALLING) | ENABLE:
            if self.count == 0xFFFF:
                raise NotImplementedError("the wrap of an edge counter is not emulated")
            self.count += 1
