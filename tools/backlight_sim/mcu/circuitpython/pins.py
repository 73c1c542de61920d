"""Pins, which one object at a time may claim, and the modules that read or drive them."""

from collections import deque
from collections.abc import Sequence
from enum import Enum
from typing import Any, ClassVar

from ...clock import SECOND, Timer
from ...wave import HIGH, LOW
from ..wiring import Wiring
from .runtime import CircuitPython

Pull = Enum("Pull", "UP DOWN")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Edge = Enum("Edge", "RISE FALL RISE_AND_FALL")

_TICK_NS = SECOND // 1024
_SIO = 0xD0000000


class Pin:
    def __init__(self, gpio: int) -> None:
        self.gpio = gpio


class Pads:
    def __init__(self, wiring: Wiring, esp: bool) -> None:
        self.wiring = wiring
        self.esp = esp
        self.owners: dict[int, Peripheral] = {}
        self.pulled_up: set[int] = set()  # by the runtime, for want of an owner

    def reset(self, gpio: int) -> None:
        self.owners.pop(gpio, None)
        self.wiring.on_edge.pop(gpio, None)
        self.wiring.drive(gpio, None)
        self.wiring.pull(gpio, self.esp)
        if self.esp:
            self.pulled_up.add(gpio)

    def slice_users(self, gpio: int) -> list[Any]:
        """Whatever uses this RP2040 pin's PWM slice."""
        return [o for n, o in self.owners.items() if o.uses_slice and not (n ^ gpio) & 0x0E]


class Bound:
    """Each boot gets subclasses with the class variables filled in."""

    runtime: ClassVar[CircuitPython]
    pads: ClassVar[Pads]


class Peripheral(Bound):
    uses_slice = False
    _gpios: Sequence[int] = ()

    def deinit(self) -> None:
        self.runtime.cpu.spend()
        self.let_go()

    def let_go(self) -> None:
        gpios, self._gpios = self._gpios, ()
        for gpio in gpios:
            self.pads.reset(gpio)

    def _require_free(self, *pins: Pin) -> None:
        self.runtime.cpu.spend()
        for pin in pins:
            if pin.gpio in self.pads.owners:
                raise ValueError(f"GPIO{pin.gpio} in use")

    def _claim(self, *pins: Pin) -> None:
        self._require_free(*pins)
        self._gpios = [pin.gpio for pin in pins]
        for gpio in self._gpios:
            self.pads.owners[gpio] = self
            self.pads.pulled_up.discard(gpio)
            self.pads.wiring.pull(gpio, False)

    def _use(self) -> int:
        """Its first GPIO."""
        self.runtime.cpu.spend()
        if not self._gpios:
            raise ValueError("Object has been deinitialized and can no longer be used.")
        return self._gpios[0]


class DigitalInOut(Peripheral):
    def __init__(self, pin: Pin) -> None:
        self._claim(pin)
        self._mode: DriveMode | None = None

    def switch_to_output(
        self, value: bool = False, drive_mode: DriveMode = DriveMode.PUSH_PULL
    ) -> None:
        self._mode = drive_mode
        self.value = value

    def switch_to_input(self, pull: Pull | None = None) -> None:
        gpio, self._mode = self._use(), None
        self.pads.wiring.drive(gpio, None)
        self.pads.wiring.pull(gpio, pull is Pull.UP)

    @property
    def value(self) -> bool:
        return self.pads.wiring.level(self._use())

    @value.setter
    def value(self, value: bool) -> None:
        gpio = self._use()
        if self._mode is None:
            raise AttributeError("Cannot set value when direction is input.")
        high = HIGH if self._mode is DriveMode.PUSH_PULL else None
        self.pads.wiring.drive(gpio, high if value else LOW)


