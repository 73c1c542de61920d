"""The keys of a BD9423 profile."""

from typing import Annotated, Literal

from pydantic import PlainValidator

from backlight.chips.bd9423_fields import FIELDS

from ...profile import sections
from ...profile.fields import (
    Amps,
    Farads,
    Henries,
    Hertz,
    Ohms,
    Seconds,
    Volts,
    choice,
    count,
    quantity,
)
from ...profile.model import Profile
from ...profile.rules import either
from .. import boost
from ..automotive import ThetaJa

REGISTERS = "(datasheet section 1.13)"


def steps_of(field: str, scale: float) -> dict[int, float]:
    """What each of a field's values comes to on this board. Zero is "pin" or "off", not a step."""
    return {value: value / 1000 * scale for value in FIELDS[field].values or () if value}


def _multiplier(field: str, *words: str) -> PlainValidator:
    steps = {f"{step:g}": step for step in sorted(steps_of(field, 1).values())}

    def validate(value: object) -> float | str:
        text = f"{value:g}" if isinstance(value, float) else str(value).lower()
        if text in words:
            return text
        if text not in steps:
            choices = either([*(f'"{word}"' for word in words), *steps])
            raise ValueError(f"must be {choices} {REGISTERS}")
        return steps[text]

    return PlainValidator(validate)


class Settings(sections.ChipSection):
    fail_mode: Annotated[str, choice("latch", "one-shot")]
    ovp: Volts
    short_detect: Annotated[float | Literal["pin"], quantity("V", 4, 15, "1.13", ("pin",))]
    led_lv: Annotated[float | Literal["pin"] | None, quantity("V", 0.3, 1, "1.13", ("pin",))] = None
    phases: Annotated[int, count(1, 6, "1.13")] = 1
    switching_frequency: Hertz | None = None
    soft_start: Seconds | None = None
    cp_time: Seconds | None = None
    soft_on: Annotated[float | Literal["off"], _multiplier("SFTONT", "off")] = "off"
    soft_off: Annotated[float | None, _multiplier("SFTOFFT")] = None
    fb_current: Amps | None = None
    adim_gain: Annotated[float | None, _multiplier("ADIMGAIN")] = None


class Parts(sections.Parts):
    r_rt: Annotated[float, quantity("ohm", 12e3, 150e3, "1.11")]
    r_s: Ohms
    c_ss: Annotated[float, quantity("F", 1e-9, 1e-6, "1.11")]
    c_cp: Annotated[float, quantity("F", 1e-9, 2.7e-6, "1.11")]
    r_ovp_top: Ohms
    r_ovp_bottom: Ohms
    c_adim: Farads = 470e-9
    c_out: Farads | None = None
    r_uvlo_top: Ohms | None = None
    r_uvlo_bottom: Ohms | None = None
    r_fail: Ohms | None = None
    r_cs: Ohms | None = None
    l: Henries | None = None  # noqa: E741
    r_esr: Ohms | None = None
    r_comp: Ohms | None = None
    c_comp: Farads | None = None
    i_rated: Amps | None = None
    theta_ja: ThetaJa = None
    c_vcc: Annotated[float | None, quantity("F", 1e-6, 10e-6, "1.11")] = None
    c_reg: Annotated[float | None, quantity("F", 1e-6, 10e-6, "1.11")] = None
    c_dvdd: Annotated[float | None, quantity("F", 47e-9, 1e-6, "1.11")] = None

    @property
    def ovp_ratio(self) -> float:
        return 1 + self.r_ovp_top / self.r_ovp_bottom

    @property
    def rt_hz(self) -> float:
        return 2e10 / self.r_rt  # section 3.5.5


class Supply(boost.Supply):
    vcc: Annotated[float | None, quantity("V", 9, 35, "1.10")] = None
    adim: Annotated[float | None, quantity("V", 0.2, 2.5, "1.10")] = None
    lsp: Annotated[float | None, quantity("V", 0.8, 3, "1.10")] = None
    led_lv: Annotated[float | None, quantity("V", 0.3, 1.8, "1.10")] = None


Board = Profile[Settings, Parts, Supply]


def standalone(board: Board) -> bool:
    """Section 3.1.2: DVDD, SDA and SCL are grounded. Half a bus is a mistake, not this."""
    return not board.pins.keys() & {"sda", "scl"}
