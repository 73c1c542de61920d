"""The peripherals, put together as CircuitPython's modules."""

from enum import Enum
from types import SimpleNamespace
from typing import Any, ClassVar, Self

from ...clock import MS, SECOND, Timer
from ..micropython import MicroPython
from ..rp2.slices import CLOCK_HZ
from ..sandbox import members, module
from ..wiring import Wiring
from . import pins
from .pins import Bound, Pads, Peripheral, Pin
from .pwm import PWMOut
from .runtime import CircuitPython
from .serial import I2C, UART, Serial

ResetReason = Enum("ResetReason", "POWER_ON SOFTWARE WATCHDOG")
RunReason = Enum("RunReason", "STARTUP REPL_RELOAD")
WatchDogMode = Enum("WatchDogMode", "RAISE RESET")

ERASE_NS = 50 * MS


class ByteArray(Bound):
    """`microcontroller.nvm`. Only the RP2040 can write without an erase, and only over FFh."""

    def __len__(self) -> int:
        return len(self.runtime.flash.nvm)

    def __getitem__(self, index: slice) -> bytearray:
        self.runtime.cpu.spend()
        return self.runtime.flash.nvm[index]

    def __setitem__(self, index: slice, value: bytes) -> None:
        flash, old = self.runtime.flash, self[index]
        if len(old) != len(value):
            raise ValueError("Slice and value different lengths.")
        new = flash.nvm.copy()
        new[index] = value
        if self.pads.esp or old.strip(b"\xff"):
            flash.nvm_erases += 1
            flash.nvm[:] = (b"\0" if self.pads.esp else b"\xff") * len(new)
            self.runtime.cpu.spend(ERASE_NS)  # a power cut now loses all of it
        flash.nvm[:] = new


class WatchDogTimer(Peripheral):
    def __init__(self) -> None:
        self.expired = False
        self._timeout = 0.0
        self._mode: WatchDogMode | None = None
        self._due = 0
        self._timer: Timer | None = None

    @property
    def timeout(self) -> float:
        return self._timeout

    @timeout.setter
    def timeout(self, seconds: float) -> None:
        if int(seconds) > 8 and not self.pads.esp:
            raise ValueError("timeout must be <= 8")
        self._timeout = seconds

    @property
    def mode(self) -> WatchDogMode | None:
        return self._mode

    @mode.setter
    def mode(self, mode: WatchDogMode | None) -> None:
        if mode is WatchDogMode.RAISE:
            raise NotImplementedError
        self.feed()
        self.let_go()
        self._mode = mode
        if mode:
            self._look()

    def feed(self) -> None:
        self.runtime.cpu.spend()
        self._due = self.runtime.cpu.clock.now + int(self._timeout * SECOND)

    def let_go(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self._mode = None

    def _look(self) -> None:
        cpu = self.runtime.cpu
        if cpu.clock.now < self._due:
            self._timer = cpu.clock.at(self._due, self._look)
        else:
            self.expired = True
            cpu.cut()


class Runtime(Bound):
    def __init__(self, run_reason: RunReason) -> None:
        self.run_reason = run_reason

    @property
    def autoreload(self) -> bool:
        return self.runtime.autoreload

    @autoreload.setter
    def autoreload(self, enabled: bool) -> None:
        self.runtime.autoreload = enabled


class Rp2040:
    ESP: ClassVar[bool] = False
    GPIOS: ClassVar[int] = 30
    CPU_HZ: ClassVar[int] = CLOCK_HZ
    BLANK_NVM: ClassVar[bytes] = b"\xff" * 4096

    def __init__(self, wiring: Wiring, reason: ResetReason = ResetReason.POWER_ON) -> None:
        self._pads = Pads(wiring, self.ESP)
        self._reset_reason = reason
        self._run_reason = RunReason.STARTUP
        self._watchdog: WatchDogTimer | None = None
        for gpio in wiring.roles:
            self._pads.reset(gpio)

    def soft_reset(self) -> None:
        self._clean_up(crashed=False)
        self._run_reason = RunReason.REPL_RELOAD

    def power_off(self) -> None:
        self._clean_up(crashed=False)

    def after_reset(self) -> Self:
        bitten = self._watchdog and self._watchdog.expired
        self.power_off()
        return type(self)(
            self._pads.wiring, ResetReason.WATCHDOG if bitten else ResetReason.SOFTWARE
        )

    def _clean_up(self, crashed: bool) -> None:
        """After a crash the watchdog stays armed."""
        roles, owners = self._pads.wiring.roles, self._pads.owners
        for gpio in sorted(owners, key=lambda gpio: roles.get(gpio) != "en"):
            if gpio in owners:
                owners[gpio].let_go()
        if self._watchdog and not crashed:
            self._watchdog.let_go()

    def install(self, runtime: MicroPython) -> None:
        assert isinstance(runtime, CircuitPython)
        flash = runtime.flash
        if not flash.nvm:  # a new board, whose drive belongs to the PC
            flash.nvm[:] = self.BLANK_NVM
            flash.read_only = True

        def bound(kind: type[Bound]) -> Any:
            return type(kind.__name__, (kind,), {"runtime": runtime, "pads": self._pads})

        def delay_us(delay: int) -> None:
            runtime.ticks.sleep_us(delay)

        self._watchdog = bound(WatchDogTimer)()
        runtime.on_exit = self._clean_up
        runtime.sandbox.provide(
            module("busio", I2C=bound(I2C), UART=bound(UART)),
            module("countio", Counter=bound(pins.Counter), Edge=pins.Edge),
            module(
                "digitalio",
                DigitalInOut=bound(pins.DigitalInOut),
                **members(pins, "Pull DriveMode"),
            ),
            module("keypad", Keys=bound(pins.Keys), Event=pins.Event),
            module("memorymap", AddressRange=bound(pins.AddressRange)),
            module(
                "microcontroller",
                pin=SimpleNamespace(**{f"GPIO{n}": Pin(n) for n in range(self.GPIOS)}),
                cpu=SimpleNamespace(frequency=self.CPU_HZ, reset_reason=self._reset_reason),
                nvm=bound(ByteArray)(),
                watchdog=self._watchdog,
                delay_us=delay_us,
                reset=runtime.cpu.halt,
                ResetReason=ResetReason,
            ),
            module("pwmio", PWMOut=bound(PWMOut)),
            module(
                "storage", getmount=lambda mount_path: SimpleNamespace(readonly=flash.read_only)
            ),
            module(
                "supervisor",
                runtime=bound(Runtime)(self._run_reason),
                status_bar=SimpleNamespace(console=True),
                ticks_ms=runtime.ticks_ms,
                RunReason=RunReason,
            ),
            module("usb_cdc", console=bound(Serial)()),
            module("watchdog", WatchDogMode=WatchDogMode),
        )


class Esp32s3(Rp2040):
    ESP = True
    GPIOS = 49
    CPU_HZ = 240_000_000
    BLANK_NVM = bytes(8192)
