"""One UF2 file with MicroPython and, in its filesystem, a build."""

import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from littlefs import LittleFSError

from backlight_sim.emulator.flash import littlefs_image

from ..errors import UserError
from ..outdir import MANIFEST, manifest
from ..profile import AnyProfile
from .runtime import Runtime

# Two magic numbers, flags, address, size, block number, block count, family, data, a third magic.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_NOT_FLASH, _HAS_FAMILY = 0x1, 0x2000
_FAMILIES = {0xE48BFF56: "rp2040", 0xE48BFF59: "rp2350", 0xE48BFF5A: "rp2350"}
_ABSOLUTE = 0xE48BFF57  # the family of a lone block that works around erratum RP2350-E10
_FLASH, _FLASH_END = 0x10000000, 0x11000000
_PAGE, _SECTOR = 256, 4096

# The Pico SDK's binary info.
_INFO_START, _INFO_END = 0x7188EBF2, 0xE71AA390
_STRING, _BLOCK_DEVICE = 6, 7
_PROGRAM_NAME, _PROGRAM_VERSION = 0x02031C86, 0x11A9BC3A


class _Image:
    def __init__(self, path: Path) -> None:
        try:
            data = path.read_bytes()
        except OSError as error:
            raise UserError(f"cannot read {path}: {error.strerror}") from None
        damaged = UserError(f"{path} is not a whole UF2 file; download the runtime again")
        if not data or len(data) % _BLOCK.size:
            raise damaged
        self.prefix = b""
        self.pages: dict[int, bytes] = {}
        kinds: set[tuple[int, int]] = set()
        for block in _BLOCK.iter_unpack(data):
            first, second, flags, address, size, _, count, family, payload, last = block
            if (first, second, last) != _MAGIC:
                raise damaged
            if family == _ABSOLUTE and not self.pages and not self.prefix:
                self.prefix = _BLOCK.pack(*block)
            elif not flags & _NOT_FLASH:
                if not flags & _HAS_FAMILY or family not in _FAMILIES:
                    raise UserError(f"{path} is not for an RP2040 or RP2350; use a Pico's image")
                if size != _PAGE or address % _PAGE or not _FLASH <= address < _FLASH_END:
                    raise damaged
                kinds.add((family, count))
                self.pages[address] = payload[:_PAGE]
        if len(kinds) > 1:
            raise UserError(f"{path} holds several images; use the one for your board alone")
        self.family, count = kinds.pop() if kinds else (0, -1)
        if count != len(self.pages):
            raise damaged
        self.strings: dict[int, str] = {}
        self.devices: dict[str, tuple[int, int]] = {}
        with suppress(KeyError, ValueError):  # what is missing then leads to a refusal
            self._read_info()

    def _bytes(self, address: int, count: int) -> bytes:
        return bytes(self.pages[a - a % _PAGE][a % _PAGE] for a in range(address, address + count))

    def _words(self, address: int, count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}I", self._bytes(address, 4 * count))

    def _text(self, address: int) -> str:
        end = address
        while self._bytes(end, 1) != b"\0":
            end += 1
        return self._bytes(address, end - address).decode(errors="replace")

    def _read_info(self) -> None:
        header = _FLASH + self._bytes(_FLASH, _SECTOR).index(struct.pack("<I", _INFO_START))
        _, start, end, _, marker = self._words(header, 5)
        if marker != _INFO_END:
            return
        for pointer in range(start, end, 4):
            (entry,) = self._words(pointer, 1)
            with suppress(KeyError):  # an entry in RAM, which those wanted here never are
                kind = self._words(entry, 1)[0] & 0xFFFF
                if kind == _STRING:
                    key, text = self._words(entry + 4, 2)
                    self.strings[key] = self._text(text)
                elif kind == _BLOCK_DEVICE:
                    name, address, size = self._words(entry + 4, 3)
                    self.devices[self._text(name)] = address, size


def merge(profile: AnyProfile, runtime_path: Path, files: Mapping[str, bytes]) -> bytes:
    if profile.target.runtime != "micropython" or profile.target.name not in _FAMILIES.values():
        raise UserError(
            f"--uf2 is for MicroPython on an RP2040 or RP2350; for {profile.name}, "
            "install the runtime and use `backlight flash`"
        )
    image = _Image(runtime_path)
    if _PROGRAM_NAME not in image.strings:
        raise UserError(f"{runtime_path} does not say what it holds; use a MicroPython image")
    name, version = image.strings[_PROGRAM_NAME], image.strings.get(_PROGRAM_VERSION, "")
    runtime = Runtime(name.lower(), version.removeprefix("v"), _FAMILIES[image.family])
    runtime.check(profile, str(runtime_path))

    start, size = image.devices.get("MicroPython", (0, 0))
    if not size or start % _SECTOR or size % _SECTOR or not _FLASH < start <= _FLASH_END - size:
        raise UserError(
            f"{runtime_path} does not say where its filesystem is; "
            "install it by itself and use `backlight flash`"
        )
    if max(image.pages) >= start:
        raise UserError(f"{runtime_path} already holds a filesystem; use the plain runtime")
    try:
        filesystem = littlefs_image({**files, MANIFEST: manifest(files)}, size // _SECTOR)
    except LittleFSError:
        raise UserError(f"the build does not fit in {runtime_path}'s filesystem") from None
    # Free blocks too: littlefs could take what an earlier filesystem left there for a newer entry.
    pages = {start + at: filesystem[at : at + _PAGE] for at in range(0, size, _PAGE)}
    return image.prefix + b"".join(_blocks({**image.pages, **pages}, image.family))


def _blocks(pages: Mapping[int, bytes], family: int) -> Iterator[bytes]:
    """In whole sectors: the RP2040's boot ROM goes by block numbers to erase (RP2040-E14)."""
    sectors = sorted({address - address % _SECTOR for address in pages})
    addresses = [sector + at for sector in sectors for at in range(0, _SECTOR, _PAGE)]
    for number, address in enumerate(addresses):
        header = (_HAS_FAMILY, address, _PAGE, number, len(addresses), family)
        yield _BLOCK.pack(*_MAGIC[:2], *header, pages.get(address, b"\xff" * _PAGE), _MAGIC[2])
