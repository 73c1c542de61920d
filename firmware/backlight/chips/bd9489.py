"""BD9489F: one string and no FAIL pin. RT falls to 0 V at latch-off, and a FET can pass that on."""

from ..curve import lightness
from ..fixed import ONE
from ..protection import (
    ALL_STRINGS,
    FAIL,
    FAIL_WIRE,
    LATCHED,
    LATE,
    LED_OCP,
    LED_OPEN,
    LED_SHORT,
    NO_LINE,
    NOTHING,
    OCP,
    OVER_BOOST,
    OVP,
    RT_PIN,
    RUNNING,
    SELF_CLEARING,
    UVLO,
    Protection,
)
from . import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Bd9489Config, Port, Steps

_WAKE_MS = 5  # 15 mA brings 10 uF on REG58 to its 2.6 V in under 2 ms

# Sections 2.6 and 2.7
PROTECTIONS = (
    Protection(OVER_BOOST, FAIL, LATCHED, NOTHING, LATE),
    Protection(LED_OCP, FAIL, LATCHED, NOTHING),
    Protection(RT_PIN, FAIL, SELF_CLEARING, NOTHING),  # shorted to ground
    Protection(RT_PIN, NO_LINE, SELF_CLEARING, NOTHING),  # shorted high
    Protection(UVLO, NO_LINE, SELF_CLEARING, NOTHING),  # the pin, REG58 and VCC alike
    Protection(OVP, FAIL, LATCHED, NOTHING),
    Protection(OCP, NO_LINE, SELF_CLEARING, ALL_STRINGS),  # pulse by pulse
    Protection(OCP, FAIL, LATCHED, NOTHING, RUNNING),  # CS is only read while GATE pulses
    # Not in the tables. An open string ends in OVP or FBMAX, and shorted LEDs in LED OCP.
    Protection(LED_OPEN, FAIL, LATCHED, NOTHING, RUNNING),
    Protection(LED_SHORT, FAIL, LATCHED, NOTHING, RUNNING),
    Protection(UVLO, FAIL, SELF_CLEARING, NOTHING),  # RT falls when VCC or REG58 is gone altogether
)
# The MCU's pull-up makes a cut wire read high.
_CUT_WIRE = Protection(FAIL_WIRE, FAIL, SELF_CLEARING, ALL_STRINGS)


class Driver(Chip):
    MIN_HZ = 90  # section 1.5
    MAX_HZ = 2_000

    watch_ms = 10
    config: "Bd9489Config"
    protections: "tuple[Protection, ...]" = PROTECTIONS

    def __init__(self, port: "Port") -> None:
        config: Bd9489Config = port.config  # type: ignore[assignment]
        self.ACTIVE = config.FAIL_ACTIVE
        if self.ACTIVE:
            self.protections = PROTECTIONS + (_CUT_WIRE,)
        self.MIN_HIGH_NS = config.CLOCK_NS  # no limit is given; a pulse needs one GATE cycle
        super().__init__(port)
        self.earliest_ms = config.SOFT_START_MIN_MS + config.CP_MIN_MS
        self.settle_ms = config.SOFT_START_MAX_MS + self.period_ms
        self.stop_level = lightness(ONE * config.DISCHARGE_PPM // 1_000_000)

    def _after_enable(self) -> "Steps":
        yield _WAKE_MS + self.filter_ms
        self._require_released()

    def disable(self) -> "Steps":
        """Section 3.2.2: PWM runs on after STB, so that the string discharges VOUT."""
        self._en.value(0)
        try:
            yield self.config.DISCHARGE_MS
        finally:
            self.cut()

    def _undetected(self) -> "tuple[str, ...]":
        return (OVER_BOOST,) if self.pulses.high_ns() < 4 * self.config.CLOCK_NS else ()
