"""MicroPython's `asyncio`, made of CPython's. The real module is left as it is."""

import asyncio
from collections.abc import Callable, Coroutine
from types import ModuleType
from typing import Any

_Handler = Callable[[object, dict[str, Any]], None]


class Asyncio(ModuleType):
    """As on the MCU, there is one loop before `run`, and what its handler raises ends `run`."""

    def __init__(self) -> None:
        super().__init__("asyncio")
        self._runner = asyncio.Runner()
        self._failure: BaseException | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(asyncio, name)

    async def sleep_ms(self, ms: int) -> None:
        await asyncio.sleep(ms / 1000)

    def get_event_loop(self) -> "Asyncio":
        return self

    def set_exception_handler(self, handler: _Handler) -> None:
        def call(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
            try:
                if "exception" in context and loop.is_running():
                    handler(loop, context)
            except Exception as error:
                self._failure = self._failure or error
                loop.stop()

        self._runner.get_loop().set_exception_handler(call)

    def run(self, main: Coroutine[Any, Any, Any]) -> Any:
        try:
            return self._runner.get_loop().run_until_complete(main)
        except RuntimeError:
            if self._failure:
                raise self._failure from None
            raise

    def new_event_loop(self) -> "Asyncio":
        """Cancel every task."""
        runner, self._runner = self._runner, asyncio.Runner()
        runner.close()
        self._failure = None
        return self
