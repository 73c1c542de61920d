"""What to do about a fault: plain functions of the evidence and the history."""

from .protection import (
    ALL_STRINGS,
    BUS,
    CLEARED,
    HELD,
    LED_SHORT,
    OTHER_STRINGS,
    THERMAL_WARNING,
    UVLO,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ._types import Config
    from .faultlog import Fault
    from .protection import Observation, Protection

NOTE = "note"  # log it, and stay lit
DERATE = "derate"  # dim until the flag clears
RUN_ON = "run on"  # with the strings that the IC has left
RESTART = "restart"  # EN low, then retry or lock out

FORGIVE_MS = 30_000  # this long lit without a flag, and retries and strikes count afresh
STRIKES = 3  # flags that may clear by themselves before the next one counts as a fault
DERATE_MS = 1_000
RETRY_FADE_MS = 100  # at most, when the light comes back after a fault

_LONGEST_BACKOFF_MS = 60_000
_DERATE_FLOOR = 100_000  # 10 % lightness, which is 1 % of the power


def action(
    rows: "Sequence[Protection]", seen: "Observation", strikes: int, keep_running: bool
) -> str:
    if seen.behaviour() == CLEARED:
        return NOTE if strikes < STRIKES else RESTART
    harmless = all(row.lit == ALL_STRINGS for row in rows)
    if harmless and seen.held and any(row.cause == THERMAL_WARNING for row in rows):
        return DERATE
    # A latch never pulses. A line that does is an IC retrying into an overload.
    if keep_running and any(
        row.lit == OTHER_STRINGS and seen.behaviour(row.lines) == HELD for row in rows
    ):
        return RUN_ON
    return RESTART


def derated(level: int) -> int:
    return max(level * 9 // 10, _DERATE_FLOOR)


def spends_a_retry(fault: "Fault") -> bool:
    """A low supply is nothing that restarting can damage, so it is waited out."""
    return fault.intermittent or fault.causes != [UVLO]


def worth_probing(fault: "Fault", answerable: "Sequence[str]") -> bool:
    """`answerable` has the causes that this IC's diagnosis can settle."""
    flagged = not fault.intermittent and BUS not in fault.causes
    return flagged and any(cause in answerable for cause in fault.causes)


def runs_on(found: "Sequence[Fault]", left: int, config: "Config") -> bool:
    """Whether to carry on with the strings that are left. An open one may be a grounded one."""
    allowed = [
        each.strings and (config.KEEP_RUNNING or each.causes == [LED_SHORT]) for each in found
    ]
    return bool(allowed) and all(allowed) and bin(left).count("1") >= config.MIN_STRINGS


def backoff_ms(failures: int, first_ms: int) -> int:
    return min(first_ms << max(failures - 1, 0), _LONGEST_BACKOFF_MS)
