"""One run of the program, from a boot to the next reset, as a consumer of virtual time."""

import sys
from collections import deque
from collections.abc import Callable

from greenlet import GreenletExit, getcurrent, greenlet

from ..clock import US, Clock

# Round figures of the right order for MicroPython on a Pico. They order events and end busy
# loops; they are no basis for a claim about latency.
CALL_NS = 2 * US
LINE_NS = 10 * US
STEP_NS = 100 * US

FOREVER = 1 << 62
SOFT_QUEUE_SLOTS = 8
_MOST_BLOWS = 100

# The device's own class, so that a real Ctrl-C on the host is not caught by the firmware.
Interrupt: type[BaseException] = type("KeyboardInterrupt", (KeyboardInterrupt,), {})
Handler = Callable[[], None]

# Programs that catch everything. Collecting one would wake it, so they stay parked here.
_parked: list[greenlet] = []


class Halted(GeneratorExit):
    """Unwinds a dead program. As a GeneratorExit it is silent when a collection provokes it."""


class Cpu:
    """The program moves the clock itself, and hands control back at the host's deadline."""

    def __init__(self, clock: Clock, program: Callable[[], None]) -> None:
        self.clock = clock
        self.dead = False
        self.has_idled = False
        self.masked = False  # interrupts are disabled
        self.host_trace = sys.gettrace()
        self._greenlet = greenlet(program)
        self._deadline = 0
        self._hard: deque[Handler] = deque()
        self._soft: deque[Handler] = deque()
        self._depth = 0  # 1 in a soft handler, 2 in a hard one
        self._interrupted = False
        self._attention = False

    # For the host

    def run_until(self, deadline: int) -> None:
        """Return at the deadline, or sooner if the program halts."""
        self._deadline = deadline
        self.host_trace = sys.gettrace()
        self._greenlet.parent = getcurrent()
        try:
            self._greenlet.switch()
        finally:  # the host's own Ctrl-C can end it too
            self.dead |= self._greenlet.dead

    def kill(self) -> None:
        """Stop for good. `finally` blocks get no further than their first use of hardware."""
        self.dead = True
        self.host_trace = sys.gettrace()
        self._greenlet.parent = getcurrent()
        for _ in range(_MOST_BLOWS):
            if not self._greenlet:
                return
            try:
                self._greenlet.throw(Halted)
            except (Halted, Exception):
                return
        _parked.append(self._greenlet)

    # For peripherals

    def wake(self) -> None:
        self._attention = True

    def cut(self) -> None:
        """Stop the program where it is, as a reset does."""
        self.dead = self._attention = True

    def interrupt(self) -> None:
        """Raise KeyboardInterrupt in the program as soon as it is outside a handler."""
        self._interrupted = self._attention = True

    def request(self, handler: Handler) -> None:
        """Flag a hardware interrupt. Requests for one handler merge until it runs."""
        if handler not in self._hard:
            self._hard.append(handler)
        self._attention = True

    def schedule(self, handler: Handler) -> bool:
        """Queue a soft callback, if there is room."""
        if len(self._soft) >= SOFT_QUEUE_SLOTS:
            return False
        self._soft.append(handler)
        self._attention = True
        return True

    # For the program

    def spend(self, ns: int = CALL_NS) -> None:
        """Be busy. Every stand-in calls this before it acts, which is what stops the dead."""
        clock = self.clock
        end = clock.now + ns
        if end < self._deadline and not (self._attention or self.dead):
            due = clock.next_due()
            if due is None or due > end:
                clock.now = end
                return
        while True:
            self._pass_time(end)
            if clock.now >= end:
                return

    def idle(self, until: int = FOREVER) -> None:
        """Sleep until that time, or until something happens."""
        self.has_idled = True
        self._pass_time(until)

    def halt(self) -> None:
        """Hand control back, never to go on."""
        self.dead = True
        self._yield()

    def _pass_time(self, end: int) -> None:
        clock = self.clock
        if self.dead:
            self._yield()
        while not self._attention and clock.now < end:
            if clock.now >= self._deadline:
                self._yield()
            else:
                due = clock.next_due()
                clock.advance_to(min(end, self._deadline, FOREVER if due is None else due))
        if self.dead:
            self._yield()
        if self._attention:
            self._attend()

    def _attend(self) -> None:
        self._attention = False
        while self._hard and self._depth < 2 and not self.masked:
            self._handle(self._hard.popleft(), 2)
        while self._soft and self._depth < 1:
            self._handle(self._soft.popleft(), 1)
        if self._interrupted and not self._depth:
            self._interrupted = False
            raise Interrupt

    def _handle(self, handler: Handler, depth: int) -> None:
        outer, self._depth = self._depth, depth
        try:
            handler()
        finally:
            self._depth = outer

    def _yield(self) -> None:
        host = self._greenlet.parent
        # A dead program's generators are closed whenever they are collected, even at exit.
        if host is None or self._greenlet.dead or getcurrent() is not self._greenlet:
            if self.dead:
                raise Halted
            raise RuntimeError("device code can only be run by the device; use the `py` command")
        # The trace function belongs to the thread, and the host must not inherit the program's.
        trace = sys.gettrace()
        tracing = trace is not self.host_trace
        if tracing:
            sys.settrace(self.host_trace)
        try:
            host.switch()
        except GreenletExit:
            self.dead = True
            raise
        if tracing:
            sys.settrace(trace)
