"""BD82A26MUF-M: six strings and two FAIL lines."""

from ..protection import (
    ALL_STRINGS,
    BOTH,
    CLEARED,
    COOLS_DOWN,
    DARK,
    FAIL1,
    FAIL2,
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
    THERMAL_WARNING,
    UVLO,
    Protection,
)
from .synced import TWO_LINES, SyncedChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Bd82a26Config, Port, Steps

_COUNTER_MIN_MS = 10  # every 13.1 ms counter runs for 10.5 to 15.7 ms
_COUNTER_MAX_MS = 16
_PRE_BOOST_MS = 30  # the datasheet has no figure
_SHORT_PULSE_NS = 20_000  # Description of Blocks 18.8

# Description of Blocks 18. A die hot enough to shut down is past its warning too, and an open or
# grounded string drives VOUT to OVP: hence `also`.
PROTECTIONS = (
    Protection(UVLO, NO_LINE, SELF_CLEARING, NOTHING),
    Protection(THERMAL_SHUTDOWN, FAIL2, COOLS_DOWN, NOTHING, also=FAIL1),
    Protection(THERMAL_WARNING, FAIL1, COOLS_DOWN, ALL_STRINGS),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),
    Protection(OVP, FAIL1, SELF_CLEARING, ALL_STRINGS),
    Protection(LED_OPEN, FAIL2, LATCHED, OTHER_STRINGS, RUNNING, also=FAIL1),
    Protection(LED_SHORT, FAIL2, LATCHED, OTHER_STRINGS, LATE),
    Protection(SCP, FAIL2, LATCHED, NOTHING, RUNNING, also=FAIL1),
    Protection(INPUT_OCP, FAIL2, SELF_CLEARING, NOTHING, least_us=_COUNTER_MIN_MS * 1000),
    Protection(ISET_SHORT, FAIL2, SELF_CLEARING, NOTHING),
    Protection(OVP_PIN, BOTH, LATCHED, NOTHING, DARK),
)

# When one of these ends the IC starts again by itself, and that pre-boost may show on FAIL1.
RESTART_PROTECTIONS = (
    Protection(INPUT_OCP, FAIL2, RESTARTS, NOTHING, RUNNING, also=FAIL1),
    Protection(ISET_SHORT, FAIL2, RESTARTS, NOTHING, RUNNING, also=FAIL1),
    Protection(UVLO, FAIL1, CLEARED, NOTHING, RUNNING),
    Protection(THERMAL_SHUTDOWN, FAIL1, CLEARED, NOTHING, RUNNING),
)

# Pull-ups on REG50 fall with it (18.1 and 18.3).
REG_PROTECTIONS = (
    Protection(UVLO, BOTH, SELF_CLEARING, NOTHING),
    Protection(THERMAL_SHUTDOWN, BOTH, COOLS_DOWN, NOTHING),
)


class Driver(SyncedChip):
    MIN_HIGH_NS = MIN_LOW_NS = 500  # Functional Descriptions 1.2.1
    STEP_NS = 250
    LINES = TWO_LINES
    BLANKED = FAIL1  # pre-boost runs up to the OVP threshold (3.2), which may show

    watch_ms = 2 * _COUNTER_MAX_MS + 2  # two rounds of the input OCP's retry
    earliest_ms = _COUNTER_MIN_MS

    config: "Bd82a26Config"

    def __init__(self, port: "Port") -> None:
        config: Bd82a26Config = port.config  # type: ignore[assignment]
        if config.PHASE_DELAY:
            self.MAX_HZ = 10_000  # Functional Descriptions 1.3
        super().__init__(port)
        self.protections = PROTECTIONS + RESTART_PROTECTIONS
        if config.FAIL_ON_REG:
            self.protections += REG_PROTECTIONS
        if config.DIMSEL_PERMILLE:
            self.pulses.forbid_band(config.DIMSEL_PERMILLE, 500)  # 1.2.2
        self.rest_ms = max(self.rest_ms, config.DISCHARGE_MS)
        # 3.1 to 3.3: pre-boost waits for up to four PWM edges, or for a counter at 100 %.
        self.settle_ms = max(5 * self.period_ms, _COUNTER_MAX_MS + self.period_ms) + _PRE_BOOST_MS
        self.blank_ms = self.settle_ms + config.OVP_RELEASE_MS

    def _after_enable(self) -> "Steps":
        yield _COUNTER_MAX_MS + 2 + self.filter_ms  # self-diagnosis, once REG50 has risen
        self._require_released()

    def _undetected(self) -> "tuple[str, ...]":
        lit_ns = self.pulses.high_ns() * 1000 // (self.config.DIMSEL_PERMILLE or 1000)
        # Note 3 of the table: a short shows only beside another channel that is in regulation.
        alone = not self.strings & self.strings - 1
        return (LED_SHORT,) if alone or lit_ns < _SHORT_PULSE_NS else ()
