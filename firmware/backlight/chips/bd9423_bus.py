"""The registers of one BD9423EFV: what they should hold, and proof that they do."""

from ..protection import BUS, FaultError
from .bd9423_fields import ADDRESS, FIELDS, REGISTER_COUNT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Bus


class Registers:
    def __init__(self, bus: "Bus") -> None:
        self._bus = bus
        self.intended = bytearray(REGISTER_COUNT)
        self._read_back = bytearray(REGISTER_COUNT)

    def load(self, settings: dict[str, int]) -> None:
        for name, value in settings.items():
            self.set(name, value)

    def set(self, name: str, value: int) -> None:
        FIELDS[name].write(self.intended, value)

    def read(self) -> bytearray:
        try:
            self._bus.read_into(ADDRESS, 0, self._read_back)
        except OSError:
            raise FaultError(BUS) from None
        return self._read_back

    def write(self) -> None:
        try:
            self._bus.write(ADDRESS, 0, self.intended)
        except OSError:
            raise FaultError(BUS) from None
        if self.read() != self.intended:
            raise FaultError(BUS)
