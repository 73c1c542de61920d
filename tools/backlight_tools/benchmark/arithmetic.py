"""From time-stamped edges to figures."""

from collections.abc import Sequence
from itertools import pairwise

from backlight_sim.wave import Wave

_ROUNDING_NS = 2  # the trace has whole nanoseconds


def high_spans(edges: Sequence[tuple[int, bool]], start: int, end: int) -> list[int]:
    """How long each high stretch lasted between two times. The pin starts low."""
    spans = [
        min(fall, end) - max(rise, start)
        for (rise, high), (fall, _) in pairwise([*edges, (end, False)])
        if high
    ]
    return [span for span in spans if span > 0]


def fade_flaws(before: Wave, changes: Sequence[tuple[int, Wave]]) -> tuple[int, int]:
    """Of a fade from `before`: the periods that repeat a duty, and the malformed changes.

    A change is malformed if it alters the period, cuts one short or goes against the fade.
    """
    period = before.period_ns
    first, last = changes[0], changes[-1]
    rising = last[1].high_ns > before.high_ns
    malformed = 0
    for (since, old), (time, new) in pairwise([(first[0], before), *changes]):
        offset = (time - since) % period
        malformed += (
            new.period_ns != period
            or min(offset, period - offset) > _ROUNDING_NS
            or (new.high_ns > old.high_ns) != rising
        )
    periods = round((last[0] - first[0]) / period) + 1
    return periods - len({round((time - first[0]) / period) for time, _ in changes}), malformed
