"""BD9423EFV: six strings, set up over I2C, with one FAIL line and no status register."""

from ..protection import (
    ALL_STRINGS,
    EARLY,
    FAIL,
    LATCHED,
    LATE,
    LED_OPEN,
    LED_SHORT,
    NO_LINE,
    NOTHING,
    OCP,
    OTHER_STRINGS,
    OVP,
    SCP,
    SELF_CLEARING,
    UVLO,
    Protection,
)
from . import Chip
from .bd9423_bus import Registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Bd9423Config, Port, Report, Steps

# Section 3.2: FAIL_MODE low
LATCH_PROTECTIONS = (
    Protection(LED_OPEN, FAIL, LATCHED, OTHER_STRINGS, LATE),
    Protection(LED_SHORT, FAIL, LATCHED, OTHER_STRINGS, LATE),
    Protection(UVLO, FAIL, SELF_CLEARING, NOTHING),
    Protection(OVP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
    Protection(SCP, FAIL, LATCHED, NOTHING, EARLY | LATE),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
)

# Section 3.3: FAIL_MODE high. The IC stops no string by itself.
ONE_SHOT_PROTECTIONS = (
    Protection(LED_OPEN, FAIL, SELF_CLEARING, ALL_STRINGS, EARLY | LATE),  # early through OVP
    Protection(LED_SHORT, FAIL, SELF_CLEARING, ALL_STRINGS, LATE),
    Protection(UVLO, FAIL, SELF_CLEARING, NOTHING),
    Protection(OVP, FAIL, SELF_CLEARING, ALL_STRINGS),
    Protection(SCP, FAIL, SELF_CLEARING, ALL_STRINGS),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
)

_WAKE_MS = 2  # from STB until REG9V is up and FAIL means something; the datasheet has no figure


class Driver(Chip):
    MIN_HIGH_NS = 1000  # section 1.8: the current may take 760 ns to rise and 280 ns to fall
    MIN_LOW_NS = 157  # section 1.10
    ADIM_MAX_HZ = 20_000  # section 1.10

    config: "Bd9423Config"

    def __init__(self, port: "Port") -> None:
        config: Bd9423Config = port.config  # type: ignore[assignment]
        if config.SETTINGS["LEDPHASE"] > 1 or config.PWM_HZ <= 20_000:
            self.MAX_HZ = 20_000  # section 1.14.1 gives both 20 and 25 kHz for phase shift
        super().__init__(port)
        self.protections = ONE_SHOT_PROTECTIONS if config.ONE_SHOT else LATCH_PROTECTIONS
        self.watch_ms = 0 if config.ONE_SHOT else 10
        self.settings = dict(config.SETTINGS)
        self.registers = Registers(port.bus("sda", "scl"))

    def write_registers(self) -> None:
        for name, value in self.settings.items():
            self.registers.set(name, value)
        self.registers.set("LEDDIS", ~self.strings & 0x3F)
        self.registers.write()

    # Sections 3.8.1 and 3.8.2: registers, ADIM_P, STB, and only then PWM.

    def _before_enable(self) -> "Steps":
        config = self.config
        settings = self.settings
        self.earliest_ms = config.SOFT_START_MIN_MS * settings["SSADJ"] // 1000
        if not config.ONE_SHOT:
            self.earliest_ms += config.CP_MIN_MS * settings["CPADJ"] // 1000
        self.settle_ms = config.SOFT_START_MAX_MS * settings["SSADJ"] // 1000 + self.period_ms
        yield 2  # DVDD may have come up with the MCU
        self.write_registers()

    def _after_enable(self) -> "Steps":
        yield _WAKE_MS + self.config.FILTER_US // 1000
        self.lines.cut_enable(bool(self.config.ONE_SHOT))
        self._require_released()

    def read_fields(self, name: "str | None") -> "Report":
        from .bd9423_shell import read_fields

        return read_fields(self, name)

    def write_field(self, name: str, text: str) -> None:
        from .bd9423_shell import write_field

        write_field(self, name, text)
