"""`rp2.asm_pio`, from the encodings in the RP2040 datasheet, section 3.4.

The tests run this file on MicroPython too, so it imports nothing.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

JMP, WAIT, IN, OUT, PUSH_PULL, MOV, IRQ, SET = range(8)
PINS, X, Y, NULL, PINDIRS, STATUS, ISR, OSR = range(8)
ALWAYS, NOT_X, X_DEC, NOT_Y, Y_DEC, X_NOT_Y, PIN, NOT_OSRE = range(8)
INVERT, REVERSE, RELATIVE = 0x08, 0x10, 0x10
BLOCK, CONDITIONAL, CLEAR, PULL = 0x20, 0x40, 0x40, 0x80
NOP = MOV << 13 | Y << 5 | Y

PIO_CONSTANTS = {"IN_LOW": 0, "IN_HIGH": 1, "OUT_LOW": 2, "OUT_HIGH": 3}

_NO_BLOCK = 1  # no part of an instruction
_OPERANDS = {
    "gpio": 0,
    "pins": PINS,
    "x": X,
    "y": Y,
    "null": NULL,
    "pindirs": PINDIRS,
    "status": STATUS,
    "isr": ISR,
    "osr": OSR,
    "not_x": NOT_X,
    "x_dec": X_DEC,
    "not_y": NOT_Y,
    "y_dec": Y_DEC,
    "x_not_y": X_NOT_Y,
    "pin": PIN,
    "not_osre": NOT_OSRE,
    "block": BLOCK,
    "noblock": _NO_BLOCK,
    "iffull": CONDITIONAL,
    "ifempty": CONDITIONAL,
    "clear": CLEAR,
    "invert": lambda source: source | INVERT,
    "reverse": lambda source: source | REVERSE,
    "rel": lambda flag: flag | RELATIVE,
}
_STATEMENTS = "label wrap_target wrap word nop jmp wait in_ out push pull mov irq set"


class PIOASMError(Exception):
    pass


class _Listing:
    def __init__(self) -> None:
        self.lines: list[tuple[int, object]] = []  # an instruction, and the label that it needs
        self.labels: dict[object, int] = {}
        self.bottom = 0
        self.top: int | None = None

    def words(self) -> list[int]:
        for _, label in self.lines:
            if label is not None and label not in self.labels:
                raise PIOASMError(f"unknown label {label}")
        return [word | self.labels.get(label, 0) for word, label in self.lines]

    def label(self, name: object) -> None:
        if name in self.labels:
            raise PIOASMError(f"duplicate label {name}")
        self.labels[name] = len(self.lines)

    def wrap_target(self) -> None:
        self.bottom = len(self.lines)

    def wrap(self) -> None:
        self.top = len(self.lines) - 1

    def word(self, word: int, label: object = None) -> "_Listing":
        self.lines.append((word, label))
        return self

    def delay(self, cycles: int) -> "_Listing":
        if cycles > 31:
            raise PIOASMError("delay too large")
        word, label = self.lines.pop()
        return self.word(word | cycles << 8, label)

    __getitem__ = delay

    def side(self, _value: int) -> None:
        raise NotImplementedError("PIO side-set is not simulated")

    def nop(self) -> "_Listing":
        return self.word(NOP)

    def jmp(self, condition: "Any", label: object = None) -> "_Listing":
        if label is None:
            condition, label = ALWAYS, condition
        return self.word(JMP << 13 | condition << 5, label)

    def wait(self, level: int, source: object, index: int) -> "_Listing":
        kind = 0 if source == 0 else 1 if source == PIN else 2
        return self._encode(WAIT, level << 2 | kind, index)

    def in_(self, source: int, bits: int) -> "_Listing":
        return self._encode(IN, source, bits % 32)

    def out(self, destination: int, bits: int) -> "_Listing":
        return self._encode(OUT, destination, bits % 32)

    def push(self, first: int = 0, second: int = 0) -> "_Listing":
        return self._transfer(first | second)

    def pull(self, first: int = 0, second: int = 0) -> "_Listing":
        return self._transfer(PULL | first | second)

    def mov(self, destination: int, source: int) -> "_Listing":
        return self._encode(MOV, destination, source)

    def irq(self, mode: int, flag: int | None = None) -> "_Listing":
        return self._encode(IRQ, 0, mode if flag is None else mode | flag)

    def set(self, destination: int, value: int) -> "_Listing":
        return self._encode(SET, destination, value)

    def _transfer(self, bits: int) -> "_Listing":
        return self._encode(PUSH_PULL, 0, bits ^ _NO_BLOCK if bits & _NO_BLOCK else bits | BLOCK)

    def _encode(self, operation: int, upper: int, lower: int) -> "_Listing":
        return self.word(operation << 13 | upper << 5 | lower)


def asm_pio(*, set_init: "Any" = None) -> "Callable[[Any], dict[str, Any]]":
    """Its other keywords are not simulated, and so are refused."""

    def assemble(function: "Any") -> "dict[str, Any]":
        listing, names = _Listing(), function.__globals__
        saved = names.copy()
        names.clear()  # as on the device, a program cannot see its module's names
        try:
            names.update(_OPERANDS)
            names.update({name: getattr(listing, name) for name in _STATEMENTS.split()})
            function()
        finally:
            names.clear()
            names.update(saved)
        return {
            "words": listing.words(),
            "wrap": (
                listing.bottom,
                len(listing.lines) - 1 if listing.top is None else listing.top,
            ),
            "set_init": (set_init,) if isinstance(set_init, int) else set_init or (),
            "origins": {},  # where each block has loaded it
        }

    return assemble
