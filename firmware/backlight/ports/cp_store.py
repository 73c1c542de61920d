"""The store on CircuitPython's drive, or in its `nvm`. Neither spreads its wear."""

import os
import struct
from binascii import crc32

from .files import NAME, NEW, FileStore, exists

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nvm import ByteArray

ERASE_S = 3200  # at one erase in this time, 100,000 of them last ten years

_HEAD = "<HI"  # length, CRC
_HEAD_BYTES = 6
_JOURNAL = 2816  # bytes, which hold at least two records
_END = 4096
_EIO = 5
_ENOSPC = 28


class FatStore(FileStore):
    refill_s = 4 * ERASE_S  # the directory changes on create, close, delete and rename

    def load(self) -> "bytes | None":
        # FAT renames by deleting the old file first. A cut just then leaves only the new one.
        if not exists(NAME) and exists(NEW) and os.stat(NEW)[6]:
            os.rename(NEW, NAME)
        return super().load()

    def save(self, data: bytes) -> None:
        super().save(data)
        os.sync()  # or it stays in a cache for up to a second


def _used(data: "bytes | bytearray") -> bytes:
    """Without the blank end. Blank is FFh on the RP2040, and zero on an ESP32."""
    return bytes(data).rstrip(b"\xff" if data[-1] else b"\0")


class NvmStore:
    """A journal. The RP2040 fills blank bytes without an erase, so a cut loses only that record."""

    def __init__(self, nvm: "ByteArray", appends: bool) -> None:
        self.refill_s = ERASE_S // 2 if appends else ERASE_S
        self._nvm = nvm

    def _newest(self, journal: bytearray) -> "tuple[bytes | None, int]":
        """The last sound record, and where the next one goes."""
        found, at = None, 0
        while at + _HEAD_BYTES < _JOURNAL:
            length, crc = struct.unpack_from(_HEAD, journal, at)
            end = at + _HEAD_BYTES + length
            data = bytes(journal[at + _HEAD_BYTES : end])
            if not length or end > _JOURNAL or crc32(data) != crc:
                break
            found, at = data, end
        return found, at

    def load(self) -> "bytes | None":
        journal = self._nvm[0:_JOURNAL]
        return self._newest(journal)[0] or _used(journal) or None

    def save(self, data: bytes) -> None:
        journal = self._nvm[0:_JOURNAL]
        at = self._newest(journal)[1]
        frame = struct.pack(_HEAD, len(data), crc32(data)) + data
        if at + len(frame) > _JOURNAL or _used(journal[at:]):
            at, frame = 0, frame + b"\xff" * (_JOURNAL - len(frame))
        self._write(at, frame)

    def set_aside(self) -> str:
        data = self.load() or b""
        if len(data) > _END - _JOURNAL or _used(self._nvm[_JOURNAL:_END]):
            raise OSError(_ENOSPC)
        self._write(0, b"\xff" * _JOURNAL + data)
        return f"nvm[{_JOURNAL}:{_JOURNAL + len(data)}]"

    def _write(self, at: int, data: bytes) -> None:
        try:
            self._nvm[at : at + len(data)] = data
        except (RuntimeError, MemoryError):
            raise OSError(_EIO)
