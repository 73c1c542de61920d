"""MicroPython programs for the emulated Pico. The host copies them and never imports them."""
