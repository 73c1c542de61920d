"""The MCUs and runtimes that the firmware has a port for, and their pins."""

from dataclasses import dataclass, replace

from ..errors import suggest
from . import rp2_pins
from .pins import Pinout, Reserved
from .problems import RuleError


@dataclass(frozen=True)
class Target:
    name: str
    runtime: str
    port: str  # module in backlight.ports
    pinout: Pinout
    i2c_buses: int = 2
    one_shot_pinout: Pinout | None = None  # where the MCU is the protection, if that asks more


def _flash(first: int, last: int) -> Reserved:
    return Reserved(range(first, last + 1), "belongs to the flash memory")


def _strapping(*gpios: int) -> Reserved:
    unless = "its level at reset suits both the MCU and the IC"
    return Reserved(gpios, "is a strapping pin, whose level decides how the MCU boots", unless)


def _usb(*gpios: int) -> Reserved:
    return Reserved(gpios, "is a USB data line")


def _console(*gpios: int, unless: str = "") -> Reserved:
    return Reserved(gpios, "is the boot console, UART0", unless)


_ON_USB = "the console is on USB and boot messages do no harm there"

_RP2040 = Pinout("rp2040", range(30), awkward=(23, 24, 25, 29), rules=rp2_pins.RULES)
_RP2350 = replace(
    _RP2040,
    name="rp2350",
    gpios=range(48),
    reserved=(Reserved(range(30, 48), "is not on the RP2350A", "the chip is an RP2350B"),),
)
_COUNTING = replace(_RP2040, rules=(*rp2_pins.RULES, rp2_pins.counted_fail))
_ESP32 = Pinout(
    "esp32",
    (*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)),
    reserved=(
        _flash(6, 11),
        Reserved((16, 17), "belongs to the PSRAM", "the module has none, as on a WROOM"),
        _console(1, 3),
        _strapping(0, 2, 5, 12, 15),
    ),
    input_only=range(34, 40),
    awkward=(14, *range(34, 40)),  # 14 may toggle during boot; the others have no pull-up
)
_ESP32S3 = Pinout(
    "esp32s3",
    (*range(22), *range(26, 49)),
    reserved=(
        _flash(26, 32),
        Reserved(range(33, 38), "belongs to octal PSRAM", "the module has no octal memory"),
        _usb(19, 20),
        _console(43, 44, unless=_ON_USB),
        _strapping(0, 3, 45, 46),
    ),
)
_ESP32C3 = Pinout(
    "esp32c3",
    range(22),
    reserved=(_flash(11, 17), _usb(18, 19), _console(20, 21, unless=_ON_USB), _strapping(2, 8, 9)),
)
# Which pins exist is known only on the host, where `backlight run` checks them.
_BLINKA = Pinout("blinka", range(256), awkward=(0, 1, 2, 3, 14, 15, *range(28, 256)))

TARGETS = (
    Target("rp2040", "micropython", "rp2", _RP2040),
    Target("rp2350", "micropython", "rp2", _RP2350),
    Target("esp32", "micropython", "esp32", _ESP32),
    Target("esp32s3", "micropython", "esp32", _ESP32S3),
    Target("esp32c3", "micropython", "esp32", _ESP32C3, i2c_buses=1),
    Target("rp2040", "circuitpython", "circuitpython", _RP2040, one_shot_pinout=_COUNTING),
    Target("esp32s3", "circuitpython", "circuitpython", _ESP32S3),
    Target("blinka", "circuitpython", "blinka", _BLINKA),
)


def find(name: str, runtime: str | None) -> Target:
    """With no runtime, the target's first."""
    plain = name.lower().replace("-", "")
    runtimes = {target.runtime: target for target in TARGETS if target.name == plain}
    if not runtimes:
        names = ", ".join(dict.fromkeys(target.name for target in TARGETS))
        raise RuleError("mcu.target", f"the firmware has no port for it; use one of: {names}")
    if runtime is None:
        return next(iter(runtimes.values()))
    if runtime.lower() not in runtimes:
        fix = suggest(runtime, runtimes) if len(runtimes) > 1 else f"use {next(iter(runtimes))}"
        raise RuleError("mcu.runtime", f"no port for it on the {plain}; {fix}")
    return runtimes[runtime.lower()]
