"""A datasheet's protection table as data, and naming a fault from what the pins showed."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

LED_OPEN = "led_open"
LED_SHORT = "led_short"
LED_OCP = "led_ocp"
SCP = "scp"
OVP = "ovp"
OCP = "ocp"
INPUT_OCP = "input_ocp"
OVER_BOOST = "over_boost"
UVLO = "uvlo"
THERMAL_WARNING = "thermal_warning"
THERMAL_SHUTDOWN = "thermal_shutdown"
ISET_SHORT = "iset_short"
OVP_PIN = "ovp_pin"
RT_PIN = "rt_pin"
FAIL_WIRE = "fail_wire"
BUS = "bus"
REGISTER_LOSS = "register_loss"
WATCHDOG = "watchdog"

# Lines, as bits
NO_LINE = 0
FAIL = FAIL1 = 1
FAIL2 = 2
BOTH = FAIL1 | FAIL2

# What a line did while it was watched, as bits
HELD = 1  # it ended low
CLEARED = 2  # it went low once, and came back
PULSED = 4  # it went low more than once

# How a protection ends: the behaviours that it can show
LATCHED = HELD
SELF_CLEARING = HELD | CLEARED | PULSED
COOLS_DOWN = HELD | CLEARED  # a die cannot cross its hysteresis twice within a watch
RESTARTS = CLEARED | PULSED  # it shows only as the self-test pulse of the restart that follows

# What the IC leaves lit
NOTHING = 0
OTHER_STRINGS = 1
ALL_STRINGS = 2

# When, as bits
DARK = 1  # EN is high and PWM has not started
EARLY = 2  # PWM runs, but the IC's detection timers cannot have run out yet
LATE = 4
RUNNING = EARLY | LATE
ALWAYS = DARK | RUNNING


class Protection:
    """One row: the cause, the lines it pulls low, how it ends, what stays lit, when it can act.

    `also` has the lines that may be low as a side effect. `least_us` is its shortest pulse.
    """

    def __init__(
        self,
        cause: str,
        lines: int,
        ending: int,
        lit: int,
        when: int = ALWAYS,
        *,
        also: int = NO_LINE,
        least_us: int = 0,
    ) -> None:
        self.cause = cause
        self.lines = lines
        self.ending = ending
        self.lit = lit
        self.when = when
        self.also = also
        self.least_us = least_us


class FaultError(Exception):
    """A sequence cannot go on. The arguments are the causes that fit."""


class Observation:
    """Masks of the lines that went low, that ended low, and that went low more than once."""

    def __init__(self, lines: int, held: int, pulsed: int, when: int, width_us: int = 0) -> None:
        self.lines = lines
        self.held = held
        self.pulsed = pulsed
        self.when = when
        self.width_us = width_us  # of the last pulse to end; 0 if it is not known
        self.excused = NO_LINE  # low as well, but perhaps for a reason of their own

    def behaviour(self, mask: int = BOTH) -> int:
        return (HELD if mask & self.held else 0) | (PULSED if mask & self.pulsed else 0) or CLEARED

    def allows(self, row: Protection) -> bool:
        behaviour = self.behaviour(row.lines or row.also)
        # Something else may have pulsed the line before a latch took it, but heat cannot chatter.
        fits = 0 if row.ending == COOLS_DOWN and behaviour & PULSED else row.ending & behaviour
        too_short = not fits & HELD and 0 < self.width_us < row.least_us
        return bool(fits and row.when & self.when) and not too_short


def fitting(table: "tuple[Protection, ...]", seen: Observation) -> list[Protection]:
    """The rows that explain an observation."""
    lines = seen.lines
    able = [row for row in table if (row.lines | row.also) & lines]
    timely = [row for row in able if not row.lines & ~(lines | seen.excused) and seen.allows(row)]
    alone = [row for row in timely if not lines & ~(row.lines | row.also)]
    # Failing a single cause, two came together. Failing that, the line did what no row does.
    return alone or timely or able


def causes_of(rows: "Iterable[Protection]") -> list[str]:
    causes: list[str] = []
    for row in rows:
        if row.cause not in causes:
            causes.append(row.cause)
    return causes


def string_numbers(mask: int) -> list[int]:
    return [bit + 1 for bit in range(12) if mask >> bit & 1]
