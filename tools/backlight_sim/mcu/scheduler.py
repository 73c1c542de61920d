"""An event loop that behaves as MicroPython's does, in virtual time."""

import contextlib
import heapq
import itertools
from collections.abc import Callable, Coroutine, Generator
from typing import Any

from ..clock import MS
from .cpu import FOREVER, STEP_NS, Cpu, Halted
from .errors import describe
from .ticks import Ticks

Coro = Coroutine[Any, Any, Any]
Wait = Generator[None, None, Any]


class CancelledError(BaseException):
    pass


class Task:
    def __init__(self, loop: "Loop", coro: Coro) -> None:
        self.coro = coro
        self.finished = False
        self.result: object = None
        self.error: BaseException | None = None  # to be thrown in; once finished, what ended it
        self.claimed = False  # somebody has taken its outcome
        self.on_finish: list[Callable[[], None]] = []
        self.awaiting: Task | None = None
        self.ticket = -1  # only a wake-up that carries this number counts
        self._loop = loop

    def done(self) -> bool:
        return self.finished

    def cancel(self) -> bool:
        if self.finished:
            return False
        if self is self._loop.current:
            raise RuntimeError("can't cancel self")
        if self.awaiting and not self.awaiting.finished:
            return self.awaiting.cancel()
        self.error = CancelledError()
        self._loop.push(self)
        return True

    def __await__(self) -> Wait:
        if not self.finished:
            waiter = self._loop.current_task()
            waiter.awaiting = self
            self.on_finish.append(self._loop.waker())
            try:
                yield
            finally:
                waiter.awaiting = None
        self.claimed = True
        if self.error:
            raise self.error
        return self.result

    __iter__ = __await__


class Loop:
    def __init__(self, cpu: Cpu, ticks: Ticks, write: Callable[[str], object]) -> None:
        self.current: Task | None = None
        self.ticks = ticks
        self._cpu = cpu
        self._write = write
        self._tickets = itertools.count()
        self._queue: list[tuple[int, int, Task]] = []
        self._polled: dict[tuple[Any, int], Callable[[], None]] = {}
        self._handler: Callable[[Loop, dict[str, Any]], object] | None = None
        # Held on to, because CPython runs the `finally` blocks of a coroutine that it collects.
        self._unfinished: set[Task] = set()

    def create_task(self, coro: Coro) -> Task:
        if not hasattr(coro, "send"):
            raise TypeError("coroutine expected")
        task = Task(self, coro)
        self._unfinished.add(task)
        self.push(task)
        return task

    def current_task(self) -> Task:
        if self.current is None:
            raise RuntimeError("no running event loop")
        return self.current

    def push(self, task: Task, delay_ms: int = 0) -> None:
        task.ticket = next(self._tickets)
        heapq.heappush(self._queue, (self.ticks.now_ms() + delay_ms, task.ticket, task))

    def waker(self) -> Callable[[], None]:
        """What wakes the running task from its next wait, unless it was cancelled meanwhile."""
        task = self.current_task()
        ticket = task.ticket = next(self._tickets)
        return lambda: self.push(task) if task.ticket == ticket else None

    def wake_when(self, stream: Any, events: int) -> None:
        """A second waiter displaces the first, which is never woken."""
        self._polled[stream, events] = self.waker()

    def run(self, coro: Coro) -> object:
        return self.run_until_complete(coro)

    def run_forever(self) -> None:
        self.run_until_complete(None)

    def run_until_complete(self, main: Coro | Task | None) -> object:
        if main is not None and not isinstance(main, Task):
            main = self.create_task(main)
        while main is None or not main.finished:
            task = self._next()
            if not task.finished:
                self._step(task)
            elif not task.claimed:
                message = "Task exception wasn't retrieved"
                context = {"message": message, "exception": task.error, "future": task}
                self.call_exception_handler(context)
        main.claimed = True
        if main.error:
            raise main.error
        return main.result

    def get_event_loop(self) -> "Loop":
        return self

    def new_event_loop(self) -> "Loop":
        self._queue.clear()
        self._polled.clear()
        return self

    def set_exception_handler(self, handler: Callable[["Loop", dict[str, Any]], object]) -> None:
        self._handler = handler

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        if self._handler:
            self._handler(self, context)
        else:
            self._write(f"{context['message']}\n{describe(context['exception'])}")

    def dispose(self) -> None:
        """Unwind the tasks of a dead program."""
        while self._unfinished:
            with contextlib.suppress(Halted, Exception):
                self._unfinished.pop().coro.close()

    def _next(self) -> Task:
        cpu, queue, polled = self._cpu, self._queue, self._polled
        while True:
            for key in [key for key in polled if key[0].ready(key[1])]:
                polled.pop(key)()
            while queue and queue[0][1] != queue[0][2].ticket:
                heapq.heappop(queue)
            if not queue:
                cpu.idle(FOREVER)
            elif (delay_ms := queue[0][0] - self.ticks.now_ms()) > 0:
                cpu.idle(cpu.clock.now + delay_ms * MS)
            else:
                cpu.spend(STEP_NS)
                _, ticket, task = heapq.heappop(queue)
                if ticket == task.ticket:
                    return task

    def _step(self, task: Task) -> None:
        """KeyboardInterrupt and SystemExit pass through, and leave the other tasks as they are."""
        self.current = task
        error, task.error = task.error, None
        try:
            if error:
                task.coro.throw(error)
            else:
                task.coro.send(None)
            return
        except StopIteration as stop:
            task.result = stop.value
        except (CancelledError, Exception) as failure:
            task.error = failure
        finally:
            self.current = None
        task.finished = True
        self._unfinished.discard(task)
        for callback in task.on_finish:
            callback()
        if isinstance(task.error, Exception) and not task.on_finish:
            self.push(task)  # to be reported, unless it is awaited before its turn
