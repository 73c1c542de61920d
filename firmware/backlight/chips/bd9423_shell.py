"""The `reg` command: BD9423EFV fields as people read and type them. Loaded on first use."""

from ..parse import decimal, nearest, split_unit
from ..protection import FaultError, string_numbers
from .bd9423_bus import EVERY_REGISTER, SOFT_ON_OFF
from .bd9423_fields import COUNT, FIELDS, FLAG, INITIAL, MILLIVOLTS, STRINGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Report
    from .bd9423 import Driver
    from .bd9423_fields import Field

_NO_ANSWER = "the BD9423 does not answer correctly; check DVDD, SDA and SCL"


def read_fields(chip: "Driver", name: "str | None") -> "Report":
    fields = [_field(name)] if name else FIELDS.values()
    report = {}
    for index, registers in enumerate(chip.ics):
        try:
            image = registers.read() if chip.powered else registers.intended
        except FaultError:
            raise ValueError(_NO_ANSWER) from None
        for field in fields:
            report["slave." * index + field.name] = _show(chip, field, field.read(image))
    return report


def write_field(chip: "Driver", name: str, text: str) -> None:
    field = _field(name)
    name = field.name
    if name not in chip.config.SETTINGS:
        raise ValueError(f"{name} belongs to the supervisor and is read-only here")
    value = _parse(chip, field, text)
    settings = dict(chip.settings)
    settings[name] = value
    _check(chip, settings)
    if field.sequence == INITIAL and not chip.standing_by:
        raise ValueError(f"{name} is set before STB rises (section 1.13); use `off` first")
    before, chip.settings = chip.settings, settings
    _intend(chip, name)
    try:
        if chip.powered:
            chip.write_registers(EVERY_REGISTER if chip.standing_by else SOFT_ON_OFF)
    except FaultError:
        chip.settings = before
        _intend(chip, name)
        raise ValueError(_NO_ANSWER) from None


def _intend(chip: "Driver", name: str) -> None:
    if chip.standing_by:
        chip.load_registers(chip.strings)
    else:  # STB may be high for a look at the supply, with settings that must stay
        for registers in chip.ics:
            registers.set(name, chip.settings[name])


def _field(name: str) -> "Field":
    name = name.upper()
    if name not in FIELDS:
        raise ValueError(f"no field {name}; the nearest is {nearest(name, FIELDS)}")
    return FIELDS[name]


def _thousandths(chip: "Driver", field: "Field", value: int) -> int:
    """A value in thousandths of the unit that it is shown in."""
    if field.name == "OVPSET":
        return value * chip.config.OVP_RATIO_PERMILLE // 1000  # at VOUT, as in the profile
    if field.name == "FOSC":
        return value * chip.config.RT_HZ // 1000
    return value * 1000 if field.unit == COUNT else value


def _unit(field: "Field") -> str:
    if field.name == "FOSC":
        return "kHz"
    return "V" if field.unit == MILLIVOLTS else "" if field.unit == COUNT else "x"


def _show(chip: "Driver", field: "Field", value: "int | None") -> object:
    if value is None:
        return "undefined"
    if field.unit == STRINGS:
        return string_numbers(value)
    if field.unit in (FLAG, COUNT):
        return value
    if value == 0:
        return "pin" if field.unit == MILLIVOLTS else "off"
    value = _thousandths(chip, field, value)
    return f"{value // 1000}.{value % 1000:03d}".rstrip("0").rstrip(".") + _unit(field)


def _parse(chip: "Driver", field: "Field", text: str) -> int:
    values = sorted(set(field.values or ()))
    number, unit = split_unit(text.lower())
    asked = decimal(number, 3) if unit in ("", _unit(field).lower()) else None
    # Section 1.13 prints the OVP steps rounded to whole volts.
    slack = 500 if field.name == "OVPSET" else 0
    for value in values:
        if not value:
            if text.lower() == _show(chip, field, 0):
                return 0
        elif asked is not None and abs(_thousandths(chip, field, value) - asked) <= slack:
            return value
    choices = ", ".join(str(_show(chip, field, value)) for value in values)
    raise ValueError(f"{field.name} cannot be '{text}'; it takes {choices}")


def _check(chip: "Driver", settings: dict[str, int]) -> None:
    config = chip.config
    profile = config.SETTINGS
    if not 50_000 <= config.RT_HZ * settings["FOSC"] // 1000 <= 1_250_000:
        raise ValueError("the switching frequency is 50 to 1250 kHz (section 1.10)")
    if settings["LEDPHASE"] > 1 and config.PWM_HZ > 20_000:
        raise ValueError("phase shift needs PWM at 20 kHz or less (section 1.14.1)")
    if settings["SFTONT"] and settings["SFTOFFT"] > settings["SFTONT"]:
        raise ValueError("the IC would shorten SFTOFFT to SFTONT (section 1.13)")
    for name in ("ADIMGAIN", "OVPSET"):
        if settings[name] > profile[name]:
            limit = _show(chip, FIELDS[name], profile[name])
            raise ValueError(f"{name} may not exceed the profile's {limit}, which guards the panel")
    for name in ("LSPSET", "LEDLVSET"):
        if profile[name] and not settings[name]:
            raise ValueError(f"the profile puts no voltage on the pin that {name} would use")
