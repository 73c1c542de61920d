"""What MicroPython offers on every port: its builtins and standard modules."""

import importlib
import json
import random
from collections.abc import Callable
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any, NoReturn

from ..clock import MS
from . import console as usb
from .aio import asyncio_module
from .cpu import Cpu, Halted
from .errors import ERRNO, describe
from .files import FileSystem, Flash
from .sandbox import Sandbox, members, module
from .scheduler import Loop
from .ticks import Ticks

VERSION = (1, 29, 0, "")
COLLECTION_NS = 5 * MS

# CPython's own, cut down to the names that MicroPython has.
_BORROWED = {
    "array": "array",
    "binascii": "a2b_base64 b2a_base64 crc32 hexlify unhexlify",
    "collections": "OrderedDict deque namedtuple",
    "hashlib": "sha1 sha256",
    "heapq": "heapify heappop heappush",
    "io": "BytesIO StringIO",
    "math": """acos asin atan atan2 ceil copysign cos degrees e exp fabs floor fmod frexp inf
        isclose isfinite isinf isnan ldexp log log10 log2 modf nan pi pow radians sin sqrt tan
        trunc""",
    "re": "compile match search sub",
    "struct": "calcsize pack pack_into unpack unpack_from",
}


def _same(value: object) -> object:
    return value


def _exit(code: object = None) -> NoReturn:
    raise SystemExit(code)


def _no_heap() -> NoReturn:
    raise NotImplementedError("the heap is not simulated")


class MicroPython:
    """The interpreter between two resets. `report` is told of each crash."""

    def __init__(
        self,
        cpu: Cpu,
        console: usb.Console,
        flash: Flash,
        ticks: Ticks,
        report: Callable[[BaseException], None],
    ) -> None:
        self.cpu = cpu
        self.sandbox = Sandbox(cpu, flash)
        self.stdio = usb.TextStream(usb.ByteStream(cpu, console))
        self.loop = Loop(cpu, ticks, self.stdio.write)
        self._console = console
        self._report = report
        files = FileSystem(cpu, flash)
        self.sandbox.builtins.update(open=files.open, print=self._print, const=_same)
        self.sandbox.provide(
            *self._library(),
            self._sys(),
            self._micropython(),
            asyncio_module(self.loop),
            module("os", **members(files, files.OS_NAMES)),
            module("time", **members(ticks, ticks.NAMES)),
        )

    def run_program(self, main: bool) -> None:
        if self.run_script("boot.py") and main:
            self.run_script("main.py")

    def run_script(self, path: str) -> bool:
        """Whether it ran to its end. SystemExit, which asks for a soft reset, is passed on."""
        return self.attempt(partial(self.sandbox.run_script, path))

    def attempt(self, action: Callable[[], object]) -> bool:
        """Run device code, and print what it does not catch."""
        interrupt = self.sandbox.builtins["KeyboardInterrupt"]
        try:
            action()
        except interrupt as error:
            self.stdio.write(describe(error))
        except (SystemExit, KeyboardInterrupt, Halted):
            raise
        except BaseException as error:
            self.cpu.spend(0)  # what a dead program raises as it unwinds is no crash
            self._report(error)
            self.stdio.write(describe(error))
        else:
            return True
        return False

    def _print(self, *values: object, sep: str = " ", end: str = "\n", file: Any = None) -> None:
        # Piece by piece, as on the device, where each write to an unread port blocks anew.
        write = (file or self.stdio).write
        for index, value in enumerate(values):
            if index:
                write(sep)
            write(str(value))
        write(end)

    def _library(self) -> list[ModuleType]:
        borrowed = [
            module(name, **members(importlib.import_module(name), names))
            for name, names in _BORROWED.items()
        ]
        draws = "choice getrandbits randint random randrange seed uniform"
        return [
            *borrowed,
            module("errno", **ERRNO, errorcode={code: name for name, code in ERRNO.items()}),
            module("random", **members(random.Random(0), draws)),
            module(
                "json",
                **members(json, "load loads"),
                dump=partial(json.dump, ensure_ascii=False),
                dumps=partial(json.dumps, ensure_ascii=False),
            ),
            module(
                "select",
                **members(usb, "POLLIN POLLOUT POLLERR POLLHUP"),
                poll=partial(usb.Poll, self.cpu),
            ),
            module(
                "gc",
                collect=partial(self.cpu.spend, COLLECTION_NS),
                mem_alloc=_no_heap,
                mem_free=_no_heap,
            ),
        ]

    def _sys(self) -> ModuleType:
        def print_exception(error: BaseException, file: Any = None) -> None:
            (file or self.stdio).write(describe(error))

        return module(
            "sys",
            **members(self.sandbox, "modules path"),
            stdin=self.stdio,
            stdout=self.stdio,
            stderr=self.stdio,
            exit=_exit,
            print_exception=print_exception,
            implementation=SimpleNamespace(name="micropython", version=VERSION),
            byteorder="little",
            maxsize=2**31 - 1,
        )

    def _micropython(self) -> ModuleType:
        def schedule(callback: Callable[[object], object], argument: object) -> None:
            def call() -> None:
                self.attempt(partial(callback, argument))

            if not self.cpu.schedule(call):
                raise RuntimeError("schedule queue full")

        def kbd_intr(byte: int) -> None:
            self.cpu.spend()
            self._console.interrupt_byte = byte

        return module(
            "micropython",
            const=_same,
            native=_same,
            schedule=schedule,
            kbd_intr=kbd_intr,
            alloc_emergency_exception_buf=lambda _size: None,
        )
