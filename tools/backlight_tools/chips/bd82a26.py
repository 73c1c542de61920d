"""BD82A26MUF-M: its profile keys, and what it refuses."""

import math
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import PlainValidator

from ..profile.fields import Farads, Flag, Ohms, quantity
from ..profile.model import Profile
from ..profile.problems import RuleError
from ..profile.rules import either, require_range
from ..units import show
from . import Chip, ConfigValues, automotive, boost
from .adim import spread

_RANGES = "Recommended Operating Conditions"
_CONSTANTS = "Operating Conditions (External Constant Range)"
_CHANNELS = 6
_RT_CORRECTION = ((4e3, 0.888), (10e3, 0.958), (20e3, 0.985), (33.3e3, 1.0), (45e3, 1.004))  # 2.5
_SWITCH_OVER = {"12.5%": 0.125, "25%": 0.25, "50%": 0.5}
SYNC = automotive.SyncWindow(shares=(0.8, 1.0), hz=(200e3, 2420e3), section=_RANGES)
PULL_UP = automotive.PullUp((4.5, 5.5), on_ohms=2e3, section="Electrical Characteristics")
# The formula of section 2.12 names no current, so ten times its result is waited.
_DISCHARGE_S_PER_COULOMB = 10 * 3


def _dimsel(value: object) -> float | str:
    text = str(value).lower().replace(" ", "")
    if text != "off" and text not in _SWITCH_OVER:
        choices = either(f'"{word}"' for word in ("off", *_SWITCH_OVER))
        raise ValueError(f"must be {choices} (datasheet section 1.2.2)")
    return _SWITCH_OVER.get(text, text)


def _one_of(*numbers: int, section: str) -> PlainValidator:
    def validate(value: object) -> int:
        if type(value) is not int or value not in numbers:
            choices = either(map(str, numbers))
            raise ValueError(f"must be {choices}, unquoted (datasheet section {section})")
        return value

    return PlainValidator(validate)


class Settings(automotive.Settings):
    dimsel: Annotated[float | Literal["off"], PlainValidator(_dimsel)] = "off"
    phase_delay: Flag = False
    short_detect: Annotated[float, quantity("V", 4.5, 50, "2.3")] = 4.5
    additional_pulses: Annotated[int, _one_of(0, 2, 4, 8, 12, section="2.9")] = 0
    bundle: Annotated[int, _one_of(1, 2, 3, 4, 5, 6, section="1.6")] = 1


class Parts(automotive.Parts):
    r_rt: Annotated[float, quantity("ohm", 4e3, 45e3, _CONSTANTS)]
    r_iset: Annotated[float, quantity("ohm", 18e3, 50e3, "1.1")]
    r_ovp_top: Annotated[float, quantity("ohm", 300e3, 800e3, _CONSTANTS)]
    r_ovp_bottom: Annotated[float, quantity("ohm", 10e3, 20e3, _CONSTANTS)]
    c_out: Annotated[float, quantity("F", 20e-6, 100e-6, _CONSTANTS)]
    c_reg: Annotated[float, quantity("F", 1e-6, 4.7e-6, _CONSTANTS)] = 2.2e-6
    c_reg25: Farads | None = None
    c_pump: Farads | None = None
    c_flying: Farads | None = None
    r_csh: Ohms | None = None
    r_csl: Ohms | None = None
    c_vcc: Farads | None = None
    r_plset_top: Ohms | None = None
    r_plset_bottom: Ohms | None = None
    r_dimsel_top: Ohms | None = None
    r_dimsel_bottom: Ohms | None = None
    r_sht_top: Ohms | None = None
    r_sht_bottom: Ohms | None = None

    @property
    def rt_hz(self) -> float:
        ohms, spans = self.r_rt, list(pairwise(_RT_CORRECTION))
        (low, first), (high, last) = next((s for s in spans if ohms <= s[1][0]), spans[-1])
        return 1e10 / ohms * (first + (last - first) * (ohms - low) / (high - low))

    @property
    def led_pin_volts(self) -> float:
        return max(0.5, 15e3 / self.r_iset)  # fits the table of section 2.1


Board = Profile[Settings, Parts, automotive.Supply]


def _sync(board: Board) -> ConfigValues:
    return SYNC.config(board, board.parts.rt_hz)


def _vcc(board: Board) -> None:
    supply = board.supply
    require_range("supply.vin", supply.vin, "V", 5, 48, _RANGES, "VCC at the start")
    for key in ("vin_min", "vin_max"):
        if volts := getattr(supply, key):
            require_range(f"supply.{key}", volts, "V", 3, 48, _RANGES)


def _current(board: Board) -> None:
    bundle, wanted = board.chip.bundle, board.leds.current
    what = f"the current in each of {bundle} bundled pins" if bundle > 1 else ""
    require_range("leds.current", wanted / bundle, "A", 0.05, 2500 / 18e3, "1.1", what)
    amps = bundle * 2500 / board.parts.r_iset
    if abs(amps - wanted) > 0.02 * wanted:
        raise RuleError(
            "leds.current",
            f"parts.r_iset sets {show(amps, 'A')} (datasheet section 1.1); "
            f"give that, or fit {show(bundle * 2500 / wanted, 'ohm')}",
        )