class Counter(Peripheral):
    uses_slice = True

    def __init__(self, pin: Pin, *, edge: Edge = Edge.FALL, pull: Pull | None = None) -> None:
        if not self.pads.esp:
            if pin.gpio % 2 == 0:
                raise RuntimeError("Pin must be on PWM Channel B")
            if edge is Edge.RISE_AND_FALL:
                raise NotImplementedError("RISE_AND_FALL not available on this chip")
            if self.pads.slice_users(pin.gpio):
                raise RuntimeError("PWM slice already in use")
        self._claim(pin)
        self._edge = edge
        self._count = 0
        self.pads.wiring.pull(pin.gpio, pull is Pull.UP)
        self.pads.wiring.listen(pin.gpio, self._on_edge)

    @property
    def count(self) -> int:
        self._use()
        return self._count

    def _on_edge(self, level: bool) -> None:
        self._count += self._edge is not (Edge.FALL if level else Edge.RISE)


class AddressRange(Bound):
    """Only as far as the RP2040's GPIO_IN."""

    def __init__(self, *, start: int, length: int) -> None:
        if self.pads.esp:
            raise ValueError("Address range not allowed")
        if (start, length) != (_SIO, 8):
            raise NotImplementedError(f"the registers at {start:#010x} are not simulated")

    def __getitem__(self, index: slice) -> bytearray:
        self.runtime.cpu.spend()
        if index.start % 4 or index.stop % 4:
            raise RuntimeError("Unable to access unaligned IO register")
        wiring = self.pads.wiring
        levels = sum(wiring.level(gpio) << gpio for gpio in wiring.on_edge)
        return bytearray(bytes(4) + levels.to_bytes(4, "little"))[index]


class Event:
    def __init__(self, key_number: int = 0, pressed: bool = True, timestamp: int | None = None):
        self.key_number, self.pressed, self.timestamp = key_number, pressed, timestamp


class EventQueue:
    """A full queue drops the newest event."""

    def __init__(self, runtime: CircuitPython, size: int) -> None:
        self.overflowed = False
        self._runtime = runtime
        self._size = size
        self._events: deque[Event] = deque()

    def get_into(self, event: Event) -> bool:
        self._runtime.cpu.spend()
        if not self._events:
            return False
        vars(event).update(vars(self._events.popleft()))
        return True

    def clear(self) -> None:
        self._events.clear()
        self.overflowed = False

    def _record(self, key: int, pressed: bool) -> None:
        if len(self._events) < self._size:
            self._events.append(Event(key, pressed, self._runtime.stamp()))
        else:
            self.overflowed = True


class Keys(Peripheral):
    """Scans on the runtime's 1024 Hz tick. Only the scans that follow an edge are played out."""

    def __init__(
        self,
        pins: Sequence[Pin],
        *,
        value_when_pressed: bool,
        pull: bool = True,
        interval: float = 0.020,
        max_events: int = 64,
    ) -> None:
        self._claim(*pins)
        self.events = EventQueue(self.runtime, max_events)
        self._level = value_when_pressed
        self._interval_ns = max(1, int(interval * 1024)) * _TICK_NS
        self._timer: Timer | None = None
        for gpio in self._gpios:
            self.pads.wiring.pull(gpio, pull and not value_when_pressed)
            self.pads.wiring.listen(gpio, self._on_edge)
        # The first scan gives no event, even for a key that is down.
        self._pressed = [self.pads.wiring.level(gpio) == self._level for gpio in self._gpios]

    def reset(self) -> None:
        self._pressed = [False] * len(self._gpios)
        self._scan()

    def _on_edge(self, _level: bool) -> None:
        clock = self.runtime.cpu.clock
        if self._timer is None:
            self._timer = clock.after(self._interval_ns - clock.now % self._interval_ns, self._scan)

    def _scan(self) -> None:
        self._timer = None
        for key, gpio in enumerate(self._gpios):
            pressed = self.pads.wiring.level(gpio) == self._level
            if pressed != self._pressed[key]:
                self._pressed[key] = pressed
                self.events._record(key, pressed)
