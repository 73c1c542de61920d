"""A Python world of the device's own: its module table, its builtins and its `import`.

It keeps programs and benches apart. It is no defence against hostile code.
"""

import __future__

import builtins
import functools
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from types import CodeType, FrameType, ModuleType
from typing import Any

from .cpu import LINE_NS, Cpu, Interrupt
from .files import Flash

_BUILTINS = """
    __build_class__ abs all any bin bool bytearray bytes callable chr classmethod complex delattr
    dict dir divmod enumerate filter float frozenset getattr globals hasattr hash hex id int
    isinstance issubclass iter len list locals map max memoryview min next object oct ord pow
    property range repr reversed round set setattr slice sorted staticmethod str sum super tuple
    type zip Ellipsis NotImplemented ArithmeticError AssertionError AttributeError BaseException
    EOFError Exception GeneratorExit ImportError IndentationError IndexError KeyError LookupError
    MemoryError NameError NotImplementedError OSError OverflowError RuntimeError StopAsyncIteration
    StopIteration SyntaxError SystemExit TypeError UnicodeError ValueError ZeroDivisionError
"""


def module(name: str, **members: object) -> ModuleType:
    made = ModuleType(name)
    vars(made).update(members)
    return made


def members(source: object, names: str | Sequence[str]) -> dict[str, Any]:
    return {n: getattr(source, n) for n in (names.split() if isinstance(names, str) else names)}


@functools.lru_cache(maxsize=512)
def _compile(source: str | bytes, filename: str, mode: str) -> CodeType:
    # MicroPython evaluates no annotations and has no warnings.
    flags = __future__.annotations.compiler_flag
    with warnings.catch_warnings(action="ignore"):
        code: CodeType = compile(source, filename, mode, flags, dont_inherit=True)
    return code


class Sandbox:
    def __init__(self, cpu: Cpu, flash: Flash) -> None:
        self._cpu = cpu
        self._flash = flash
        self.path = ["", "/lib"]
        self.modules: dict[str, ModuleType] = {}
        self.stand_ins: dict[str, ModuleType] = {}
        self.on_import: dict[str, Callable[[ModuleType], None]] = {}  # a debugger's breakpoints
        self._builtins = module(
            "builtins",
            **members(builtins, _BUILTINS),
            __device__=True,
            __import__=self._import,
            KeyboardInterrupt=Interrupt,
            compile=_compile,
            eval=functools.partial(self._evaluate, "eval"),
            exec=functools.partial(self._evaluate, "exec"),
        )
        self.builtins = vars(self._builtins)
        self._main = module("__main__", __builtins__=self.builtins)
        self.provide(self._builtins, self._main)

    def provide(self, *stand_ins: ModuleType) -> None:
        self.stand_ins.update({each.__name__: each for each in stand_ins})

    def run_script(self, path: str) -> None:
        """Run a file, if it exists, in the namespace that boot.py and main.py share."""
        if path in self._flash.files:
            exec(_compile(self._flash.files[path], path, "exec"), vars(self._main))

    def _import(
        self,
        name: str,
        names: Mapping[str, Any] | None = None,
        _locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level:
            package = (names or {}).get("__package__")
            if not package or package.count(".") < level - 1:
                raise ImportError("can't perform relative import")
            name = f"{package.rsplit('.', level - 1)[0]}.{name}".rstrip(".")
        found = self._load(name)
        if not fromlist:
            return self._load(name.partition(".")[0])
        if hasattr(found, "__path__"):
            for item in fromlist:
                if item != "*" and not hasattr(found, item):
                    setattr(found, item, self._load(f"{name}.{item}"))
        return found

    def _load(self, name: str) -> ModuleType:
        if found := self.modules.get(name) or self.stand_ins.get(name):
            return found
        parent_name, _, leaf = name.rpartition(".")
        parent = self._load(parent_name) if parent_name else None
        if name in self.modules:  # its package has just imported it
            return self.modules[name]
        for folder in getattr(parent, "__path__", []) if parent else self.path:
            stem = f"{folder}/{leaf}".lstrip("/")
            if stem in self._flash.directories:
                made = module(name, __package__=name, __path__=[stem])
                self._execute(made, f"{stem}/__init__.py")
            elif f"{stem}.py" in self._flash.files:
                made = module(name, __package__=parent_name)
                self._execute(made, f"{stem}.py")
            else:
                continue
            if parent:
                setattr(parent, leaf, made)
            return made
        raise ImportError(f"no module named '{name}'")

    def _execute(self, made: ModuleType, path: str) -> None:
        vars(made).update(__builtins__=self.builtins, __file__=path)
        self.modules[made.__name__] = made
        try:
            exec(_compile(self._flash.files.get(path, b""), path, "exec"), vars(made))
        except BaseException:
            self.modules.pop(made.__name__, None)
            raise
        if hook := self.on_import.get(made.__name__):
            hook(made)

    def _evaluate(
        self,
        mode: str,
        source: str | bytes | CodeType,
        names: dict[str, Any] | None = None,
        local_names: Mapping[str, Any] | None = None,
    ) -> object:
        """`eval` and `exec`. Typed code may loop without touching hardware, so lines cost time."""
        if names is None:
            names = sys._getframe(1).f_globals
        names["__builtins__"] = self.builtins
        code = source if isinstance(source, CodeType) else _compile(source, "<string>", mode)
        outer = sys.gettrace()
        nested = outer is not self._cpu.host_trace
        sys.settrace(self._trace_call)
        try:
            return eval(code, names, local_names)
        finally:
            sys.settrace(outer if nested else self._cpu.host_trace)

    def _trace_call(self, frame: FrameType, _event: str, _arg: object) -> Callable[..., Any] | None:
        on_device = frame.f_builtins is self.builtins
        if not on_device or frame.f_code.co_filename in self._flash.files:
            return None
        # `while True: pass` is one instruction that jumps to itself, and starts no new line.
        frame.f_trace_opcodes = True
        previous = -1

        def trace(frame: FrameType, event: str, _arg: object) -> Callable[..., Any]:
            nonlocal previous
            if event == "line" or (event == "opcode" and frame.f_lasti == previous):
                # Called plainly, a pause in here would suspend tracing for the whole thread.
                sys.call_tracing(self._cpu.spend, (LINE_NS,))
            if event == "opcode":
                previous = frame.f_lasti
            return trace

        return trace
