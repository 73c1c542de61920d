"""The generated `backlight_config` module and the port interface. For the type checker only."""

from collections.abc import Callable, Coroutine, Generator
from typing import Any, Protocol, TypeAlias, TypeVar, overload

from .controller import Backlight

class Config(Protocol):
    BOARD: str
    PART: str
    TARGET: str
    RUNTIME: str
    PORT: str  # module in backlight.ports
    CHIP: str  # module in backlight.chips
    PINS: dict[str, int]  # role to GPIO number; a pin that is not wired is absent
    STRINGS: int  # the fitted strings; bit 0 is string 1
    CURRENT_UA: int  # in one string at full brightness

    TUNED: int  # 1 for the RP2040's own dividers and PIO, in place of the portable path
    UART_BAUD: int  # of the second shell, where there are `uart_tx` and `uart_rx` pins

    PWM_HZ: int
    MIN_PULSE_NS: int  # the profile's own floor, or 0; the IC's limit applies as well
    MODE: str  # pwm, analog, hybrid
    FADE_MS: int
    POWER_ON: str  # off, on, last

    # Only with an `adim` pin. LED current is proportional to its duty.
    ADIM_HZ: int
    ADIM_FULL_PPM: int  # the duty that gives CURRENT_UA
    ADIM_MIN_PPM: int  # the least duty that stays legal through tolerance and ripple
    ADIM_SETTLE_MS: int  # from 0 V until the filtered voltage is in the IC's range
    ADIM_SLEW_MS: int  # the least time for a swing over the whole range

    FILTER_US: int
    RETRIES: int
    BACKOFF_MS: int  # before the first retry; it doubles with each one
    FAIL_ON_REG: int  # 1 where the FAIL pull-ups hang on the IC's own regulator
    KEEP_RUNNING: int  # 1 to run on after a flag that could be a grounded cathode
    MIN_STRINGS: int  # the fewest worth running after diagnosis
    WATCHDOG_MS: int  # 0: none

class Bd9423Config(Config, Protocol):
    ONE_SHOT: int
    SETTINGS: dict[str, int]  # register field to physical value, in the field's unit
    RT_HZ: int  # the switching frequency with FOSC at 1
    OVP_RATIO_PERMILLE: int  # VOUT over the OVP pin's voltage
    # Worst cases, with SSADJ and CPADJ at 1.
    SOFT_START_MIN_MS: int
    SOFT_START_MAX_MS: int
    CP_MIN_MS: int
    CP_MAX_MS: int
    OVP_RELEASE_MS: int  # for the divider to bleed VOUT through the OVP hysteresis
    OVERSHOOT_UC: int  # the charge between the OVP level and the least VOUT that lights a string

class SyncConfig(Config, Protocol):
    SYNC_MODE: str  # fixed, spread, external. Without a `sync` pin the board straps it.
    # All 0 unless external.
    SYNC_HZ: int
    SYNC_MIN_HZ: int
    SYNC_MAX_HZ: int

class Bd83a04Config(SyncConfig, Protocol): ...

class Bd82a26Config(SyncConfig, Protocol):
    DIMSEL_PERMILLE: int  # the duty at which PWM dimming hands over to DC; 0 for PWM alone
    PHASE_DELAY: int
    OVP_RELEASE_MS: int  # the longest that the divider takes to bleed VOUT through the hysteresis
    DISCHARGE_MS: int  # the longest that VOUT takes to discharge after EN falls

class Bd81a74Config(SyncConfig, Protocol):
    SOFT_START_MAX_MS: int
    TIMER_MIN_MS: int  # the shortest that the short and SCP counters can run
    DISCHARGE_MS: int  # how long EN stays low for VOUT to discharge

class Bd9489Config(Config, Protocol):
    FAIL_ACTIVE: int  # the level on the `fail` pin that means RT is at 0 V
    CLOCK_NS: int  # the longest switching period
    SOFT_START_MIN_MS: int
    SOFT_START_MAX_MS: int
    CP_MIN_MS: int
    DISCHARGE_MS: int  # the longest that REG58 lasts after STB falls
    DISCHARGE_PPM: int  # the luminance at which the string drains VOUT in REG58's shortest time

