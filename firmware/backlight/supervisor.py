"""The state machine, one for every IC.

It never waits. Whatever takes time is a job: a generator that yields milliseconds, and that `step`
resumes. Replacing a job ends it there and then, so two sequences never drive the pins at once.
"""

from . import policy
from .curve import FULL
from .faultlog import Fault, FaultLog
from .protection import BUS, REGISTER_LOSS, UVLO, FaultError
from .watch import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Asking, Port, Steps
    from .chips import Chip
    from .diagnosis import Prober
    from .watch import Verdict

OFF = "off"
STARTING = "starting"
ON = "on"
DEGRADED = "degraded"
STOPPING = "stopping"
DIAGNOSING = "diagnosing"
RECOVERING = "recovering"
LOCKOUT = "lockout"

IDLE_MS = 20  # between passes while nothing moves
_SUPPLY_POLL_MS = 100


class Supervisor:
    def __init__(self, port: "Port", chip: "Chip") -> None:
        self.state = OFF
        self.wanted = False  # whether the user wants light
        self.level = FULL // 2
        self.lit = False  # the IC runs and its lines are watched; never during a job
        self.failures = 0
        self.log = FaultLog()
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
        self._job_at = self._derated_at = port.ticks_ms()

    @property
    def spent(self) -> bool:
        """Whether the retries have run out."""
        return self.failures > self._config.RETRIES

    # Requests

    def power_on(self, wanted: bool) -> None:
        self.wanted = wanted
        if self.spent:
            self._enter(LOCKOUT)
        elif wanted:
            self.light(self.level, self._config.FADE_MS)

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
        elif self.state in (STARTING, DIAGNOSING, RECOVERING):
            self.halt()

    def clear(self) -> None:
        self.failures = self.watch.strikes = 0
        latched = self.watch.standing != self.hot
        if self.lit and not self.log.dropped and (not latched or self._chip.unlatch()):
            return
        if self.wanted:
            self._fade_ms = self._config.FADE_MS
            self._replace(STARTING, self._start())
        elif self.lit or self.state != STOPPING:
            self.halt()
        self._chip.strings = self._config.STRINGS
        self.log.active = []
        self.log.dropped = []

    def diagnose(self) -> None:
        if self.state != DIAGNOSING:
            self._replace(DIAGNOSING, self._diagnose(None))

    def halt(self) -> None:
        """Go dark at once."""
        self._replace(LOCKOUT if self.spent else OFF, None)

    # The pass

    def step(self) -> bool:
        """Do what is due. True if the next pass should come soon."""
        port = self._port
        if self.lit:
            self._supervise()
        if self._job and port.since_ms(self._job_at) > self._job_wait_ms:
            self._resume(self._job)
        if self._job:
            return self._job_wait_ms - port.since_ms(self._job_at) < 2 * IDLE_MS
        busy = self._dimmer.moving or self.watch.suspicion or self._chip.lines.settling
        return self.lit and bool(busy)

    def audit(self) -> None:
        """Compare the IC's registers with what was intended. Call a few times a second."""
        try:
            if self.lit and self._chip.audit():
                self._fail(Fault((REGISTER_LOSS,)))
            elif self._chip.standing_by and self._chip.repair():
                self.log.record(Fault((REGISTER_LOSS,)))
        except FaultError as error:
            self._fail(Fault(error.args))

    def _resume(self, job: "Steps") -> None:
        try:
            while True:
                self._job_wait_ms = next(job)
                if self._job_wait_ms:
                    break
            self._job_at = self._port.ticks_ms()
        except StopIteration:
            self._job = None
        except FaultError as error:
            self._fail(Fault(error.args))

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
        elif watch.age_ms > self._chip.settle_ms:
            if self.hot and self._port.since_ms(self._derated_at) >= policy.DERATE_MS:
                self._derate()
            if self.state == STARTING:
                self._release()
            self._enter(DEGRADED if watch.standing or self.log.dropped else ON)

    # Faults

    def _act(self, verdict: "Verdict") -> None:
        fault = Fault(verdict.causes, lines=verdict.lines, intermittent=verdict.cleared)
        if verdict.action == policy.RESTART:
            self._fail(fault)
        elif verdict.action == policy.NOTE:
            self.log.record(fault)
            if not self._chip.restarts_by_itself():
                self._recover(0)
        else:
            self.log.active.append(self.log.record(fault))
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

    def _fail(self, fault: Fault) -> None:
        chip = self._chip
        chip.cut()
        # Lost registers explain any flag: unused channels come alive, and look open.
        if fault.causes != [BUS] and chip.repair():
            fault = Fault((REGISTER_LOSS,))
        elif fault.causes == [REGISTER_LOSS] and not chip.configured():
            fault = Fault((BUS,))
        if fault.causes == [REGISTER_LOSS] and self.watch.strike():
            self.log.stand([fault])
            self._recover(0)
        elif self.wanted and not self.spent and policy.worth_probing(fault, chip.answerable):
            self.failures += 1  # now, so that no reset can undo it; the diagnosis may give it back
            self._replace(DIAGNOSING, self._diagnose(fault))
        else:
            # A low supply is reported once, however long it is waited out.
            spends = policy.spends_a_retry(fault)
            if spends or [old.causes for old in self.log.active] != [fault.causes]:
                self.log.stand([fault])
            self.failures += spends
            self._recover(self._backoff_ms())

    def _recover(self, wait_ms: int) -> None:
        if self.wanted and not self.spent:
            self._replace(RECOVERING, self._retry(wait_ms))
        else:
            self.halt()

    def _backoff_ms(self) -> int:
        return policy.backoff_ms(self.failures, self._config.BACKOFF_MS)

    # Jobs

    def _start(self) -> "Steps":
        if self._chip.repair():
            self.log.record(Fault((REGISTER_LOSS,)))
        yield from self._chip.enable()
        self.hot = 0
        self._ceiling = FULL
        self._fade(self._fade_ms)
        self.watch.begin()
        self.lit = True
        self._enter(STARTING)

    def _retry(self, wait_ms: int) -> "Steps":
        yield wait_ms
        self._fade_ms = min(self._fade_ms, policy.RETRY_FADE_MS)
        yield from self._start()

    def _stop(self) -> "Steps":
        self.log.active = []
        yield from self._chip.disable()
        self._enter(OFF)

    def _diagnose(self, fault: "Fault | None") -> "Steps":
        """After a fault, or without one because the user asked."""
        suspects = self._chip.strings if fault else self._config.STRINGS
        prober = self._chip.prober(lambda: self.level * self.wanted)
        try:
            found = yield from self._examine(prober, fault, suspects)
        except FaultError as error:
            self.log.conclude(prober.probes, [Fault(error.args)])
            raise
        wait_ms = 0
        if not fault:
            self.log.active = []
            if all(each.strings for each in found):  # SCP or UVLO says nothing of the strings
                self.log.dropped = []
                self._chip.strings = suspects
        left = suspects & ~sum(each.strings for each in found)
        if prober.CAN_DROP and policy.runs_on(found, left, self._config):
            self.failures -= bool(fault)
            self._chip.strings = left
            self.log.dropped += [self.log.record(each) for each in found]
            self.log.active = []
        elif found:
            self.log.stand(found)
            wait_ms = self._backoff_ms()
            if not fault and self.wanted and found[0].strings and not self._chip.keeps_running:
                self.failures = self._config.RETRIES + 1  # at this level the IC may never notice
        self.log.conclude(prober.probes, found)
        if self.spent or not self.wanted:
            self._enter(LOCKOUT if self.spent else OFF)
            return
        self._enter(RECOVERING)
        if found and found[0].causes == [UVLO]:
            yield from self._await_supply(prober)
        yield from self._retry(wait_ms)

    def _examine(
        self, prober: "Prober", fault: "Fault | None", suspects: int
    ) -> "Asking[list[Fault]]":
        log = self.log
        log.pending = fault and log.stamp(fault)
        try:
            causes = yield from prober.dark()
            if fault and causes == [UVLO]:
                self.failures -= 1
            found = [Fault(causes)] if causes else (yield from prober.strings(suspects))
            if fault and not found:
                fault.intermittent = prober.conclusive
                found = [fault]
            log.pending = None
            return found
        finally:
            prober.finish()
            if log.pending:
                log.stand([log.pending])
                log.pending = None

    def _await_supply(self, prober: "Prober") -> "Steps":
        try:
            while (yield from prober.dark()) == [UVLO]:
                prober.finish()
                yield _SUPPLY_POLL_MS
        finally:
            prober.finish()

    def _replace(self, state: str, job: "Steps | None") -> None:
        self._chip.cut()
        self._launch(state, job)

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

    def _enter(self, state: str) -> None:
        if state != self.state:
            self.state = state
            self.log.events.append({"event": "state", "state": state})
