"""The state machine, one for every IC.

It never waits. Whatever takes time is a job: a generator that yields milliseconds, and that `step`
resumes. Replacing a job ends it there and then, so two sequences never drive the pins at once.
"""

from . import policy
from .curve import FULL
from .faultlog import Fault, FaultLog
from .protection import FaultError
from .watch import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Port, Report, Steps
    from .chips import Chip
    from .watch import Verdict

OFF = "off"
STARTING = "starting"
ON = "on"
DEGRADED = "degraded"
STOPPING = "stopping"
RECOVERING = "recovering"
LOCKOUT = "lockout"

IDLE_MS = 20  # between passes while nothing moves


class Supervisor:
    def __init__(self, port: "Port", chip: "Chip") -> None:
        self.state = OFF
        self.wanted = False  # whether the user wants light
        self.level = FULL // 2
        self.lit = False  # the IC runs and its lines are watched; never during a job
        self.failures = 0
        self.uptime_s = 0
        self.log = FaultLog()
        self.events: list[Report] = []
        self.watch = Watch(port, chip)
        self.hot = 0  # the line that reports a thermal warning
        self._port = port
        self._config = port.config
        self._chip = chip
        self._dimmer = chip.dimmer
        self._ceiling = FULL
        self._fade_ms = 0
        self._job: Steps | None = chip.stand_by()
        self._job_wait_ms = -1
        self._job_at = self._second_at = self._derated_at = port.ticks_ms()

    # Requests

    def light(self, level: int, fade_ms: int) -> None:
        self.wanted = True
        self.level = level
        self._fade_ms = fade_ms
        if self.lit:
            self._fade(fade_ms)
            if self.state == STOPPING:
                self._enter(STARTING)
        elif self.state in (OFF, STOPPING):
            self._launch(STARTING, self._start())

    def darken(self, fade_ms: int) -> None:
        self.wanted = False
        if self.lit:
            self._dimmer.fade_to(min(self._chip.stop_level, self._dimmer.level), fade_ms)
            self._enter(STOPPING)
        elif self.state not in (OFF, STOPPING, LOCKOUT):
            self.halt(OFF)

    def clear(self) -> None:
        self.failures = self.watch.strikes = 0
        if self.lit and self.watch.standing == self.hot:
            return
        if self.lit and self._chip.unlatch():
            return
        self.log.active = []
        if self.wanted:
            self.halt(STARTING)
            self._fade_ms = self._config.FADE_MS
            self._launch(STARTING, self._start())
        elif self.state != STOPPING:
            self.halt(OFF)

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
            self._fail(Fault(fault.args), policy.spends_a_retry(fault.args))
        if self._job:
            return self._job_wait_ms - port.since_ms(self._job_at) < 2 * IDLE_MS
        busy = self._dimmer.moving or self.watch.suspicion or self._chip.lines.settling
        return self.lit and bool(busy)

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
        watch = self.watch
        standing = watch.standing
        verdict = watch.look()
        if standing & ~watch.standing:
            self._release()
        if verdict:
            self._act(verdict)
            if not self.lit:
                return
        if self._dimmer.moving:
            self._dimmer.step()
        if watch.suspicion:
            return
        if watch.quiet:
            self.failures = 0
        if self.state == STOPPING:
            if not self._dimmer.moving:
                self._launch(STOPPING, self._stop())
        elif self.state != STARTING or watch.age_ms > self._chip.settle_ms:
            if self.hot and self._port.since_ms(self._derated_at) >= policy.DERATE_MS:
                self._derate()
            if self.state == STARTING:
                self._release()
            self._enter(DEGRADED if watch.standing else ON)

    # Faults

    def _act(self, verdict: "Verdict") -> None:
        fault = Fault(verdict.causes, lines=verdict.lines, intermittent=verdict.cleared)
        if verdict.action == policy.RESTART:
            self._fail(fault, verdict.cleared or policy.spends_a_retry(fault.causes))
        elif verdict.action == policy.NOTE:
            self._record(fault)
            if not self._chip.restarts_by_itself():
                self._restart_later()
        else:
            self.log.active.append(self._record(fault))
            if verdict.action == policy.DERATE:
                self.hot = verdict.lines
                self._derated_at = self._port.ticks_ms()

    def _release(self) -> None:
        """Let go of the faults whose lines are no longer low."""
        standing = self.watch.standing
        self.log.active = [fault for fault in self.log.active if fault.lines & standing]
        if self.hot & ~standing:
            self.hot = 0
            self._ceiling = FULL
            if self.wanted:
                self._fade(policy.DERATE_MS)

    def _derate(self) -> None:
        self._derated_at = self._port.ticks_ms()
        self._ceiling = policy.derated(min(self._ceiling, self.level))
        if self._ceiling < self._dimmer.target:
            self._fade(policy.DERATE_MS // 4)

    def _fail(self, fault: Fault, spends_a_retry: bool) -> None:
        self._chip.cut()
        self.log.stand(self._record(fault))
        self.failures += spends_a_retry
        self._restart_later()

    def _restart_later(self) -> None:
        self._chip.cut()
        if policy.locks_out(self.failures, self._config.RETRIES):
            self._launch(LOCKOUT, None)
        elif self.wanted:
            self._launch(RECOVERING, self._retry())
        else:
            self._launch(OFF, None)

    # Jobs

    def _start(self) -> "Steps":
        yield from self._chip.enable()
        self.hot = 0
        self._ceiling = FULL
        self._fade(self._fade_ms)
        self.watch.begin()
        self.lit = True
        self._enter(STARTING)

    def _retry(self) -> "Steps":
        yield policy.backoff_ms(self.failures, self._config.BACKOFF_MS)
        self._fade_ms = min(self._fade_ms, self._config.FADE_MS)
        yield from self._start()

    def _stop(self) -> "Steps":
        self.log.active = []
        yield from self._chip.disable()
        self._enter(OFF)

    def _launch(self, state: str, job: "Steps | None") -> None:
        if self._job:
            self._job.close()
        self.lit = False
        self._job = job
        self._job_wait_ms = -1
        self._job_at = self._port.ticks_ms()
        self._enter(state)

    def _fade(self, fade_ms: int) -> None:
        self._dimmer.fade_to(min(self.level, self._ceiling), fade_ms)

    # Reports

    def _enter(self, state: str) -> None:
        if state != self.state:
            self.state = state
            self.events.append({"event": "state", "state": state})

    def _record(self, fault: Fault) -> Fault:
        self.log.add(fault, self.uptime_s)
        self.events.append(fault.event())
        return fault
