"""MicroPython's `machine` on the RP2040."""

from .machine import Rp2040

__all__ = ["Rp2040"]
