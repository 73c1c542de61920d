"""The MCUs and runtimes that the firmware has a port for, and the wiring that each cannot do."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

from ..errors import suggest
from .problems import Problem, RuleError

Pins = Mapping[str, int]

_PWM_ROLES = ("pwm", "adim", "sync")  # each has a frequency of its own


@dataclass(frozen=True)
class Target:
    name: str
    runtime: str
    port: str  # module in backlight.ports
    gpios: Collection[int]
    wiring: Callable[[Pins, list[int]], Iterator[Problem]]  # of the pins and the free GPIOs

    def pin_problems(self, pins: Pins) -> Iterator[Problem]:
        free = [gpio for gpio in self.gpios if gpio not in pins.values()]
        owners: dict[int, str] = {}
        for role, gpio in pins.items():
            if gpio not in self.gpios:
                yield Problem(
                    f"pins.{role}",
                    f"the {self.name} has no GPIO{gpio}; give the GPIO number "
                    f"({min(self.gpios)} to {max(self.gpios)}), not the header pin's",
                )
            elif owners.setdefault(gpio, role) != role:
                yield Problem(
                    f"pins.{role}", f"GPIO{gpio} is also pins.{owners[gpio]}; {_use(free, gpio)}"
                )
        yield from self.wiring({role: gpio for gpio, role in owners.items()}, free)


def _use(candidates: list[int], near: int) -> str:
    if not candidates:
        return "move another signal to make room"
    return f"use GPIO{min(candidates, key=lambda gpio: abs(gpio - near))}"


def _rp2_wiring(pins: Pins, free: list[int]) -> Iterator[Problem]:
    yield from _rp2_pwm(pins, free)
    for role in pins:
        if role.startswith("sda"):
            yield from _rp2_i2c(pins, free, role, role.replace("sda", "scl"))
    if "sda" in pins and "sda2" in pins and pins["sda"] & 2 == pins["sda2"] & 2:
        others = [gpio for gpio in free if gpio % 4 == pins["sda"] & 2 ^ 2]
        yield Problem(
            "pins.sda2",
            f"GPIO{pins['sda2']} is on I2C{pins['sda'] // 2 % 2} like pins.sda, and the two ICs "
            f"have one address; {_use(others, pins['sda2'])}",
        )


def _rp2_pwm(pins: Pins, free: list[int]) -> Iterator[Problem]:
    slices = {role: pins[role] // 2 % 8 for role in _PWM_ROLES if role in pins}
    apart = [gpio for gpio in free if gpio // 2 % 8 not in slices.values()]
    for first, second in combinations(slices, 2):
        if slices[first] == slices[second]:
            yield Problem(
                f"pins.{second}",
                f"GPIO{pins[second]} shares a PWM slice with pins.{first} (GPIO{pins[first]}); "
                + _use(apart, pins[second]),
            )


def _rp2_i2c(pins: Pins, free: list[int], sda: str, scl: str) -> Iterator[Problem]:
    """The functions repeat every four GPIOs: SDA and SCL of I2C0, then those of I2C1."""
    if scl not in pins:
        return
    if pins[sda] % 2:
        partners = [gpio for gpio in free if gpio % 4 == pins[scl] & 2]
        yield Problem(f"pins.{sda}", f"SDA must be an even GPIO; {_use(partners, pins[sda])}")
    elif pins[scl] % 4 != pins[sda] % 4 + 1:
        partners = [gpio for gpio in free if gpio % 4 == pins[sda] % 4 + 1]
        yield Problem(
            f"pins.{scl}",
            f"GPIO{pins[scl]} is not an SCL of I2C{pins[sda] // 2 % 2}, which pins.{sda} "
            f"(GPIO{pins[sda]}) is on; {_use(partners, pins[sda])}",
        )


TARGETS = (Target("rp2040", "micropython", "rp2", range(30), _rp2_wiring),)


def find(name: str, runtime: str) -> Target:
    runtimes = {target.runtime: target for target in TARGETS if target.name == name.lower()}
    if not runtimes:
        names = ", ".join(dict.fromkeys(target.name for target in TARGETS))
        raise RuleError("mcu.target", f"the firmware has no port for it; use one of: {names}")
    if runtime.lower() not in runtimes:
        raise RuleError(
            "mcu.runtime", f"no port for it on the {name}; {suggest(runtime, runtimes)}"
        )
    return runtimes[runtime.lower()]
