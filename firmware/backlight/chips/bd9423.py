"""BD9423EFV: six strings, set up over I2C, with one FAIL line and no status register."""

from ..protection import (
    ALL_STRINGS,
    BUS,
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
    RUNNING,
    SCP,
    SELF_CLEARING,
    UVLO,
    FaultError,
    Protection,
    string_numbers,
)
from . import Chip
from .bd9423_bus import EVERY_REGISTER, Registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._types import Bd9423Config, Port, Report, Steps
    from ..diagnosis import Prober
    from .bd9423_bus import Spans

# Section 3.2: FAIL_MODE low
LATCH_PROTECTIONS = (
    Protection(LED_OPEN, FAIL, LATCHED, OTHER_STRINGS, LATE),
    Protection(LED_SHORT, FAIL, LATCHED, OTHER_STRINGS, LATE),
    Protection(UVLO, FAIL, SELF_CLEARING, NOTHING),
    Protection(OVP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
    Protection(SCP, FAIL, LATCHED, NOTHING, RUNNING),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
)

# Section 3.3: FAIL_MODE high. The IC stops no string by itself.
ONE_SHOT_PROTECTIONS = (
    Protection(LED_OPEN, FAIL, SELF_CLEARING, ALL_STRINGS, RUNNING),  # early through OVP
    Protection(LED_SHORT, FAIL, SELF_CLEARING, ALL_STRINGS, LATE),
    Protection(UVLO, FAIL, SELF_CLEARING, NOTHING),
    Protection(OVP, FAIL, SELF_CLEARING, ALL_STRINGS),
    Protection(SCP, FAIL, SELF_CLEARING, ALL_STRINGS),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
)

_BUSES = (("sda", "scl"), ("sda2", "scl2"))
_SUPPLY_MS = 2  # section 3.8.1 asks for 1 ms after DVDD, which may have come up with the MCU
_RESET_US = 200  # ten of the slowest switching clocks; the datasheet has no figure for FAIL_RST
_WAKE_MS = 2  # from STB until REG9V is up and FAIL means something; the datasheet has no figure


class Driver(Chip):
    MIN_HIGH_NS = 1000  # section 1.8: the current may take 760 ns to rise and 280 ns to fall
    MIN_LOW_NS = 157  # section 1.10
    ADIM_MAX_HZ = 20_000  # section 1.10

    config: "Bd9423Config"

    def __init__(self, port: "Port") -> None:
        config: Bd9423Config = port.config  # type: ignore[assignment]
        pins = config.PINS
        if "sda" not in pins:  # section 2.1, pin 21: without DVDD, PWM drives the sinks directly
            self.MIN_HZ = 50
        elif config.PWM_HZ <= 20_000:
            self.MAX_HZ = 20_000  # section 1.14.1 gives both 20 and 25 kHz for phase shift
        super().__init__(port)
        self.protections = ONE_SHOT_PROTECTIONS if config.ONE_SHOT else LATCH_PROTECTIONS
        self.watch_ms = 0 if config.ONE_SHOT else 10
        self.settings = dict(config.SETTINGS)
        # The master, then the slave. They share an address, so each has a bus of its own.
        self.ics = [Registers(port.bus(sda, scl)) for sda, scl in _BUSES if sda in pins]
        self._dvdd = port.output("dvdd_en") if "dvdd_en" in pins else None
        self._fail_rst = port.output("fail_rst") if "fail_rst" in pins else None
        self.powered = not self._dvdd
        if self.ics:
            self.answerable = (LED_OPEN, LED_SHORT, SCP, UVLO)
            self.keeps_running = False  # diagnosis does better
        self.load_registers(self.strings)

    def load_registers(self, strings: int) -> None:
        """Intend the settings for running these strings, with nothing masked."""
        for index, registers in enumerate(self.ics):
            registers.load(self.settings)
            registers.load({"FAILSORST": 0, "LOPMSK": 0, "LSPMSK": 0})
            registers.set("LEDPHASE", self._phases(strings, index))
            registers.set("MSTSLVSEL", len(self.ics) - 1)
            registers.set("MSTSLVSFT", index)
        self.set_strings("LEDDIS", ~strings)

    def _phases(self, strings: int, index: int) -> int:
        """Once strings are dropped, no more phases than there are strings to fill them."""
        phases = self.settings["LEDPHASE"]
        if (strings ^ self.config.STRINGS) >> 6 * index & 0x3F:
            return max(1, min(phases, len(string_numbers(strings >> 6 * index & 0x3F))))
        return phases

    def set_strings(self, field: str, mask: int) -> None:
        for index, registers in enumerate(self.ics):
            registers.set(field, mask >> 6 * index & 0x3F)

    def write_registers(self, spans: "Spans" = EVERY_REGISTER) -> None:
        for registers in self.ics:
            registers.write(spans)

    def restore(self) -> None:
        """Back to the normal settings: now if the bus allows, or else at the next `repair`."""
        self.load_registers(self.strings)
        self.repair()

    def audit(self) -> bool:
        for registers in self.ics:  # noqa: SIM110 (a generator would allocate)
            if registers.read() != registers.intended:
                return True
        return False

    def repair(self) -> bool:
        lost = False
        for registers in self.ics:
            try:
                if self.powered and not (
                    registers.written and registers.read() == registers.intended
                ):
                    was_written = registers.written
                    registers.write()
                    lost = lost or was_written
            except FaultError:
                pass  # the board may have no power; a start would tell
        return lost

    def configured(self) -> bool:
        return not self.powered or all(registers.written for registers in self.ics)

    def prober(self, level: "Callable[[], int]") -> "Prober":
        from .bd9423_probe import Bd9423Prober

        return Bd9423Prober(self._port, self, level)

    # Sections 3.8.1 and 3.8.2: DVDD, registers, ADIM_P, STB, and only then PWM.

    def stand_by(self) -> "Steps":
        """A reset of the MCU may have left a diagnosis's masks behind."""
        yield _SUPPLY_MS
        self.restore()

    def _before_enable(self) -> "Steps":
        config = self.config
        settings = self.settings
        self.earliest_ms = config.SOFT_START_MIN_MS * settings["SSADJ"] // 1000
        if not config.ONE_SHOT:
            self.earliest_ms += config.CP_MIN_MS * settings["CPADJ"] // 1000
        self.settle_ms = config.SOFT_START_MAX_MS * settings["SSADJ"] // 1000 + self.period_ms
        self.load_registers(self.strings)
        if self._dvdd:
            self._dvdd.value(1)
        yield _SUPPLY_MS
        self.powered = True
        try:
            self.write_registers()
        except FaultError:
            if self._dvdd:
                raise FaultError(BUS, UVLO) from None  # a switched DVDD is fed from VCC
            raise

    def _after_enable(self) -> "Steps":
        yield _WAKE_MS + self.filter_ms
        self.lines.cut_enable(bool(self.config.ONE_SHOT))
        self._require_released()

    def wake(self) -> "Steps":
        """STB high for a probe, which judges FAIL by itself."""
        self.raise_enable()
        yield _WAKE_MS + self.filter_ms
        self.lines.poll()
        self.lines.forget()

    def cut(self) -> None:
        super().cut()
        if self._dvdd:
            self._dvdd.value(0)
            self.powered = False

    def restarts_by_itself(self) -> bool:
        return self.pulses.counts < self.pulses.pwm.steps  # soft start waits for a PWM edge

    def unlatch(self) -> bool:
        if self._fail_rst:
            self._fail_rst.value(1)
            self._port.pause_us(_RESET_US)
            self._fail_rst.value(0)
        return bool(self._fail_rst)

    def detect_ns(self) -> int:
        """Four of the slowest switching clocks (sections 1.8 and 3.2.1), with RT 1 % high."""
        return 4_000_000_000_000 // (self.config.RT_HZ * 94 // 100 * self.settings["FOSC"]) + 1

    def _undetected(self) -> "tuple[str, ...]":
        spare_ns = self.pulses.high_ns() - self.detect_ns()
        if spare_ns < 0:
            return (LED_OPEN, LED_SHORT)
        for index in (0, 1):
            phases = self._phases(self.strings, index)
            reach = spare_ns * phases // self.pulses.pwm.period_ns  # in slots
            channels = string_numbers(self.strings >> 6 * index & 0x3F)
            # The figures of section 1.14 leave open whether a disabled channel keeps its slot.
            if _unwitnessed(channels, phases, reach) or _unwitnessed(
                list(range(len(channels))), phases, reach
            ):
                return (LED_SHORT,)
        return ()

    def read_fields(self, name: "str | None") -> "Report":
        from .bd9423_shell import read_fields

        return read_fields(self, name) if self.ics else super().read_fields(name)

    def write_field(self, name: str, text: str) -> None:
        from .bd9423_shell import write_field

        if not self.ics:
            super().write_field(name, text)
        write_field(self, name, text)


def _unwitnessed(slots: list[int], phases: int, reach: int) -> bool:
    """Section 3.8.5: a short shows only while another channel is on too."""
    for slot in slots:
        apart = [(other - slot) % phases for other in slots if other != slot]
        if not any(min(gap, phases - gap) <= reach for gap in apart):
            return True
    return False
