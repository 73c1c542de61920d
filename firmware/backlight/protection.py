"""A datasheet's protection table as data, and naming a fault from what the pins showed."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

LED_OPEN = "led_open"
LED_SHORT = "led_short"
SCP = "scp"
OVP = "ovp"
OCP = "ocp"
UVLO = "uvlo"
BUS = "bus"

# Lines, as bits
NO_LINE = 0
FAIL = 1

# How the line behaved, as bits
HELD = 1
CLEARED = 2
PULSED = 4
UNWATCHED = HELD | CLEARED | PULSED

# How a protection ends: the behaviours that it can show
LATCHED = HELD
SELF_CLEARING = HELD | CLEARED | PULSED

# What the IC leaves lit
NOTHING = 0
OTHER_STRINGS = 1
ALL_STRINGS = 2

# When, as bits
DARK = 1  # EN is high and PWM has not started
EARLY = 2  # PWM runs, but the IC's detection timers cannot have run out yet
LATE = 4
ALWAYS = DARK | EARLY | LATE


class Protection:
    """One row: the cause, the lines it pulls low, how it ends, what stays lit, when it can act."""

    def __init__(self, cause: str, lines: int, ending: int, lit: int, when: int = ALWAYS) -> None:
        self.cause = cause
        self.lines = lines
        self.ending = ending
        self.lit = lit
        self.when = when


class FaultError(Exception):
    """A sequence cannot go on. The arguments are the causes that fit."""


def fitting(
    table: "Iterable[Protection]", lines: int, behaviour: int, when: int
) -> list[Protection]:
    """The rows that explain an observation."""
    return [
        row for row in table if row.lines == lines and row.ending & behaviour and row.when & when
    ]


def causes_of(rows: "Iterable[Protection]") -> list[str]:
    causes: list[str] = []
    for row in rows:
        if row.cause not in causes:
            causes.append(row.cause)
    return causes


def string_numbers(mask: int) -> list[int]:
    return [bit + 1 for bit in range(12) if mask >> bit & 1]
