"""The generated `backlight_config` module, whose names firmware/backlight/_types.pyi explains."""

import math

from .chips import ConfigValues
from .profile import AnyProfile

_PIO_PINS = ("en", "fail", "fail1", "fail2")


def values(profile: AnyProfile) -> ConfigValues:
    dimming, faults = profile.dimming, profile.faults
    return {
        "BOARD": profile.name,
        "PART": profile.chip.part,
        "TARGET": profile.target.name,
        "RUNTIME": profile.target.runtime,
        "PORT": profile.target.port,
        "CHIP": profile.ic.module,
        "PINS": dict(profile.pins),
        "STRINGS": sum(1 << (string - 1) for string in profile.leds.strings),
        "CURRENT_UA": round(profile.leds.current * 1e6),
        "TUNED": int(_tuned(profile)),
        "UART_BAUD": profile.mcu.uart_baud,
        "PWM_HZ": round(dimming.frequency),
        "MIN_PULSE_NS": math.ceil(round(dimming.min_pulse * 1e9, 3)),
        "MODE": dimming.mode,
        "FADE_MS": round(dimming.fade * 1e3),
        "POWER_ON": dimming.power_on,
        "FILTER_US": round(faults.filter * 1e6),
        "RETRIES": faults.retries,
        "BACKOFF_MS": round(faults.backoff * 1e3),
        "FAIL_ON_REG": 0,
        "KEEP_RUNNING": int(faults.keep_running),
        "MIN_STRINGS": faults.min_strings or math.ceil(len(profile.leds.strings) / 2),
        "WATCHDOG_MS": 0 if faults.watchdog == "off" else round(faults.watchdog * 1e3),
        **profile.ic.config(profile),
    }


def _tuned(profile: AnyProfile) -> bool:
    """A PIO block reaches 32 GPIOs, so the RP2350B's upper ones get the portable path."""
    within_reach = all(gpio < 32 for role, gpio in profile.pins.items() if role in _PIO_PINS)
    return profile.mcu.tuned and profile.target.port == "rp2" and within_reach


def source(profile: AnyProfile) -> str:
    """Literals only: `ascii` escapes whatever a file name or a profile could hold."""
    lines = [f"{name} = {value!a}\n" for name, value in values(profile).items()]
    return "# Made by `backlight build` from the board profile.\n" + "".join(lines)
