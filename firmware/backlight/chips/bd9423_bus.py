"""The registers of one BD9423EFV: what they should hold, and proof that they do."""

from ..protection import BUS, REGISTER_LOSS, FaultError
from .bd9423_fields import ADDRESS, FIELDS, REGISTER_COUNT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Bus

    Spans = tuple[tuple[int, int], ...]  # of addresses: the first, and one past the last

_ATTEMPTS = 3

# With STB high only some are written, lest that put class (A) fields back after an unnoticed dip.
EVERY_REGISTER = ((0, REGISTER_COUNT),)
RESETS_AND_MASKS = ((0, 1), (6, 8))
SOFT_ON_OFF = ((5, 6),)


class Registers:
    """Whatever cannot be done within the attempts raises FaultError."""

    def __init__(self, bus: "Bus") -> None:
        self.intended = bytearray(REGISTER_COUNT)
        self.written = False  # the IC was seen to hold `intended`
        self._bus = bus
        self._read_back = bytearray(REGISTER_COUNT)

    def load(self, settings: dict[str, int]) -> None:
        for name, value in settings.items():
            self.set(name, value)

    def set(self, name: str, value: int) -> None:
        if FIELDS[name].read(self.intended) != value:
            FIELDS[name].write(self.intended, value)
            self.written = False

    def write(self, spans: "Spans" = EVERY_REGISTER) -> None:
        """Silence leaves `written` as it was, so that a long dip still counts as a loss."""
        answered = False
        for _ in range(_ATTEMPTS):
            answered = self._transfer(spans)
            if answered:
                self.written = self._read_back == self.intended
                if self.written:
                    return
        raise FaultError(REGISTER_LOSS if answered and spans != EVERY_REGISTER else BUS)

    def read(self) -> bytearray:
        """What the IC holds. Only a surprise that repeats is believed."""
        previous = None
        repeats = 0
        for _ in range(_ATTEMPTS + 2):
            if self._transfer(()):
                repeats = repeats + 1 if self._read_back == previous else 0
                if repeats == 2 or self._read_back == self.intended:
                    return self._read_back
                previous = bytearray(self._read_back)
        raise FaultError(BUS)

    def _transfer(self, spans: "Spans") -> bool:
        try:
            for first, end in spans:
                self._bus.write(ADDRESS, first, self.intended[first:end])
            self._bus.read_into(ADDRESS, 0, self._read_back)
        except OSError:
            self._bus.recover()
            return False
        return True
