"""The fixed pin functions of the RP2040 and RP2350 (RP2040 datasheet, section 2.19.2)."""

from collections.abc import Callable, Iterator
from itertools import combinations

from .pins import PWM_ROLES, Clash, Pins


def _slice(gpio: int) -> int:
    return gpio // 2 % 8 if gpio < 32 else 8 + gpio // 2 % 4


def _i2c_unit(gpio: int) -> int:
    return gpio // 2 % 2


def _uart_unit(gpio: int) -> int:
    return (gpio + 4) // 8 % 2


def _pwm(pins: Pins) -> Iterator[Clash]:
    for first, second in combinations([role for role in PWM_ROLES if role in pins], 2):
        if pins[first] != pins[second] and _slice(pins[first]) == _slice(pins[second]):
            shared = f"shares a PWM slice with pins.{first} (GPIO{pins[first]})"
            yield Clash(second, f"GPIO{pins[second]} {shared}")


def _one_unit(
    pins: Pins, first: str, second: str, what: str, unit: Callable[[int], int]
) -> Iterator[Clash]:
    if first in pins and second in pins and unit(pins[first]) != unit(pins[second]):
        where = f"{what}{unit(pins[first])}, which pins.{first} (GPIO{pins[first]}) is on"
        yield Clash(second, f"GPIO{pins[second]} is not {where}")


def _i2c(pins: Pins) -> Iterator[Clash]:
    able = {}
    for role, gpio in pins.items():
        if role.startswith("sda") and gpio % 2:
            yield Clash(role, "SDA must be an even GPIO")
        elif role.startswith("scl") and not gpio % 2:
            yield Clash(role, "SCL must be an odd GPIO")
        else:
            able[role] = gpio
    for sda, scl in (("sda", "scl"), ("sda2", "scl2")):
        yield from _one_unit(able, sda, scl, "an SCL of I2C", _i2c_unit)
    if "sda" in able and "sda2" in able and _i2c_unit(able["sda"]) == _i2c_unit(able["sda2"]):
        where = f"GPIO{able['sda2']} is on I2C{_i2c_unit(able['sda'])} like pins.sda"
        yield Clash("sda2", f"{where}, and the two ICs have one address", partner="scl2")


def _uart(pins: Pins) -> Iterator[Clash]:
    able = {}
    for role, signal, place in (("uart_tx", "TX", 0), ("uart_rx", "RX", 1)):
        if role in pins and pins[role] % 4 != place:
            yield Clash(role, f"GPIO{pins[role]} is no UART's {signal}")
        elif role in pins:
            able[role] = pins[role]
    yield from _one_unit(able, "uart_tx", "uart_rx", "an RX of UART", _uart_unit)


def counted_fail(pins: Pins) -> Iterator[Clash]:
    """CircuitPython's edge counter takes a PWM slice's B pin, and the whole slice."""
    if "fail" not in pins:
        return
    why = "in one-shot mode CircuitPython must count FAIL's edges, which takes"
    if not pins["fail"] % 2:
        yield Clash("fail", f"{why} an odd GPIO")
    for role in PWM_ROLES:
        if role in pins and _slice(pins[role]) == _slice(pins["fail"]):
            yield Clash("fail", f"{why} a PWM slice, and pins.{role} is on this one")


RULES = (_pwm, _i2c, _uart)
