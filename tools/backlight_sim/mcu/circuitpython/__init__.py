"""CircuitPython's modules on the RP2040 and the ESP32-S3."""

from .board import Esp32s3, Rp2040
from .runtime import CircuitPython

__all__ = ["CircuitPython", "Esp32s3", "Rp2040"]
