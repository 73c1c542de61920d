"""MicroPython's `machine` and `rp2` on the RP2040 and RP2350."""

from .machine import Rp2

__all__ = ["Rp2"]
