"""BD83A04EFV-M: four strings and one FAIL line, which it tests at every start."""

from ..protection import (
    ALL_STRINGS,
    COOLS_DOWN,
    DARK,
    FAIL,
    FAIL_WIRE,
    INPUT_OCP,
    ISET_SHORT,
    LATCHED,
    LATE,
    LED_OPEN,
    LED_SHORT,
    NO_LINE,
    NOTHING,
    OCP,
    OTHER_STRINGS,
    OVP,
    OVP_PIN,
    RESTARTS,
    RUNNING,
    SCP,
    SELF_CLEARING,
    THERMAL_SHUTDOWN,
    UVLO,
    FaultError,
    Protection,
)
from .synced import SyncedChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Port, Steps

_SELF_TEST_MAX_MS = 9  # tINICK is 5.34 to 8.90 ms; pre-boost takes as long again
_SELF_TEST_MIN_US = 5_000
_COUNTER_MIN_US = 2_500  # the 3.56 ms counter, at 2.67 ms
_SHORT_PULSE_NS = 20_000  # Description of Blocks 16.7

# Description of Blocks 16, and the checks of Function Descriptions 3.1
PROTECTIONS = (
    Protection(UVLO, NO_LINE, RESTARTS, NOTHING, also=FAIL, least_us=_SELF_TEST_MIN_US),
    Protection(THERMAL_SHUTDOWN, NO_LINE, RESTARTS, NOTHING, also=FAIL, least_us=_SELF_TEST_MIN_US),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
    Protection(OVP, FAIL, SELF_CLEARING, ALL_STRINGS),
    Protection(LED_OPEN, FAIL, LATCHED, OTHER_STRINGS, RUNNING),
    Protection(LED_SHORT, FAIL, LATCHED, OTHER_STRINGS, LATE),
    Protection(SCP, FAIL, LATCHED, NOTHING),
    Protection(INPUT_OCP, FAIL, SELF_CLEARING, NOTHING, least_us=_COUNTER_MIN_US),
    Protection(ISET_SHORT, FAIL, SELF_CLEARING, NOTHING),
    Protection(OVP_PIN, FAIL, LATCHED, NOTHING, DARK),
)

# A pull-up on REG falls with it (16.1 and 16.3).
REG_PROTECTIONS = (
    Protection(UVLO, FAIL, SELF_CLEARING, NOTHING),
    Protection(THERMAL_SHUTDOWN, FAIL, COOLS_DOWN, NOTHING),
)


class Driver(SyncedChip):
    MIN_HIGH_NS = MIN_LOW_NS = 500  # Function Descriptions 1.3

    earliest_ms = _COUNTER_MIN_US // 1000

    def __init__(self, port: "Port") -> None:
        super().__init__(port)
        self.protections = PROTECTIONS + (REG_PROTECTIONS if self.config.FAIL_ON_REG else ())
        self.settle_ms = self.period_ms + _SELF_TEST_MAX_MS

    def _after_enable(self) -> "Steps":
        """Function Descriptions 3.1.3: FAIL is low during self-diagnosis, so the wire is proved."""
        pulled_low = False
        began = self._port.ticks_ms()
        while self._port.since_ms(began) <= _SELF_TEST_MAX_MS + 2:  # REG has to rise first
            pulled_low = pulled_low or bool(self.lines.poll()) or self.lines.settling
            yield 1
        if self.lines.wired and not (pulled_low or self.lines.poll()):
            raise FaultError(FAIL_WIRE, UVLO, THERMAL_SHUTDOWN)
        self._require_released()

    def _undetected(self) -> "tuple[str, ...]":
        # Note 2 of the table: a short shows only beside another channel that is in regulation.
        alone = not self.strings & self.strings - 1
        return (LED_SHORT,) if alone or self.pulses.high_ns() < _SHORT_PULSE_NS else ()
