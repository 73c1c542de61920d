"""Decides when the state goes to flash: seldom enough for the flash, soon enough for safety."""

from . import record
from .curve import FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Store
    from .supervisor import Supervisor

_QUIET_S = 1
_LONGEST_WAIT_S = 10
_BUDGET = 12  # writes; one comes back every `store.refill_s`
_RESERVE = 4  # of them, which a mere change of level cannot use


class Keeper:
    def __init__(self, store: "Store", supervisor: "Supervisor") -> None:
        self.problem = ""
        self.failures = 0  # as last saved
        self._wanted = False  # likewise
        self._store = store
        self._supervisor = supervisor
        self._log = supervisor.log
        self._saved = b""
        self._undiagnosed = False  # a lockout was saved before its fault had a name
        self._blocked = False  # by a file that must not be overwritten
        self._budget = _BUDGET
        self._refilled_s = 0
        self._level = self._rest = -1
        self._important = False
        self._changed_s = self._dirty_s = -1

    def load(self) -> "record.Record | None":
        """What was saved, or None. A store that cannot be understood is put aside, not lost."""
        try:
            data = self._store.load()
            if data is not None:
                found = record.decode(data)
                self.failures = found.failures
                self._wanted = found.wanted
                found.level = min(found.level, FULL)
                return found
        except OSError as error:
            self._blocked = True
            self._report(f"cannot be read ({_reason(error)})")
        except ValueError as error:
            try:
                self._report(f"{error}; kept as {self._store.set_aside()}")
            except OSError:
                self._blocked = True
                self._report(f"{error}, and cannot be put aside")
        return None

    def tend(self, calm: bool) -> None:
        """Call a few times a second. A write stalls the CPU, so it waits for a calm moment."""
        supervisor = self._supervisor
        now_s = self._log.uptime_s
        if now_s - self._refilled_s >= self._store.refill_s:
            self._refilled_s = now_s
            self._budget = min(_BUDGET, self._budget + 1)
        rest = (self._log.added & 0xFFFF) << 6 | supervisor.failures << 1 | supervisor.wanted
        if rest != self._rest or supervisor.level != self._level:
            self._important = self._important or rest != self._rest
            self._rest = rest
            self._level = supervisor.level
            self._changed_s = now_s
            if self._dirty_s < 0:
                self._dirty_s = now_s
        if self._dirty_s < 0 or self._budget <= (0 if self._important else _RESERVE):
            return
        quiet = calm and now_s - self._changed_s > _QUIET_S
        # A retry given back after UVLO cannot wait: the MCU's own supply may be next.
        if quiet or supervisor.failures < self.failures or now_s - self._dirty_s >= _LONGEST_WAIT_S:
            self.save()

    @property
    def urgent(self) -> bool:
        """What no reset may undo: a count, a lockout's reason, and within the budget an `off`."""
        if self._wanted and self._budget and not self._supervisor.wanted:
            return True
        named = self._undiagnosed and not self._log.pending
        return named or self._supervisor.failures > self.failures

    def save(self) -> None:
        supervisor, log = self._supervisor, self._log
        self._undiagnosed = supervisor.spent and bool(log.pending)
        self.failures = supervisor.failures
        self._wanted = supervisor.wanted
        self._dirty_s = -1
        self._important = False
        state = record.Record(
            log.boot, supervisor.level, supervisor.wanted, supervisor.spent, supervisor.failures
        )
        state.entries = log.entries + [log.pending] if log.pending else log.entries
        state.standing = log.standing()
        data = record.encode(state)
        if data == self._saved or self._blocked:
            return
        self._budget = max(0, self._budget - 1)
        try:
            self._store.save(data)
        except OSError as error:
            self._dirty_s = self._changed_s = log.uptime_s
            self._report(f"cannot be written ({_reason(error)})")
        else:
            self._saved = data
            if self.problem.startswith("cannot be written"):
                self.problem = ""

    def _report(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            self._log.events.append({"event": "storage", "problem": problem})


def _reason(error: OSError) -> str:
    code = error.args[0] if error.args else 0
    return "full" if code == 28 else "read-only" if code == 30 else f"error {code}"
