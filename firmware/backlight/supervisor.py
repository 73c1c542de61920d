"""The state machine, one for every IC.

It never waits. Whatever takes time is a job: a generator that yields milliseconds, and that `step`
resumes. Replacing a job ends it there and then, so two sequences never drive the pins at once.
"""

from . import policy
from .faultlog import Fault, FaultLog
from .protection import EARLY, LATE, UNWATCHED, FaultError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ._types import Port, Report, Steps
    from .chips import Chip

OFF = "off"
STARTING = "starting"
ON = "on"
STOPPING = "stopping"
RECOVERING = "recovering"
LOCKOUT = "lockout"

IDLE_MS = 20  # between passes while nothing moves


class Supervisor:
    def __init__(self, port: "Port", chip: "Chip") -> None:
        self.state = OFF
        self.wanted = False  # whether the user wants light
        self.level = 0
        self.lit = False  # the IC runs and its lines are watched; never during a job
        self.failures = 0
        self.uptime_s = 0
        self.log = FaultLog()
        self.events: list[Report] = []
        self._port = port
        self._config = port.config
        self._chip = chip
        self._dimmer = chip.dimmer
        self._fade_ms = 0
        self._job: Steps | None = None
        self._job_wait_ms = 0
        self._job_at = self._second_at = self._lit_at = self._watch_at = port.ticks_ms()
        self._lit_ms = 0  # stops counting once nothing depends on it, so ticks may wrap
        self._watching = 0  # when a flag that is being watched first showed

    # Requests

    def light(self, level: int, fade_ms: int) -> None:
        self.wanted = True
        self.level = level
        self._fade_ms = fade_ms
        if self.lit:
            self._dimmer.fade_to(level, fade_ms)
            if self.state == STOPPING:
                self._enter(STARTING)
        elif self.state in (OFF, STOPPING):
            self._launch(STARTING, self._start())

    def darken(self, fade_ms: int) -> None:
        self.wanted = False
        if self.lit:
            self._dimmer.fade_to(0, fade_ms)
            self._enter(STOPPING)
        elif self.state not in (OFF, STOPPING, LOCKOUT):
            self.halt(OFF)

    def clear(self) -> None:
        self.failures = 0
        if not self.lit and self.state != STOPPING:
            self.log.active = []
            self.halt(OFF)
            if self.wanted:
                self.light(self.level, self._config.FADE_MS)

    def halt(self, state: str) -> None:
        """Go dark at once."""
        self._chip.cut()
        self._launch(state, None)

    # The pass

    def step(self) -> bool:
        """Do what is due. True if the next pass should come soon."""
        port = self._port
        if port.since_ms(self._second_at) >= 1000:
            self._count_seconds()
        try:
            if self.lit:
                self._supervise()
            if self._job and port.since_ms(self._job_at) > self._job_wait_ms:
                self._resume(self._job)
        except FaultError as fault:
            self._fail(fault.args)
        if self._job:
            return self._job_wait_ms - port.since_ms(self._job_at) < 2 * IDLE_MS
        return self.lit and bool(self._dimmer.moving or self._watching or self._chip.lines.settling)

    def _count_seconds(self) -> None:
        seconds = self._port.since_ms(self._second_at) // 1000
        self.uptime_s += seconds
        self._second_at = self._port.ticks_after(self._second_at, seconds * 1000)

    def _resume(self, job: "Steps") -> None:
        self._job_wait_ms = -1
        while self._job is job and self._job_wait_ms < 0:
            try:
                self._job_wait_ms = next(job) or -1
            except StopIteration:
                self._job = None
        self._job_at = self._port.ticks_ms()

    def _supervise(self) -> None:
        chip = self._chip
        if self._lit_ms <= policy.FORGIVE_MS + chip.settle_ms:
            self._lit_ms = self._port.since_ms(self._lit_at)
        else:
            self.failures = 0
        if chip.lines.poll() or self._watching:
            self._watch()
        if self._dimmer.moving:
            self._dimmer.step()
        if self._watching:
            return
        if self.state == STARTING and self._lit_ms > chip.settle_ms:
            self.log.active = []
            self._enter(ON)
        elif self.state == STOPPING and not self._dimmer.moving:
            self._launch(STOPPING, self._stop())

    def _watch(self) -> None:
        """Give a flag a moment to show whether it holds, clears or pulses; then name it."""
        chip = self._chip
        if not self._watching:
            self._watching = EARLY if self._lit_ms < chip.earliest_ms else LATE
            self._watch_at = self._port.ticks_ms()
        if self._port.since_ms(self._watch_at) < chip.watch_ms:
            return
        seen = chip.lines.seen
        behaviour = chip.lines.behaviour(seen) if chip.watch_ms else UNWATCHED
        raise FaultError(*chip.causes(seen, behaviour, self._watching))

    def _fail(self, causes: "Sequence[str]") -> None:
        self._chip.cut()
        self.log.active = [self._record(Fault(causes))]
        if policy.spends_a_retry(causes):
            self.failures += 1
        if policy.locks_out(self.failures, self._config.RETRIES):
            self._launch(LOCKOUT, None)
        elif self.wanted:
            self._launch(RECOVERING, self._retry())
        else:
            self._launch(OFF, None)

    # Jobs

    def _start(self) -> "Steps":
        yield from self._chip.enable()
        self._dimmer.fade_to(self.level, self._fade_ms)
        self._lit_at = self._port.ticks_ms()
        self._lit_ms = 0
        self.lit = True
        self._enter(STARTING)

    def _retry(self) -> "Steps":
        yield policy.backoff_ms(self.failures, self._config.BACKOFF_MS)
        self._fade_ms = min(self._fade_ms, self._config.FADE_MS)
        yield from self._start()

    def _stop(self) -> "Steps":
        yield from self._chip.disable()
        self._enter(OFF)

    def _launch(self, state: str, job: "Steps | None") -> None:
        if self._job:
            self._job.close()
        self.lit = False
        self._watching = 0
        self._job = job
        self._job_wait_ms = -1
        self._job_at = self._port.ticks_ms()
        self._enter(state)

    # Reports

    def _enter(self, state: str) -> None:
        if state != self.state:
            self.state = state
            self.events.append({"event": "state", "state": state})

    def _record(self, fault: Fault) -> Fault:
        self.log.add(fault, self.uptime_s)
        event = fault.brief()
        event["event"] = "fault"
        self.events.append(event)
        return fault
