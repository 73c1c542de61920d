"""The shape of the generated `backlight_config` module. For the type checker only."""

from typing import Protocol

class Config(Protocol):
    BOARD: str
    PART: str
    TARGET: str
    RUNTIME: str
    PORT: str  # module in backlight.ports
    CHIP: str  # module in backlight.chips
    PINS: dict[str, int]  # role to GPIO number; a pin that is not wired is absent
    STRINGS: int  # the fitted strings; bit 0 is string 1
    CURRENT_UA: int  # in one string at full brightness

    PWM_HZ: int
    MIN_PULSE_NS: int  # the profile's own floor, or 0; the IC's limit applies as well
    MODE: str  # pwm, analog, hybrid
    FADE_MS: int
    POWER_ON: str  # off, on, last

    # Only with an `adim` pin. LED current is proportional to its duty.
    ADIM_HZ: int
    ADIM_FULL_PPM: int  # the duty that gives CURRENT_UA
    ADIM_MIN_PPM: int  # the least duty that stays legal through tolerance and ripple
    ADIM_SETTLE_MS: int  # from 0 V until the filtered voltage is in the IC's range
    ADIM_SLEW_MS: int  # the least time for a swing over the whole range

    FILTER_US: int
    RETRIES: int
    BACKOFF_MS: int  # before the first retry; it doubles with each one
    FAIL_ON_REG: int  # 1 where the FAIL pull-ups hang on the IC's own regulator

class Bd9423Config(Config, Protocol):
    ONE_SHOT: int
    SETTINGS: dict[str, int]  # register field to physical value, in the field's unit
    RT_HZ: int  # the switching frequency with FOSC at 1
    OVP_RATIO_PERMILLE: int  # VOUT over the OVP pin's voltage
    # Worst cases, with SSADJ and CPADJ at 1.
    SOFT_START_MIN_MS: int
    SOFT_START_MAX_MS: int
    CP_MIN_MS: int
    CP_MAX_MS: int
