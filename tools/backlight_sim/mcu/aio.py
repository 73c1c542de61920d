"""The device's `asyncio` module: what tasks wait on."""

from collections.abc import Callable
from functools import partial
from types import ModuleType, coroutine
from typing import Any

from .console import POLLIN
from .sandbox import members, module
from .scheduler import CancelledError, Coro, Loop, Task, Wait

# Unlike CPython's, MicroPython's is not an OSError.
Timeout: type[Exception] = type("TimeoutError", (Exception,), {})


@coroutine
def _suspend() -> Wait:
    yield


def asyncio_module(loop: Loop) -> ModuleType:
    """Its classes are made anew for each boot, because their constructors take no loop."""

    @coroutine
    def sleep_ms(ms: int) -> Wait:
        loop.ticks.ticks_add(0, max(0, ms))  # refuses floats and what the counter cannot span
        loop.push(loop.current_task(), max(0, ms))
        yield

    def sleep(seconds: float) -> Any:
        return sleep_ms(int(seconds * 1000))

    class Event:
        def __init__(self) -> None:
            self.state = False
            self._wakers: list[Callable[[], None]] = []

        def is_set(self) -> bool:
            return self.state

        def set(self) -> None:
            while self._wakers:
                self._wakers.pop(0)()
            self.state = True

        def clear(self) -> None:
            self.state = False

        async def wait(self) -> bool:
            if not self.state:
                self._wakers.append(loop.waker())
                await _suspend()
            return True

    class ThreadSafeFlag:
        def __init__(self) -> None:
            self.state = False

        def ready(self, _events: int) -> bool:
            return self.state

        def set(self) -> None:
            self.state = True

        def clear(self) -> None:
            self.state = False

        async def wait(self) -> None:
            if not self.state:
                loop.wake_when(self, POLLIN)
                await _suspend()
            self.state = False

    class StreamReader:
        """Waits for one byte, then reads as the stream does, which may block the whole loop."""

        def __init__(self, stream: Any) -> None:
            self.s = stream

        async def read(self, count: int = -1) -> Any:
            return (await self._readable()).read(count)

        async def readinto(self, buffer: bytearray) -> Any:
            return (await self._readable()).readinto(buffer)

        async def readline(self) -> Any:
            return (await self._readable()).readline()

        async def _readable(self) -> Any:
            loop.wake_when(self.s, POLLIN)
            await _suspend()
            return self.s

    return module(
        "asyncio",
        **members(loop, "run create_task current_task get_event_loop new_event_loop"),
        CancelledError=CancelledError,
        TimeoutError=Timeout,
        Task=Task,
        Event=Event,
        ThreadSafeFlag=ThreadSafeFlag,
        StreamReader=StreamReader,
        sleep=sleep,
        sleep_ms=sleep_ms,
        gather=partial(_gather, loop),
        wait_for=lambda job, s: _wait_for_ms(loop, job, None if s is None else int(s * 1000)),
        wait_for_ms=partial(_wait_for_ms, loop),
    )


def _as_task(loop: Loop, job: Coro | Task) -> Task:
    return job if isinstance(job, Task) else loop.create_task(job)


async def _until_one_ends(tasks: list[Task], wake: Callable[[], None]) -> None:
    """Cancelling the waiter cancels the tasks."""
    for task in tasks:
        task.on_finish.append(wake)
    try:
        await _suspend()
    except CancelledError:
        for task in tasks:
            task.cancel()
        raise
    finally:
        for task in tasks:
            task.on_finish.remove(wake)


async def _gather(loop: Loop, *jobs: Coro | Task, return_exceptions: bool = False) -> list[object]:
    """The first failure is raised at once, and the other tasks run on."""
    tasks = [_as_task(loop, job) for job in jobs]
    while True:
        for task in tasks:
            task.claimed = task.finished
            if task.finished and task.error and not return_exceptions:
                raise task.error
        pending = [task for task in tasks if not task.finished]
        if not pending:
            return [task.error or task.result for task in tasks]
        await _until_one_ends(pending, loop.waker())


async def _wait_for_ms(loop: Loop, job: Coro | Task, ms: int | None) -> object:
    task = _as_task(loop, job)
    if ms is not None and not task.finished:
        waiter = loop.current_task()
        loop.push(waiter, ms)
        await _until_one_ends([task], partial(loop.push, waiter))
        if task.cancel():
            try:
                await task
            except CancelledError:
                raise Timeout from None
    return await task
