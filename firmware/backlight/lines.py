"""The IC's FAIL lines together, as bit masks."""

from .protection import BOTH, CLEARED, HELD, PULSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import FailLine


class Lines:
    def __init__(self, lines: "list[tuple[int, FailLine]]") -> None:
        self._lines = lines
        self.wired = sum(bit for bit, _ in lines)
        self.low = 0  # now, for longer than the filter
        self.settling = False

    def poll(self) -> int:
        """The lines that were low at some time since `forget`."""
        low = seen = 0
        settling = False
        for bit, line in self._lines:
            if line.asserted():
                low |= bit
            if line.pulses:
                seen |= bit
            settling = settling or line.settling
        self.low = low
        self.settling = settling
        return seen | low

    def forget(self, mask: int = BOTH) -> None:
        for bit, line in self._lines:
            if bit & mask:
                line.pulses = 0

    def behaviour(self, mask: int) -> int:
        """What these lines did since `forget`."""
        found = HELD if mask & self.low else 0
        for bit, line in self._lines:
            if bit & mask and line.pulses > 1:
                found |= PULSED
        return found or CLEARED

    def width_us(self, mask: int) -> int:
        return max(line.width_us for bit, line in self._lines if bit & mask)

    def cut_enable(self, armed: bool) -> None:
        for _, line in self._lines:
            line.cut_enable(armed)
