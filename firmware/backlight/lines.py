"""The IC's FAIL lines together, as bit masks."""

from .protection import BOTH, Observation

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

    def levels(self, roles: "tuple[tuple[int, str], ...]") -> dict[str, bool]:
        """Whether each wired line is asserted now. Pulses stay counted, and `low` as polled."""
        names = dict(roles)
        return {names[bit]: bool(line.asserted()) for bit, line in self._lines}

    def forget(self, mask: int = BOTH) -> None:
        for bit, line in self._lines:
            if bit & mask:
                line.pulses = line.width_us = 0

    def observed(self, mask: int, when: int) -> Observation:
        """What these lines did since `forget`."""
        lines = [(bit, line) for bit, line in self._lines if bit & mask]
        pulsed = sum(bit for bit, line in lines if line.pulses > 1)
        width_us = max(line.width_us for _, line in lines)
        return Observation(mask, mask & self.low, pulsed, when, width_us)

    def cut_enable(self, armed: bool) -> None:
        for _, line in self._lines:
            line.cut_enable(armed)
