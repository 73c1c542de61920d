"""The RP2040's peripherals, put together as the `machine` module."""

from functools import cache, partial
from typing import Any

from ..cpu import Cpu
from ..micropython import MicroPython
from ..sandbox import module
from ..uart import MachineUart
from ..wiring import Wiring
from . import watchdog
from .i2c import I2c
from .pads import GPIOS, Pad, Pin
from .pwm import DrivenSlice, Pwm
from .slices import BASE, CLOCK_HZ, SLICE_BYTES, SLICES

PWRON_RESET, WDT_RESET = 1, 3
_ALIAS_BYTES = 0x1000
_WORD = 0xFFFFFFFF


class Memory:
    """`machine.mem32`."""

    def __init__(self, cpu: Cpu, slices: list[DrivenSlice], dog: watchdog.Watchdog) -> None:
        self._cpu = cpu
        self._slices = slices
        self._watchdog = dog

    def __getitem__(self, address: int) -> int:
        self._cpu.spend()
        if address - watchdog.BASE in self._watchdog.OFFSETS:
            return self._watchdog.read(address - watchdog.BASE)
        slice_, offset = self._find(address)
        return slice_.registers[offset]

    def __setitem__(self, address: int, value: int) -> None:
        self._cpu.spend()
        alias, offset = divmod(address - watchdog.BASE, _ALIAS_BYTES)
        if 0 <= alias < 4 and offset in self._watchdog.OFFSETS:
            old = self._watchdog.read(offset)
            # RP2040 datasheet, 2.1.2: plain, XOR, set and clear.
            new = (value, old ^ value, old | value, old & ~value)[alias]
            self._watchdog.write(offset, new & _WORD)
        else:
            slice_, offset = self._find(address)
            slice_.write(offset, value)

    def _find(self, address: int) -> tuple[DrivenSlice, int]:
        number, offset = divmod(address - BASE, SLICE_BYTES)
        if not 0 <= number < SLICES or offset not in self._slices[number].registers:
            raise NotImplementedError(f"the register at {address:#010x} is not simulated")
        return self._slices[number], offset


class Rp2040:
    def __init__(self, wiring: Wiring, dog: watchdog.Watchdog | None = None) -> None:
        self._wiring = wiring
        self._watchdog = dog or watchdog.Watchdog(wiring.circuit.clock)
        self._slices = [DrivenSlice(wiring) for _ in range(SLICES)]
        self._pads = [Pad(wiring, n, self._slices[n // 2 % SLICES]) for n in range(GPIOS)]

    def soft_reset(self) -> None:
        self._wiring.on_edge.clear()
        for slice_ in self._slices:
            slice_.frequency_set = False
        # MicroPython's clean-up walks the first eight channels, which are only four slices.
        for slice_ in self._slices[: SLICES // 2]:
            slice_.stop()

    def after_reset(self) -> "Rp2040":
        self._watchdog.note_reset()
        return Rp2040(self._wiring, self._watchdog)

    def power_off(self) -> None:
        self._watchdog.stop()
        for slice_ in self._slices:
            slice_.cancel()

    def install(self, runtime: MicroPython) -> None:
        cpu = runtime.cpu
        self._watchdog.bite = cpu.cut
        pin_class = type("Pin", (Pin,), {"runtime": runtime, "pads": self._pads})

        @cache
        def channel(number: int) -> Pwm:
            return Pwm(cpu, self._slices[number // 2], number % 2)

        def pwm(pin: Pin | int, *args: Any, **settings: Any) -> Pwm:
            cpu.spend()
            pad = pin_class(pin).pad
            number = pad.gpio % (2 * SLICES)
            request = self._slices[number // 2].requests[number % 2]
            request.duty, request.invert = None, False
            channel(number).init(*args, **settings)
            pad.select_pwm()
            return channel(number)

        def freq(hz: int = CLOCK_HZ) -> int:
            if hz != CLOCK_HZ:
                raise NotImplementedError("a change of the system clock is not simulated")
            return CLOCK_HZ

        def uart(
            unit: int, /, baudrate: int, *, tx: Pin, rx: Pin, rxbuf: int = 256, txbuf: int = 256
        ) -> MachineUart:
            for name, pin, place in (("TX", tx, 0), ("RX", rx, 1)):
                if pin.pad.gpio % 4 != place or (pin.pad.gpio + 4) >> 3 & 1 != unit:
                    raise ValueError(f"bad {name} pin")
            return MachineUart(cpu, self._wiring.uart, baudrate, rxbuf, txbuf)

        def disable_irq() -> bool:
            before, cpu.masked = cpu.masked, True
            return before

        def enable_irq(state: bool) -> None:
            cpu.masked = state
            cpu.wake()
            cpu.spend()

        system = runtime.sandbox.stand_ins["sys"]
        vars(system).update(platform="rp2")
        machine = module(
            "machine",
            Pin=pin_class,
            PWM=pwm,
            I2C=I2c,
            UART=uart,
            WDT=partial(watchdog.Wdt, cpu, self._watchdog),
            mem32=Memory(cpu, self._slices, self._watchdog),
            freq=freq,
            disable_irq=disable_irq,
            enable_irq=enable_irq,
            reset=cpu.halt,
            soft_reset=system.exit,
            reset_cause=lambda: WDT_RESET if self._watchdog.reason else PWRON_RESET,
            PWRON_RESET=PWRON_RESET,
            WDT_RESET=WDT_RESET,
        )
        runtime.sandbox.provide(machine)
