"""The SYNC pin of the three automotive ICs: set before EN rises, and left alone until it falls."""

from ..protection import FAIL1, FAIL2
from . import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Port, Steps, SyncConfig

TWO_LINES = ((FAIL1, "fail1"), (FAIL2, "fail2"))


class SyncedChip(Chip):
    config: "SyncConfig"

    def __init__(self, port: "Port") -> None:
        super().__init__(port)
        config = self.config
        self._clock = self._strap = None
        if config.SYNC_MODE == "external":
            self._clock = port.pwm("sync", config.SYNC_HZ, config.SYNC_MIN_HZ, config.SYNC_MAX_HZ)
        elif "sync" in config.PINS:
            self._strap = port.output("sync")

    def _before_enable(self) -> "Steps":
        if self._clock:
            self._clock.write(self._clock.steps // 2)
        if self._strap:
            self._strap.value(int(self.config.SYNC_MODE == "spread"))
        yield 1

    def cut(self) -> None:
        super().cut()
        if self._clock:
            self._clock.stop()
        if self._strap:
            self._strap.value(0)
