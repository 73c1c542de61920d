"""The tables that every profile has. A chip's module extends [chip], [parts] and [supply]."""

from typing import Annotated, Literal

from pydantic import PlainValidator

from .fields import Amps, Flag, Gpio, Hertz, Section, Tolerance, Volts, choice, count, quantity

_MAX_STRINGS = 24  # the mask must stay a small integer on the MCU


def _strings(value: object) -> list[int]:
    if type(value) is int and 1 <= value <= _MAX_STRINGS:
        return list(range(1, value + 1))
    if isinstance(value, list | tuple) and value:
        numbers = {item for item in value if type(item) is int and 1 <= item <= _MAX_STRINGS}
        if len(numbers) == len(value):
            return sorted(numbers)
    raise ValueError("give a count such as 4, or the fitted channels, each once, such as [1, 2, 4]")


class Mcu(Section):
    target: str
    runtime: str = "micropython"
    tuned: Flag = True
    uart_baud: Annotated[int, count(1200, 1_000_000)] = 115_200
    allow_pins: list[Gpio] = []


class ChipSection(Section):
    part: str


class Parts(Section):
    pass


class Supply(Section):
    vin: Volts
    vin_min: Volts | None = None
    vin_max: Volts | None = None

    @property
    def lowest(self) -> float:
        return self.vin_min or self.vin

    @property
    def highest(self) -> float:
        return self.vin_max or self.vin


class Tolerances(Section):
    resistors: Tolerance = 0.01
    capacitors: Tolerance = 0.10
    inductors: Tolerance = 0.20


class Leds(Section):
    strings: Annotated[list[int], PlainValidator(_strings)]
    series: Annotated[int, count(1, 200)]
    vf: Volts
    current: Amps
    vf_min: Volts | None = None
    vf_max: Volts | None = None

    @property
    def lowest(self) -> float:
        """The least voltage across a whole string."""
        return self.series * (self.vf_min or self.vf)

    @property
    def highest(self) -> float:
        return self.series * (self.vf_max or self.vf)


class Dimming(Section):
    frequency: Hertz = 200.0
    mode: Annotated[str, choice("pwm", "analog", "hybrid")] = "pwm"
    fade: Annotated[float, quantity("s", 0, 60)] = 0.3
    power_on: Annotated[str, choice("off", "on", "last")] = "last"
    min_pulse: Annotated[float, quantity("s", 0, 0.01)] = 0.0


class Faults(Section):
    filter: Annotated[float, quantity("s", 1e-6, 0.01)] = 20e-6
    retries: Annotated[int, count(0, 10)] = 3
    backoff: Annotated[float, quantity("s", 0.001, 60)] = 0.25
    keep_running: Flag = False
    min_strings: Annotated[int | None, count(1, _MAX_STRINGS)] = None
    watchdog: Annotated[float | Literal["off"], quantity("s", 1, 8, words=("off",))] = 2.0
