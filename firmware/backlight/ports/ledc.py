"""PWM from the ESP32 family's LEDC, as MicroPython sets it up."""

import sys
import time

from machine import PWM, Pin

_CLOCK = 80_000_000 << 8  # the divider has eight bits of fraction


def _resolution(hz: int, most_bits: int) -> int:
    clocks = ((_CLOCK >> 8) + hz // 2) // hz
    bits = 1
    while bits < most_bits and clocks >> bits + 1:
        bits += 1
    return bits


class Pwm:
    """A channel in whole counts, so that the runtime's truncation has nothing to cut off."""

    def __init__(self, target: str, gpio: int, hz: int, min_hz: int, max_hz: int) -> None:
        version = sys.implementation.version[:3]
        if version == (1, 24, 0) and target != "esp32":
            raise ValueError("MicroPython 1.24.0 has the wrong PWM clock; use 1.24.1 or later")
        self.reaches_full = version >= (1, 26, 0)
        narrow, wide = (13, 16) if self.reaches_full else (14, 20)
        refusal = f"GPIO{gpio} cannot make {min_hz} to {max_hz} Hz"
        nudge = hz // 1000 + 1
        for _ in range(32):
            bits = _resolution(hz, wide if target == "esp32" else narrow)
            divider = (_CLOCK + (hz << bits) // 2) // (hz << bits)
            cycles = divider << bits
            if divider >= 256 and min_hz * cycles <= _CLOCK <= max_hz * cycles:
                break
            hz += nudge if min_hz * cycles > _CLOCK else -nudge
        else:
            raise ValueError(refusal)
        self.steps = 1 << min(bits, 16)
        self.period_ns = cycles * 1_000_000_000 // _CLOCK
        self._scale = 65536 // self.steps
        self._hz = hz
        self._pin = Pin(gpio)
        self._closed = False
        self._attach()
        if not min_hz <= self._pwm.freq() <= max_hz:
            self.close()
            raise ValueError(refusal)

    def _attach(self) -> None:
        # Before 1.26 a new channel starts at 50 %, whatever duty it is given. The pad's hold keeps
        # that off the pin.
        self._pin.init(Pin.OUT, value=0, hold=True)  # type: ignore[call-arg]
        self._pwm = PWM(self._pin, freq=self._hz, duty_u16=0)
        self._held = True
        self._held_at = time.ticks_us()

    def write(self, counts: int) -> None:
        if self._held:
            settle_us = self.period_ns // 500 + 1  # a duty can take two periods to arrive
            passed_us = time.ticks_diff(time.ticks_us(), self._held_at)
            if 0 <= passed_us < settle_us:
                time.sleep_us(settle_us - passed_us)
            self._pin.init(hold=False)  # type: ignore[call-arg]
            self._held = False
        self._pwm.duty_u16(min(counts * self._scale, 65535))

    def stop(self) -> None:
        # Only a new channel gets its pin back, and making it now lets it settle while dark.
        # The timer, which channels of one frequency share, is never retuned.
        if not (self._held or self._closed):
            self._pwm.deinit()
            self._attach()

    def close(self) -> None:
        """Leave the pin as a plain low output."""
        self._closed = True
        self._pwm.deinit()
        self._pin.init(Pin.OUT, value=0, hold=False)  # type: ignore[call-arg]
