"""The `rp2` module: MicroPython's `StateMachine` on the PIO blocks."""

from collections.abc import Callable
from functools import cache, partial
from operator import index
from types import ModuleType
from typing import Any

from ..gpio import IRQ_ENTRY_NS
from ..micropython import MicroPython
from ..sandbox import module
from .assembler import PIO_CONSTANTS, PIOASMError, asm_pio
from .pads import Pin
from .pio import FIFO_WORDS, MACHINES, Block, Setup


def _gpio(pin: Pin | int | None) -> int:
    gpio: int = pin.pad.gpio if isinstance(pin, Pin) else index(pin or 0)
    if not 0 <= gpio < 32:
        raise NotImplementedError(f"PIO on GPIO{gpio} is not simulated")
    return gpio


class StateMachine:
    def __init__(self, runtime: MicroPython, block: Block, number: int) -> None:
        self._runtime = runtime
        self._cpu = runtime.cpu
        self._block = block
        self._number = number
        self._machine = block.machine(number)

    def init(
        self,
        program: dict[str, Any],
        /,
        *,
        freq: int = -1,
        in_base: Pin | None = None,
        set_base: Pin | None = None,
        jmp_pin: Pin | None = None,
    ) -> None:
        self._cpu.spend()
        block, origins = self._block, program["origins"]
        if block not in origins:
            origins[block] = block.load(program["words"])
        div256 = 256 if freq < 0 else block.clock_hz * 256 // freq if freq else 65536 * 256
        if not 256 <= div256 <= 65536 * 256:
            raise ValueError("freq out of range")
        origin, (bottom, top) = origins[block], program["wrap"]
        modes = () if set_base is None else program["set_init"]
        pins = range(_gpio(set_base), _gpio(set_base) + len(modes))
        self._machine.configure(
            Setup(
                origin, origin + bottom, origin + top, div256, _gpio(in_base), _gpio(jmp_pin), pins
            )
        )
        for gpio, mode in zip(pins, modes, strict=True):
            block.write(gpio, driven=bool(mode & 2), level=bool(mode & 1))
            block.claim(gpio)

    def active(self, value: object = None, /) -> bool:
        self._cpu.spend()
        if value is not None:
            self._machine.enable(bool(value))
        return self._machine.enabled

    def restart(self) -> None:
        self._cpu.spend()
        self._machine.restart()

    def exec(self, instruction: int, /) -> None:
        self._cpu.spend()
        if not isinstance(instruction, int):
            raise NotImplementedError("`exec` is simulated only for an encoded instruction")
        self._machine.execute(instruction & 0xFFFF)

    def get(self) -> int:
        self._cpu.spend()
        while not self._machine.rx:
            self._cpu.spend()
        self._machine.wake()
        return self._machine.rx.popleft()

    def put(self, value: int, /) -> None:
        self._cpu.spend()
        while len(self._machine.tx) == FIFO_WORDS:
            self._cpu.spend()
        self._machine.tx.append(index(value) & 0xFFFFFFFF)
        self._machine.wake()

    def rx_fifo(self) -> int:
        self._cpu.spend()
        return len(self._machine.rx)

    def tx_fifo(self) -> int:
        self._cpu.spend()
        return len(self._machine.tx)

    def irq(self, handler: Callable[[Any], object] | None, *, hard: bool = False) -> None:
        self._cpu.spend()
        cpu, block, flag = self._cpu, self._block, self._number
        block.on_flag.pop(flag, None)
        if handler is None:
            return

        def call() -> None:
            if not self._runtime.attempt(partial(handler, self)) and hard:
                block.on_flag.pop(flag, None)

        def enter() -> None:
            cpu.spend(IRQ_ENTRY_NS)
            if block.on_flag.get(flag) is request and flag in block.flags:
                block.flags.remove(flag)
                if hard:
                    call()
                else:
                    cpu.schedule(call)

        request = block.on_flag[flag] = partial(cpu.request, enter)
        if flag in block.flags:
            request()


def rp2_module(runtime: MicroPython, blocks: list[Block]) -> ModuleType:
    @cache
    def numbered(number: int) -> StateMachine:
        if not 0 <= number < MACHINES * len(blocks):
            raise ValueError("invalid StateMachine")
        return StateMachine(runtime, blocks[number // MACHINES], number % MACHINES)

    def state_machine(
        number: int,
        program: dict[str, Any] | None = None,
        /,
        *,
        freq: int = -1,
        in_base: Pin | None = None,
        set_base: Pin | None = None,
        jmp_pin: Pin | None = None,
    ) -> StateMachine:
        machine = numbered(number)
        if program is not None:
            machine.init(program, freq=freq, in_base=in_base, set_base=set_base, jmp_pin=jmp_pin)
        return machine

    return module(
        "rp2",
        PIO=type("PIO", (), PIO_CONSTANTS),
        PIOASMError=PIOASMError,
        StateMachine=state_machine,
        asm_pio=asm_pio,
    )
