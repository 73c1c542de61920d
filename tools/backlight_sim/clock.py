"""Virtual time, in integer nanoseconds."""

import heapq
import itertools
from collections.abc import Callable

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000


class Timer:
    """A callback waiting on a clock."""

    __slots__ = ("action", "due")

    def __init__(self, due: int, action: Callable[[], None]) -> None:
        self.due = due
        self.action: Callable[[], None] | None = action

    def cancel(self) -> None:
        self.action = None


class Clock:
    """Runs callbacks in order of time, and in order of creation within one instant."""

    def __init__(self) -> None:
        self.now = 0
        self._queue: list[tuple[int, int, Timer]] = []
        self._order = itertools.count()

    def at(self, due: int, action: Callable[[], None]) -> Timer:
        timer = Timer(max(due, self.now), action)
        heapq.heappush(self._queue, (timer.due, next(self._order), timer))
        return timer

    def after(self, delay: int, action: Callable[[], None]) -> Timer:
        return self.at(self.now + delay, action)

    def next_due(self) -> int | None:
        """When the next callback runs, or None if there is none."""
        queue = self._queue
        while queue and queue[0][2].action is None:
            heapq.heappop(queue)
        return queue[0][0] if queue else None

    def advance_to(self, time: int) -> None:
        queue = self._queue
        while queue and queue[0][0] <= time:
            due, _, timer = heapq.heappop(queue)
            action, timer.action = timer.action, None
            if action is not None:
                self.now = max(self.now, due)
                action()
        self.now = max(self.now, time)

    def advance(self, delay: int) -> None:
        self.advance_to(self.now + delay)