def _bundles(board: Board) -> None:
    bundle = board.chip.bundle
    if bundle == 1:
        return
    if board.chip.phase_delay:
        raise RuleError(
            "chip.phase_delay",
            "bundled LED pins must switch together (datasheet section 1.6); ground the PD pin",
        )
    if board.leds.strings[-1] * bundle > _CHANNELS:
        raise RuleError(
            "leds.strings",
            f"{_CHANNELS} LED pins in bundles of {bundle} drive {_CHANNELS // bundle} at most "
            "(datasheet section 1.6)",
        )


def _pwm(board: Board) -> None:
    hz = board.dimming.frequency
    if board.chip.phase_delay:
        require_range("dimming.frequency", hz, "Hz", 100, 10e3, "1.3", "with phase delay, it")
    require_range("dimming.frequency", hz, "Hz", 100, 25e3, _RANGES)


def _least_pulse_clears_band(board: Board) -> None:
    if board.chip.dimsel != "off":
        centre = board.chip.dimsel / board.dimming.frequency
        # The margin is far wider than the band, as the MCU rounds both the period and the pulse.
        below = 0.99 * centre - 1e-6
        if board.dimming.min_pulse > below:
            raise RuleError(
                "dimming.min_pulse",
                f"must lie under DIMSEL's switch-over at {show(centre, 's')} "
                f"(datasheet section 1.2.2); use {show(below, 's')} or less",
            )


def _ovp(board: Board) -> None:
    ratio = board.parts.ovp_ratio
    if 1.05 * ratio >= 45:
        raise RuleError(
            "parts.r_ovp_top",
            f"every start boosts VOUT to as much as {show(1.05 * ratio, 'V')}, where it must stay "
            "under 45V (datasheet section 2.4); use a smaller resistor",
        )
    needed = boost.vout(board, board.parts.led_pin_volts)
    boost.ovp_clears_strings("parts.r_ovp_top", ratio, needed, "2.4", "use a larger resistor")


def _reach(board: Board) -> None:
    max_duty = 1 - 67e-9 * board.parts.rt_hz
    boost.reaches_strings(board, board.parts.led_pin_volts, max_duty, "2.13")
    ovp_volts, reach = board.parts.ovp_ratio, board.supply.vin / (1 - max_duty)
    if reach < ovp_volts:
        raise RuleError(
            "parts.r_rt",
            f"pre-boost must reach {show(ovp_volts, 'V')} and the greatest duty gives "
            f"{show(reach, 'V')} (datasheet section 3.2); switch more slowly",
        )


def _short(board: Board) -> None:
    level, pin_volts = board.chip.short_detect, board.parts.led_pin_volts
    boost.short_clears_spread(board, "chip.short_detect", level, pin_volts, "2.3")


def _sense_resistors(board: Board) -> None:
    parts = board.parts
    boost.ocp_clears_load(board, "parts.r_csl", parts.r_csl, 0.3, parts.led_pin_volts, "2.6")
    boost.ocp_clears_load(board, "parts.r_csh", parts.r_csh, 0.2, parts.led_pin_volts, "2.8")


def _config(board: Board) -> ConfigValues:
    parts, dimsel = board.parts, board.chip.dimsel
    farads = spread(parts.c_out, board.tolerances.capacitors)[1]
    ohms = spread(parts.r_ovp_top + parts.r_ovp_bottom, board.tolerances.resistors)[1]
    # The widest hysteresis under the lowest threshold takes longest to cross.
    release_s = ohms * farads * math.log(0.95 / (0.95 - 0.07))
    coulombs = farads * 1.05 * parts.ovp_ratio
    return {
        **_sync(board),
        **PULL_UP.config(board),
        "DIMSEL_PERMILLE": 0 if dimsel == "off" else round(dimsel * 1000),
        "PHASE_DELAY": int(board.chip.phase_delay),
        "OVP_RELEASE_MS": math.ceil(1000 * release_s),
        "DISCHARGE_MS": math.ceil(1000 * _DISCHARGE_S_PER_COULOMB * coulombs),
    }


CHIP = Chip(
    module="bd82a26",
    names={"BD82A26MUF-M": ("BD82A26", "BD82A26MUF")},
    channels=_CHANNELS,
    chip=Settings,
    parts=Parts,
    supply=automotive.Supply,
    required_pins=("en", "pwm", "fail1", "fail2"),
    optional_pins=("sync",),
    rules=(
        _sync,
        PULL_UP.config,
        _vcc,
        _current,
        _bundles,
        _pwm,
        _least_pulse_clears_band,
        _ovp,
        _reach,
        _short,
        _sense_resistors,
    ),
    config=_config,
)
