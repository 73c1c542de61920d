"""Puts the parts together, and owns every way out of the program."""

import asyncio

from .controller import Backlight
from .ports import open_port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._types import Main, Port

_HEAD_START_MS = 10  # the shell then loads while the start-up sequence waits for the IC


def run_safely(main: "Main | None", shell: bool) -> None:
    port = open_port()
    light = None
    try:
        light = Backlight(port)
        asyncio.get_event_loop().set_exception_handler(_escalate)
        asyncio.run(_serve(light, port, main, shell))
    finally:
        # Ctrl-C leaves the loop without running any task's `finally`, so the shutdown is here.
        # Terminal programs tend to send it twice.
        while True:
            try:
                port.make_safe()
                if light:
                    light.shutdown()
                asyncio.new_event_loop()
                break
            except KeyboardInterrupt:
                pass


def _escalate(_loop: object, context: "dict[str, Any]") -> None:
    """Left alone, asyncio would print a crashed task's traceback and carry on without it."""
    raise context["exception"]


async def _serve(light: Backlight, port: "Port", main: "Main | None", shell: bool) -> None:
    tasks = [asyncio.create_task(light.run())]
    if main:
        tasks.append(asyncio.create_task(main(light)))
    if shell:
        if light.state == "starting":
            await asyncio.sleep_ms(_HEAD_START_MS)
        from .terminal import Terminal

        for console in port.consoles():
            tasks.append(asyncio.create_task(Terminal(light, port, console).run()))
    await asyncio.gather(*tasks)
