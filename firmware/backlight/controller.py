"""The backlight as a Python object: what the shell calls, and what your own main.py may call."""

import asyncio

from . import VERSION
from .chips import open_chip
from .curve import FULL, percent
from .faultlog import Fault
from .keeper import Keeper
from .protection import WATCHDOG, string_numbers
from .supervisor import DIAGNOSING, IDLE_MS, LOCKOUT, STARTING, Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ._types import Port, Report

LONGEST_FADE_MS = 3_600_000
_BUSY_MS = 2  # between passes during a fade or a sequence
_CHORES_MS = 200


class Backlight:
    """Every method returns at once; fades and start-up go on in `run`.

    A request that cannot be met raises ValueError and changes nothing.
    """

    def __init__(self, port: "Port") -> None:
        self._port = port
        self._config = port.config
        self._chip = open_chip(port)
        self._dimmer = self._chip.dimmer
        self._supervisor = Supervisor(port, self._chip)
        self._listeners: list[Callable[[Report], object]] = []
        self._busy = asyncio.Event()
        self._closed = self._put_away = False
        self._log = self._supervisor.log
        self._keeper = Keeper(port.store(), self._supervisor)
        self._chores_at = port.ticks_ms()
        self._chores_done = 0
        self._power_on()

    def _power_on(self) -> None:
        supervisor, log, config = self._supervisor, self._log, self._config
        wanted = config.POWER_ON == "on"
        saved = self._keeper.load()
        if saved:
            wanted = wanted or (config.POWER_ON == "last" and saved.wanted)
            supervisor.level = saved.level
            supervisor.failures = config.RETRIES + 1 if saved.locked else saved.failures
            log.boot = saved.boot + 1
            log.entries = saved.entries
            if supervisor.spent:
                log.active = saved.standing or saved.entries[-1:]
        supervisor.level = max(supervisor.level, self._dimmer.min_level)
        if self._port.reset_by_watchdog():
            log.stand([Fault((WATCHDOG,))])
            supervisor.failures += not supervisor.spent
        supervisor.power_on(wanted)

    @property
    def state(self) -> str:
        return self._supervisor.state

    @property
    def min_brightness(self) -> float:
        """The dimmest legal light, in percent."""
        return percent(self._dimmer.min_level)

    def set(self, brightness: float, fade_ms: "int | None" = None) -> None:
        """Fade to a perceived brightness in percent. 0 turns the light off."""
        if not isinstance(brightness, (int, float)) or not 0 <= brightness <= 100:
            raise ValueError(f"brightness is 0 to 100, not {brightness!r}")
        self.set_level(max(1, round(brightness * 10_000)) if brightness else 0, fade_ms)

    def set_level(self, level: int, fade_ms: "int | None" = None) -> None:
        """As `set`, in millionths. A level too dim for the IC gives the dimmest legal light."""
        if fade_ms is None:
            fade_ms = self._config.FADE_MS
        elif not isinstance(fade_ms, int) or not 0 <= fade_ms <= LONGEST_FADE_MS:
            raise ValueError(f"a fade is 0 to {LONGEST_FADE_MS} whole ms, not {fade_ms!r}")
        if not isinstance(level, int) or not 0 <= level <= FULL:
            raise ValueError(f"a level is a whole number from 0 to {FULL}, not {level!r}")
        if level:
            self._require_ready()
            self._supervisor.light(max(level, self._dimmer.min_level), fade_ms)
        else:
            self._supervisor.darken(fade_ms)
        self._busy.set()

    def on(self, fade_ms: "int | None" = None) -> None:
        """Fade to the last level."""
        self.set_level(self._supervisor.level, fade_ms)

    def off(self, fade_ms: "int | None" = None) -> None:
        """Fade out, then put the IC in standby."""
        self.set_level(0, fade_ms)

    def clear(self) -> None:
        """Leave lockout with fresh retries, and bring dropped strings back."""
        self._require_open()
        self._supervisor.clear()
        self._busy.set()

    def diagnose(self) -> None:
        """Test every string now. A `diagnosis` event gives the result."""
        self._require_ready()
        if not self._chip.answerable:
            raise ValueError("diagnosis needs a BD9423 on I2C, or a BD81A74 with LEDEN wired")
        self._supervisor.diagnose()
        self._busy.set()

    def status(self) -> "Report":
        supervisor = self._supervisor
        lit = supervisor.lit
        # A flag that is run on with does not say which string the IC has stopped.
        latched = supervisor.watch.standing & ~supervisor.hot
        heading = supervisor.level if supervisor.state == STARTING else 0
        return {
            "state": supervisor.state,
            "brightness": percent(self._dimmer.target if lit and supervisor.wanted else heading),
            "level": percent(supervisor.level),
            "output": percent(max(self._dimmer.level, self._dimmer.min_level) if lit else 0),
            "strings": string_numbers(self._chip.strings if lit and not latched else 0),
            "faults": [fault.brief() for fault in self._log.standing()],
            "blind": self._chip.blind(supervisor.watch.standing) if lit else [],
            "lines": self._chip.lines.levels(self._chip.LINES),
            "storage": self._keeper.problem or "ok",
            "retries_left": max(0, self._config.RETRIES - supervisor.failures),
        }

    def info(self) -> "Report":
        config = self._config
        pulses = self._dimmer.pulses
        pwm = pulses.pwm
        return {
            "version": VERSION,
            "board": config.BOARD,
            "chip": config.PART,
            "target": config.TARGET,
            "runtime": self._port.runtime,
            "strings": string_numbers(config.STRINGS),
            "current_ma": config.CURRENT_UA / 1000,
            "mode": config.MODE,
            "pwm_hz": round(1e9 / pwm.period_ns, 2),
            "pwm_steps": pwm.steps,
            "min_pulse_ns": pulses.least * pwm.period_ns // pwm.steps,
            "min_brightness": self.min_brightness,
            "dimming_ratio": self._dimmer.ratio,
            "boot": self._log.boot,
            "uptime_s": self._log.uptime_s,
        }

    def faults(self) -> "list[Report]":
        """The fault log, oldest first."""
        return [fault.full() for fault in self._log.entries]

    def registers(self, field: "str | None" = None) -> "Report":
        """The IC's register fields, or one of them, as read from it now."""
        return self._chip.read_fields(field)

    def set_register(self, field: str, value: str) -> None:
        """Set a field to what it should mean, as in ("OVPSET", "63V"), until the next boot."""
        if self.state == DIAGNOSING:
            raise ValueError("the registers are in use for a diagnosis; try again in a moment")
        self._chip.write_field(field, value)

    def subscribe(self, listener: "Callable[[Report], object]") -> None:
        """Have `listener(event)` called for each change of state and each fault."""
        self._listeners.append(listener)

    def shutdown(self) -> None:
        """Turn the light off at once, for good."""
        self._port.make_safe()
        self._closed = True
        if not self._put_away:  # Ctrl-C can cut this short, as it can a diagnosis's own tidying
            self._supervisor.halt()
            self._chip.restore()
            self._keeper.save()
            self._put_away = True

    def reboot(self) -> None:
        self.shutdown()
        self._port.reset()

    async def run(self) -> None:
        """Supervise the IC until cancelled. `backlight.run` calls this, and also covers Ctrl-C."""
        try:
            if self._config.WATCHDOG_MS:
                self._port.start_watchdog(self._config.WATCHDOG_MS)
            await asyncio.gather(self._idle(), self._hurry(), self._answer_edges())
        finally:
            self.shutdown()

    def attend(self) -> None:
        """Answer a FAIL edge now. asyncio has no priorities, so long steps call this between."""
        if self._port.edge_pending() and self._pass():
            self._busy.set()

    def _require_open(self) -> None:
        if self._closed:
            raise ValueError("the backlight was shut down; reset the board")

    def _require_ready(self) -> None:
        self._require_open()
        if self.state == LOCKOUT:
            raise ValueError("locked out after repeated faults; see `faults`, then use `clear`")

    def _pass(self) -> bool:
        supervisor = self._supervisor
        busy = supervisor.step()
        if self._keeper.urgent:
            self._keeper.save()
        # Listeners run between passes, so that they are free to make requests.
        events = self._log.events
        while events:
            event = events.pop(0)
            for listener in self._listeners:
                listener(event)
        return busy

    async def _idle(self) -> None:
        while True:
            busy = self._pass()
            self._port.feed_watchdog()
            if self._port.since_ms(self._chores_at) >= _CHORES_MS:
                busy = self._chores(busy)
            if busy:
                self._busy.set()
            await asyncio.sleep_ms(IDLE_MS)

    def _chores(self, busy: bool) -> bool:
        due = self._port.since_ms(self._chores_at) // _CHORES_MS
        self._chores_at = self._port.ticks_after(self._chores_at, due * _CHORES_MS)
        self._chores_done += due
        self._log.uptime_s = self._chores_done // (1000 // _CHORES_MS)
        if self._closed:
            return busy
        lit = self._supervisor.lit
        self._supervisor.audit()
        self._keeper.tend(calm=not busy)
        return busy or lit != self._supervisor.lit

    async def _hurry(self) -> None:
        while True:
            await self._busy.wait()
            self._busy.clear()
            while self._pass():
                await asyncio.sleep_ms(_BUSY_MS)

    async def _answer_edges(self) -> None:
        while True:
            await self._port.fail_edge()
            if self._pass():
                self._busy.set()
            await asyncio.sleep_ms(0)  # a chattering line must not starve the other tasks
