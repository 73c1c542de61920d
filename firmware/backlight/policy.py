"""What to do about a fault: plain functions of the evidence and the history."""

from .protection import ALL_STRINGS, CLEARED, HELD, OTHER_STRINGS, THERMAL_WARNING, UVLO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .protection import Observation, Protection

NOTE = "note"  # log it, and stay lit
DERATE = "derate"  # dim until the flag clears
RUN_ON = "run on"  # with the strings that the IC has left
RESTART = "restart"  # EN low, then retry or lock out

FORGIVE_MS = 30_000  # this long lit without a flag, and retries and strikes count afresh
STRIKES = 3  # flags that may clear by themselves before the next one counts as a fault
DERATE_MS = 1_000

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


def spends_a_retry(causes: "Sequence[str]") -> bool:
    """A low supply is nothing that restarting can damage, so it is waited out."""
    return list(causes) != [UVLO]


def locks_out(failures: int, retries: int) -> bool:
    return failures > retries


def backoff_ms(failures: int, first_ms: int) -> int:
    return min(first_ms << max(failures - 1, 0), _LONGEST_BACKOFF_MS)
