"""The IC's FAIL lines together, as bit masks."""

from .protection import CLEARED, HELD, PULSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import FailLine


class Lines:
    def __init__(self, lines: "list[tuple[int, FailLine]]") -> None:
        self._lines = lines
        self.wired = sum(bit for bit, _ in lines)
        self.low = 0  # now, for longer than the filter
        self.seen = 0  # low at some time since `forget`
        self.settling = False

    def poll(self) -> int:
        low = seen = 0
        settling = False
        for bit, line in self._lines:
            if line.asserted():
                low |= bit
            if line.pulses:
                seen |= bit
            settling = settling or line.settling
        self.low = low
        self.seen = seen = seen | low
        self.settling = settling
        return seen

    def forget(self, mask: int = 3) -> None:
        for bit, line in self._lines:
            if bit & mask:
                line.pulses = 0
        self.seen &= ~mask

    def behaviour(self, mask: int) -> int:
        """What these lines did since `forget`: the worst of them."""
        found = 0
        for bit, line in self._lines:
            if bit & mask:
                found |= PULSED if line.pulses > 1 else HELD if bit & self.low else CLEARED
        return HELD if found & HELD else PULSED if found & PULSED else CLEARED

    def cut_enable(self, armed: bool) -> None:
        for _, line in self._lines:
            line.cut_enable(armed)
