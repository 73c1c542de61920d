"""MicroPython's `machine` on the ESP32, ESP32-S3 and ESP32-C3."""

from .machine import Esp32

__all__ = ["Esp32"]
