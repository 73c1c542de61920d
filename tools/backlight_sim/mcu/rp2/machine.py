"""The peripherals of an RP2040 or RP2350, put together as the `machine` and `rp2` modules."""

from functools import cache, partial

from ..common import machine_functions
from ..cpu import Cpu
from ..micropython import MicroPython
from ..sandbox import module
from ..uart import MachineUart
from ..wiring import Wiring
from . import watchdog
from .family import CHIPS, Chip, channel_of
from .i2c import I2c
from .pads import Pad, Pin
from .pio import Block
from .pwm import DrivenSlice, Pwm
from .slices import SLICE_BYTES
from .state_machine import rp2_module

PWRON_RESET, WDT_RESET = 1, 3
_ALIAS_BYTES = 0x1000
_WORD = 0xFFFFFFFF


class Memory:
    """`machine.mem32`."""

    def __init__(
        self, cpu: Cpu, chip: Chip, slices: list[DrivenSlice], dog: watchdog.Watchdog
    ) -> None:
        self._chip = chip
        self._cpu = cpu
        self._slices = slices
        self._watchdog = dog

    def __getitem__(self, address: int) -> int:
        self._cpu.spend()
        if address - self._chip.watchdog_base in self._watchdog.OFFSETS:
            return self._watchdog.read(address - self._chip.watchdog_base)
        slice_, offset = self._find(address)
        return slice_.registers[offset]

    def __setitem__(self, address: int, value: int) -> None:
        self._cpu.spend()
        alias, offset = divmod(address - self._chip.watchdog_base, _ALIAS_BYTES)
        if 0 <= alias < 4 and offset in self._watchdog.OFFSETS:
            old = self._watchdog.read(offset)
            # RP2040 datasheet, 2.1.2: plain, XOR, set and clear.
            new = (value, old ^ value, old | value, old & ~value)[alias]
            self._watchdog.write(offset, new & _WORD)
        else:
            slice_, offset = self._find(address)
            slice_.write(offset, value)

    def _find(self, address: int) -> tuple[DrivenSlice, int]:
        number, offset = divmod(address - self._chip.pwm_base, SLICE_BYTES)
        if not 0 <= number < len(self._slices) or offset not in self._slices[number].registers:
            raise NotImplementedError(f"the register at {address:#010x} is not simulated")
        return self._slices[number], offset


class Rp2:
    def __init__(self, wiring: Wiring, dog: watchdog.Watchdog | None = None) -> None:
        self._wiring = wiring
        self._chip = chip = CHIPS[wiring.circuit.schematic.mcu.get("target", "rp2040")]
        self._watchdog = dog or watchdog.Watchdog(wiring.circuit.clock, chip.watchdog_count_ns)
        self._slices = [DrivenSlice(wiring, chip.clock_hz) for _ in range(chip.slices)]
        self._pads = {
            n: Pad(wiring, n, self._slices[channel_of(n) // 2]) for n in range(chip.gpios)
        }
        self._blocks = [Block(wiring, self._pads, chip.clock_hz) for _ in range(chip.pio_blocks)]

    def soft_reset(self) -> None:
        for block in self._blocks:
            block.stop()
        self._wiring.on_edge.clear()
        for slice_ in self._slices:
            slice_.frequency_set = False
        # MicroPython's clean-up walks as many channels as there are slices, which is half of them.
        for slice_ in self._slices[: self._chip.slices // 2]:
            slice_.stop()

    def after_reset(self) -> "Rp2":
        self._watchdog.note_reset()
        return Rp2(self._wiring, self._watchdog)

    def power_off(self) -> None:
        self._watchdog.stop()
        for block in self._blocks:
            block.stop()
        for slice_ in self._slices:
            slice_.cancel()

    def install(self, runtime: MicroPython) -> None:
        cpu = runtime.cpu
        self._watchdog.bite = cpu.cut
        pin_class = type("Pin", (Pin,), {"_runtime": runtime, "_pads": self._pads})

        @cache
        def channel(number: int) -> Pwm:
            return Pwm(cpu, self._slices[number // 2], number % 2)

        def pwm(
            pin: Pin | int,
            /,
            *,
            freq: int | None = None,
            duty_u16: int | None = None,
            duty_ns: int | None = None,
            invert: bool | None = None,
        ) -> Pwm:
            cpu.spend()
            pad = pin_class(pin).pad
            number = channel_of(pad.gpio)
            request = self._slices[number // 2].requests[number % 2]
            request.duty, request.invert = None, False
            channel(number).init(freq=freq, duty_u16=duty_u16, duty_ns=duty_ns, invert=invert)
            pad.select_pwm()
            return channel(number)

        def uart(
            unit: int, /, baudrate: int, *, tx: Pin, rx: Pin, rxbuf: int = 256, txbuf: int = 256
        ) -> MachineUart:
            for name, pin, place in (("TX", tx, 0), ("RX", rx, 1)):
                if pin.pad.gpio % 4 != place or (pin.pad.gpio + 4) >> 3 & 1 != unit:
                    raise ValueError(f"bad {name} pin")
            return MachineUart(cpu, self._wiring.uart, baudrate, rxbuf, txbuf)

        system = runtime.sandbox.stand_ins["sys"]
        vars(system).update(platform="rp2")
        machine = module(
            "machine",
            Pin=pin_class,
            PWM=pwm,
            I2C=type("I2C", (I2c,), {"_clock_hz": self._chip.clock_hz}),
            UART=uart,
            WDT=partial(watchdog.Wdt, cpu, self._watchdog),
            mem32=Memory(cpu, self._chip, self._slices, self._watchdog),
            **machine_functions(runtime, self._chip.clock_hz),
            reset_cause=lambda: WDT_RESET if self._watchdog.reason else PWRON_RESET,
            PWRON_RESET=PWRON_RESET,
            WDT_RESET=WDT_RESET,
        )
        runtime.sandbox.provide(machine, rp2_module(runtime, self._blocks))
