"""The BD9423EFV register map (section 1.13), with physical values in and out."""

ADDRESS = 0x46
REGISTER_COUNT = 9

INITIAL = "A"  # written before STB rises
DIMMING = "B"  # written at any time

FLAG = "flag"
STRINGS = "strings"  # bit 0 is the IC's channel 1
COUNT = "count"
PERMILLE = "permille"  # of what the external part or the default gives
MILLIVOLTS = "mV"  # 0 leaves the level to the pin


class Field:
    """Some bits of one register. `values[code]` is what a code means; None: the code itself."""

    def __init__(
        self,
        name: str,
        address: int,
        shift: int,
        width: int,
        sequence: str,
        unit: str,
        values: "tuple[int, ...] | None" = None,
    ) -> None:
        self.name = name
        self.address = address
        self.shift = shift
        self.mask = (1 << width) - 1
        self.sequence = sequence
        self.unit = unit
        self.values = values

    def encode(self, value: int) -> int:
        """The lowest code that means `value`."""
        if self.values is None:
            if 0 <= value <= self.mask:
                return value
        elif value in self.values:
            return self.values.index(value)
        raise ValueError(f"{self.name} has no setting {value} ({self.unit})")

    def write(self, image: bytearray, value: int) -> None:
        code = self.encode(value)
        image[self.address] = image[self.address] & ~(self.mask << self.shift) | code << self.shift

    def read(self, image: bytearray) -> "int | None":
        """The field's value in a register image; None for a code with no meaning."""
        code = image[self.address] >> self.shift & self.mask
        if self.values is None:
            return code
        return self.values[code] if code < len(self.values) else None


_TIMES = (1000, 2000, 500, 250)
_GAINS = (200, 194, 188, 181, 175, 169, 163, 156, 150, 144, 138, 131, 125, 119, 113, 106)
_FOSC = (1000,) + tuple(range(250, 4001, 125))
_OVP = (3000,) + tuple(range(900, 3001, 150))  # at the OVP pin
_SHORT = (0, 4000, 4000, 4000) + tuple(range(4000, 15001, 1000))  # at the LED pin
_LED_LV = (0,) + tuple(range(1000, 299, -50))

FIELDS = {
    field.name: field
    for field in (
        # name, address, lowest bit, bits, write sequence, unit, values
        Field("FAILSORST", 0x00, 1, 1, DIMMING, FLAG),
        Field("PHASERST", 0x00, 0, 1, DIMMING, FLAG),
        Field("LEDDIS", 0x01, 0, 6, INITIAL, STRINGS),
        Field("FOSC", 0x02, 3, 5, INITIAL, PERMILLE, _FOSC),
        Field("LEDPHASE", 0x02, 0, 3, INITIAL, COUNT, (1, 1, 2, 3, 4, 5, 6, 6)),
        Field("CPADJ", 0x03, 6, 2, INITIAL, PERMILLE, _TIMES),
        Field("SSADJ", 0x03, 4, 2, INITIAL, PERMILLE, _TIMES),
        Field("ADIMGAIN", 0x03, 0, 4, INITIAL, PERMILLE, _GAINS),
        Field("OVPSET", 0x04, 4, 4, INITIAL, MILLIVOLTS, _OVP),
        Field("LSPSET", 0x04, 0, 4, INITIAL, MILLIVOLTS, _SHORT),
        Field("MSTSLVSFT", 0x05, 5, 1, INITIAL, FLAG),
        Field("MSTSLVSEL", 0x05, 4, 1, INITIAL, FLAG),
        Field("SFTONT", 0x05, 2, 2, DIMMING, PERMILLE, (0, 2000, 1000, 500)),
        Field("SFTOFFT", 0x05, 0, 2, DIMMING, PERMILLE, (1000, 2000, 500)),
        Field("SCPMSK", 0x06, 7, 1, DIMMING, FLAG),
        Field("OVPMSK", 0x06, 6, 1, DIMMING, FLAG),
        Field("LOPMSK", 0x06, 0, 6, DIMMING, STRINGS),
        Field("LSPMSK", 0x07, 0, 6, DIMMING, STRINGS),
        Field("IFBSET", 0x08, 4, 2, INITIAL, PERMILLE, _TIMES),
        Field("LEDLVSET", 0x08, 0, 4, INITIAL, MILLIVOLTS, _LED_LV),
    )
}
