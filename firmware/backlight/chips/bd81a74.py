"""BD81A74EFV-M and BD81A74MUV-M: four strings and two FAIL lines, in any of three topologies."""

from ..protection import (
    ALL_STRINGS,
    BOTH,
    COOLS_DOWN,
    FAIL1,
    FAIL2,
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
    THERMAL_SHUTDOWN,
    UVLO,
    Protection,
)
from .synced import TWO_LINES, SyncedChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._types import Bd81a74Config, Port, Steps
    from ..diagnosis import Prober

_RESTART_MS = 2  # Timing Chart (Start-up and EN Restart)
_WAKE_MS = 3  # from EN until VREG is up and the flags are defined; the datasheet has no figure

# Table 2. The flags are undefined in UVLO. FAIL1 may or may not latch, so it is read as both. An
# open or grounded string drives VOUT to OVP, and a shorted output runs into OCP: hence `also`.
PROTECTIONS = (
    Protection(UVLO, NO_LINE, SELF_CLEARING, NOTHING, also=BOTH),
    Protection(THERMAL_SHUTDOWN, NO_LINE, COOLS_DOWN, NOTHING),
    Protection(OVP, FAIL1, SELF_CLEARING, ALL_STRINGS),
    Protection(OCP, FAIL1, SELF_CLEARING, ALL_STRINGS),
    Protection(SCP, FAIL2, LATCHED, NOTHING, RUNNING, also=FAIL1),
    Protection(LED_OPEN, FAIL2, LATCHED, OTHER_STRINGS, RUNNING, also=FAIL1),
    Protection(LED_SHORT, FAIL2, LATCHED, OTHER_STRINGS, LATE),
    # A shorted output shows as OCP long before the SCP counter runs out.
    Protection(SCP, FAIL1, SELF_CLEARING, NOTHING),
)
# With a fast oscillator the counters end within one watch: OVP makes every string look shorted, and
# OCP can starve them into SCP.
_FAST_COUNTERS = (
    Protection(OVP, BOTH, LATCHED, NOTHING, RUNNING),
    Protection(OCP, BOTH, LATCHED, NOTHING, RUNNING),
)


class Driver(SyncedChip):
    MAX_HZ = 20_000
    MIN_HIGH_NS = MIN_LOW_NS = 1000
    LINES = TWO_LINES

    config: "Bd81a74Config"
    protections: "tuple[Protection, ...]" = PROTECTIONS

    def __init__(self, port: "Port") -> None:
        super().__init__(port)
        config = self.config
        self.rest_ms = max(self.rest_ms, _RESTART_MS, config.DISCHARGE_MS)
        self.earliest_ms = config.TIMER_MIN_MS
        if self.earliest_ms < 2 * self.watch_ms:
            self.protections = PROTECTIONS + _FAST_COUNTERS
        self.settle_ms = config.SOFT_START_MAX_MS + self.period_ms
        self._leden = [
            (bit, port.output(role))
            for bit, role in ((1, "leden1"), (2, "leden2"))
            if role in config.PINS
        ]
        if self._leden and config.STRINGS > 1:
            self.answerable = (LED_OPEN, LED_SHORT)

    def can_select(self, strings: int) -> bool:
        """Whether the LEDEN pins that are wired can choose these strings."""
        strapped = 3 - sum(bit for bit, _ in self._leden)
        return not (_leden_code(strings) ^ _leden_code(self.config.STRINGS)) & strapped

    def prober(self, level: "Callable[[], int]") -> "Prober":
        from .bd81a74_probe import Bd81a74Prober

        return Bd81a74Prober(self._port, self, level)

    def _before_enable(self) -> "Steps":
        for bit, pin in self._leden:
            pin.value(int(bool(_leden_code(self.strings) & bit)))
        yield from super()._before_enable()

    def _after_enable(self) -> "Steps":
        yield _WAKE_MS + self.filter_ms
        self._require_released()

    def cut(self) -> None:
        super().cut()
        for _, pin in self._leden:
            pin.value(0)  # these pins are rated up to VREG, which is going

    def _undetected(self) -> "tuple[str, ...]":
        return (LED_SHORT,) if self.strings == 1 else ()  # the converter would follow its short


def _leden_code(strings: int) -> int:
    """Table 1: LEDEN2 and LEDEN1 count, in binary, the strings dropped from the top."""
    return 4 - bin(strings).count("1")
