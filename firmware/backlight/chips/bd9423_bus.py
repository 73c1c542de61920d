"""The registers of one BD9423EFV: what they should hold, and proof that they do."""

from ..protection import BUS, FaultError
from .bd9423_fields import ADDRESS, FIELDS, REGISTER_COUNT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Bus

_ATTEMPTS = 3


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

    def write(self) -> None:
        """Silence leaves `written` as it was, so that a long dip still counts as a loss."""
        for _ in range(_ATTEMPTS):
            if self._transfer(write=True):
                self.written = self._read_back == self.intended
                if self.written:
                    return
        raise FaultError(BUS)

    def read(self) -> bytearray:
        """What the IC holds. Only a surprise that repeats is believed."""
        previous = None
        repeats = 0
        for _ in range(_ATTEMPTS + 2):
            if self._transfer(write=False):
                repeats = repeats + 1 if self._read_back == previous else 0
                if repeats == 2 or self._read_back == self.intended:
                    return self._read_back
                previous = bytearray(self._read_back)
        raise FaultError(BUS)

    def _transfer(self, write: bool) -> bool:
        try:
            if write:
                self._bus.write(ADDRESS, 0, self.intended)
            self._bus.read_into(ADDRESS, 0, self._read_back)
        except OSError:
            self._bus.recover()
            return False
        return True
