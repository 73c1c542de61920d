"""Finding the strings at fault by trying the IC with some of them. Loaded on first use."""

from .curve import luminance
from .fixed import ONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ._types import Asking, Port
    from .chips import Chip
    from .faultlog import Fault

_BRIGHTEST = ONE // 8  # more light finds nothing sooner, and heats a shorted channel


class Prober:
    """One diagnosis. It starts and ends with EN low."""

    CAN_DROP = False

    def __init__(self, port: "Port", chip: "Chip", level: "Callable[[], int]") -> None:
        self.probes = 0
        self.conclusive = True  # finding nothing means that the fault has gone
        self._port = port
        self._chip = chip
        self._level = level

    def dark(self) -> "Asking[list[str]]":
        """The causes that show without any light."""
        yield 0
        return []

    def strings(self, suspects: int) -> "Asking[list[Fault]]":
        raise NotImplementedError

    def finish(self) -> None:
        self._chip.cut()

    def _duty(self) -> int:
        return min(luminance(self._level()), _BRIGHTEST)

    def _flagged_within(self, ms: int, lines: int) -> "Asking[bool]":
        began = self._port.ticks_ms()
        while not self._chip.lines.poll() & lines:
            if self._port.since_ms(began) > ms:
                return False
            yield 1
        return True


def search(suspects: int, trips: "Callable[[int], Asking[bool]]") -> "Asking[int]":
    """Halve the suspects until each guilty one has tripped a probe all by itself."""
    guilty = 0
    while suspects and (yield from trips(suspects)):
        group = suspects
        proven = True
        while group & group - 1:
            half = _lower_half(group)
            proven = yield from trips(half)
            if proven:
                group = half
            else:
                group ^= half
                suspects ^= half
        # Being the last one left is no proof: the fault may have gone meanwhile.
        if proven or (yield from trips(group)):
            guilty |= group
        suspects ^= group
    return guilty


def _lower_half(mask: int) -> int:
    upper = mask
    for _ in range(bin(mask).count("1") // 2):
        upper &= upper - 1
    return mask ^ upper
