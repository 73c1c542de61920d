"""What to do about a fault: plain functions of the evidence and the history."""

from .protection import UVLO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

FORGIVE_MS = 30_000  # this long lit without a fault, and the retries count afresh
_LONGEST_BACKOFF_MS = 60_000


def spends_a_retry(causes: "Sequence[str]") -> bool:
    """A low supply is nothing that restarting can damage, so it is waited out."""
    return list(causes) != [UVLO]


def locks_out(failures: int, retries: int) -> bool:
    return failures > retries


def backoff_ms(failures: int, first_ms: int) -> int:
    return min(first_ms << min(max(failures - 1, 0), 16), max(first_ms, _LONGEST_BACKOFF_MS))