# What a port provides.

class Output(Protocol):
    def value(self, level: int, /) -> object: ...

class OpenDrain(Protocol):
    @overload
    def value(self) -> int: ...
    @overload
    def value(self, level: int, /) -> object: ...

class Pwm(Protocol):
    """One that cannot stay high for a whole period also has `reaches_full = False`."""

    steps: int  # counts in one period
    period_ns: int  # as achieved, rounded down
    def write(self, counts: int) -> None:
        """Be high for this many counts, from the next period on."""
    def stop(self) -> None:
        """Go low now. The next `write` must wait for one period to pass."""

class FailLine(Protocol):
    pulses: int  # how often it was asserted for longer than the filter; the reader zeroes it
    width_us: int  # of the last or the longest of those to end; 0 where the port cannot tell
    settling: bool  # asserted, but not yet for as long as the filter
    def asserted(self) -> bool: ...
    def cut_enable(self, armed: bool) -> None:
        """Whether the port itself drops EN, as fast as it can, when the line is asserted."""

class Bus(Protocol):
    """Every failure is an OSError."""
    def write(self, address: int, register: int, data: bytearray) -> None: ...
    def read_into(self, address: int, register: int, data: bytearray) -> None: ...
    def recover(self) -> None:
        """Clock a stuck target free, and set the bus up afresh. Never fails."""

class Store(Protocol):
    """One record. Every failure is an OSError."""

    refill_s: int  # the flash lasts if it is written no more often than this
    def load(self) -> bytes | None:
        """None if nothing was saved."""
    def save(self, data: bytes) -> None: ...
    def set_aside(self) -> str:
        """Keep what is there from being overwritten, and say where it went."""

class Console(Protocol):
    async def receive(self) -> int:
        """Wait for one byte."""
    def read(self) -> int:
        """One byte, or -1. Never blocks."""
    def write(self, byte: int) -> bool:
        """Send one byte if that will not block."""

class Port(Protocol):
    config: Config
    runtime: str
    def ticks_ms(self) -> int: ...
    def since_ms(self, ticks: int) -> int: ...
    def ticks_after(self, ticks: int, ms: int) -> int: ...
    def pause_us(self, us: int) -> None: ...
    def output(self, role: str) -> Output: ...
    def pwm(self, role: str, hz: int, min_hz: int, max_hz: int, pulse_ns: int = 0) -> Pwm:
        """A low PWM output, within the limits after rounding. `pulse_ns` is its least pulse."""
    def fail_line(self, role: str, active: int) -> FailLine: ...
    def edge_pending(self) -> bool:
        """Whether `fail_edge` is about to return."""
    async def fail_edge(self) -> None:
        """Wait until a FAIL line may have changed."""
    def bus(self, sda: str, scl: str) -> Bus: ...
    def consoles(self) -> list[Console]: ...
    def store(self) -> Store: ...
    def start_watchdog(self, ms: int) -> None: ...
    def feed_watchdog(self) -> None: ...
    def reset_by_watchdog(self) -> bool:
        """Whether that is why the MCU booted. True only the first time that it is asked."""
    def make_safe(self) -> None:
        """Every output low, and then the watchdog stopped."""
    def reset(self) -> None: ...

class Host(Protocol):
    """The module `backlight_host`: what the Blinka port needs of the process around it."""

    runtime: str
    consoles: list[Console]
    state_folder: str  # with its final slash
    def pin(self, gpio: int) -> Any: ...
    def shortest_pulse_ns(self, gpio: int) -> int: ...
    def alarm(self, ms: int) -> None:
        """Interrupt the program after this long, unless called again first. 0 cancels."""
    def at_exit(self, release: Callable[[], None], /) -> object: ...
    def restart(self) -> None: ...

# A sequence of steps: a generator that yields how many milliseconds to wait, at least.
Steps: TypeAlias = Generator[int, None, None]
_T = TypeVar("_T")
Asking: TypeAlias = Generator[int, None, _T]  # the same, with an answer
Report: TypeAlias = dict[str, Any]
Main: TypeAlias = Callable[[Backlight], Coroutine[Any, Any, None]]
