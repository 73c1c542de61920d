"""Instruments that go beside the firmware and beside the baseline. They signal on spare GPIOs."""

# It is checked with the host's tools, against CPython's library.
# mypy: disable-error-code="import-not-found, attr-defined"

import asyncio
import gc

from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLLECT_EVERY_MS = 25

collecting = Pin(20, Pin.OUT, value=0)
taken_up = Pin(21, Pin.OUT, value=0)
working = Pin(22, Pin.OUT, value=0)
counting = Pin(19, Pin.OUT, value=0)

loaded = False
allocated = -1


async def collect() -> None:
    while True:
        await asyncio.sleep_ms(_COLLECT_EVERY_MS)
        if loaded:
            collecting(1)
            gc.collect()
            collecting(0)


def mark_work() -> None:
    """`working` is high except while the event loop is in its wait for I/O or a timer."""
    queue = __import__("asyncio").core._io_queue
    wait = queue.wait_io_event

    def marked(ms: int) -> None:
        working(0)
        wait(ms)
        working(1)

    queue.wait_io_event = marked


def count_heap(ms: int) -> None:
    asyncio.create_task(_count_heap(ms))  # noqa: RUF006 (this event loop keeps every task alive)


async def _count_heap(ms: int) -> None:
    global allocated  # noqa: PLW0603
    await asyncio.sleep_ms(60)  # for the reply to leave
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    counting(1)
    await asyncio.sleep_ms(ms)
    counting(0)
    allocated = gc.mem_alloc() - before
    gc.enable()


async def main(light: "Any") -> None:
    """`taken_up` is high while the firmware has a flag in hand. A restart ends at EN low."""
    supervisor = light._supervisor
    watch = supervisor.watch
    look = watch.look
    one_shot = light._config.ONE_SHOT

    def marked() -> "Any":
        verdict = look()
        taken_up(verdict or watch.suspicion or watch.standing)
        return verdict

    def drop_enable(_fault: object) -> None:
        if not one_shot:  # or else it has been dropped, and may have been raised again
            light._chip._en.value(0)

    watch.look = marked
    supervisor._fail = drop_enable
    await collect()
