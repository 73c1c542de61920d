"""The LED strings, each between VOUT and one current sink of the IC."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from .analog import Output

KNEE = 0.85  # assumed: an LED starts to conduct at this share of its rated Vf, then is linear
DEFAULT_SHORT_VOLTS = 10.0  # clears a 9 V short threshold with its tolerance


class String:
    """One string and its sink. A channel with nothing soldered to it is open for good."""

    def __init__(self, output: Output, leds: Mapping[str, Any], fitted: bool) -> None:
        self._output = output
        self._rated_amps: float = leds["current"]
        self.series: int = leds["series"]
        self.vf: float = leds["vf"]
        self.fitted = fitted
        self.amps = 0.0  # what the sink asks for while it is on
        self.duty = 0.0
        self.sink_ohms = 1.0  # the sink when fully open, with its sense resistor
        self.heal()

    def heal(self) -> None:
        self.open = not self.fitted
        self.grounded = False
        self.shorted_leds = 0

    def sink(self, amps: float, duty: float) -> None:
        """The IC's call: draw `amps` for `duty` of the time."""
        self.amps, self.duty = amps, duty

    def forward_volts(self, amps: float) -> float:
        share = KNEE + (1 - KNEE) * amps / self._rated_amps
        return (self.series - self.shorted_leds) * self.vf * share

    def vout_for(self, pin_volts: float) -> float:
        """The VOUT that puts `pin_volts` on the LED pin while the sink is on; may be infinite."""
        if self.open or self.grounded:
            return math.inf
        return pin_volts + self.forward_volts(min(self.amps, pin_volts / self.sink_ohms))

    def pin_above(self, volts: float) -> bool:
        """A comparator on the LED pin while the sink is on; books a pass like `Output.above`."""
        return self._output.above(self.vout_for(volts))

    @property
    def peak_current(self) -> float:
        if self.open or not (self.duty or self.grounded):
            return 0.0
        knee = self.forward_volts(0)
        ohms = (self.forward_volts(self._rated_amps) - knee) / self._rated_amps
        drive = max(0.0, self._output.volts - knee)
        if self.grounded:
            return drive / max(ohms, 1.0)  # the wiring, when every LED is shorted as well
        return min(self.amps, drive / (ohms + self.sink_ohms))

    @property
    def current(self) -> float:
        return self.peak_current * (1.0 if self.grounded else self.duty)

    @property
    def pin_voltage(self) -> float:
        if self.open or self.grounded:
            return 0.0
        return max(0.0, self._output.volts - self.forward_volts(self.peak_current))


class Leds:
    """The panel: what can be done to it, and what can be measured. Strings count from 1."""

    def __init__(self, output: Output, leds: Mapping[str, Any], changed: Callable[[], None]):
        self._output = output
        self._spec = leds
        self._changed = changed
        self.rated_amps: float = leds["current"]
        self.fitted = {n: String(output, leds, fitted=True) for n in leds["strings"]}

    def channel(self, n: int) -> String:
        """What the IC finds on its channel `n`."""
        return self.fitted.get(n) or String(self._output, self._spec, fitted=False)

    def open(self, n: int) -> None:
        self._string(n).open = True
        self._changed()

    def short(self, n: int, leds: int | None = None) -> None:
        """Bridge some LEDs of a string; by default enough to pass a 9 V threshold."""
        string = self._string(n)
        if leds is None:
            leds = min(string.series, math.ceil(DEFAULT_SHORT_VOLTS / (KNEE * string.vf)))
        if leds not in range(1, string.series + 1):
            raise ValueError(f"cannot short {leds} LEDs: give 1 to {string.series}")
        string.shorted_leds = leds
        self._changed()

    def ground(self, n: int) -> None:
        """Short the cathode to ground, which bypasses the sink."""
        self._string(n).grounded = True
        self._changed()

    def set_vf(self, n: int, volts: float) -> None:
        """Give one string's LEDs another forward voltage at the rated current."""
        if not 0 < volts < math.inf:
            raise ValueError(f"a forward voltage must be over 0 V, not {volts}")
        self._string(n).vf = volts
        self._changed()

    def heal(self, n: int | None = None) -> None:
        for string in self.fitted.values() if n is None else [self._string(n)]:
            string.heal()
        self._changed()

    def lit(self) -> list[int]:
        return [n for n, string in sorted(self.fitted.items()) if string.current > 0]

    def current(self, n: int) -> float:
        """Amperes, averaged over the PWM period."""
        return self._string(n).current

    def peak_current(self, n: int) -> float:
        return self._string(n).peak_current

    def pin_voltage(self, n: int) -> float:
        """During the pulse, if the sink is pulsing."""
        return self._string(n).pin_voltage

    def total_current(self) -> float:
        return sum(string.current for string in self.fitted.values())

    def _string(self, n: int) -> String:
        if n not in self.fitted:
            fitted = ", ".join(map(str, self.fitted))
            raise ValueError(f"there is no string {n}: this board has {fitted}")
        return self.fitted[n]
