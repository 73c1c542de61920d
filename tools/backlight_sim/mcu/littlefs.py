"""A flash with real littlefs on it, set up as MicroPython does on a Pico. Needs littlefs-python."""

import posixpath
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from littlefs import LittleFS, LittleFSError

from .errors import unnamed_os_error
from .files import Flash

BLOCK_BYTES = 4096
BLOCKS = 352
# MicroPython's ports/rp2/modules/_boot.py, extmod/vfs_lfs.c and extmod/vfs_lfsx.c
SETTINGS = {
    "block_size": BLOCK_BYTES,
    "block_count": BLOCKS,
    "read_size": 32,
    "prog_size": 256,
    "cache_size": 1024,
    "lookahead_size": 32,
    "block_cycles": 100,
}
_MTIME = 1  # the attribute that MicroPython stamps on each file that it writes


class Nor:
    """The flash chip: an erase sets a block's bits, and programming can only clear them."""

    def __init__(self, image: bytes = b"\xff" * (BLOCKS * BLOCK_BYTES)) -> None:
        self.image = bytearray(image)
        self.erases: Counter[int] = Counter()
        self.operations: list[tuple[str, int]] = []  # "erase" or "program", and the block
        self.left_by_cut: bytes | None = None
        self._cut: tuple[int, float] | None = None

    def cut_power(self, after: int, fraction: float = 0) -> None:
        """Let so many erases and programs finish, and that fraction of the next one's bytes.

        The image at that instant goes to `left_by_cut`. littlefs is not told: it cannot be
        stopped in mid-call, and an I/O error would run clean-up that a real cut does not.
        """
        self._cut = (len(self.operations) + after, fraction)

    def read(self, _config: object, block: int, offset: int, size: int) -> bytearray:
        start = block * BLOCK_BYTES + offset
        return self.image[start : start + size]

    def prog(self, config: object, block: int, offset: int, data: bytes) -> int:
        bits = int.from_bytes(self.read(config, block, offset, len(data))) & int.from_bytes(data)
        return self._change("program", block, offset, bits.to_bytes(len(data)))

    def erase(self, _config: object, block: int) -> int:
        self.erases[block] += 1
        return self._change("erase", block, 0, b"\xff" * BLOCK_BYTES)

    def sync(self, _config: object) -> int:
        return 0

    def _change(self, kind: str, block: int, offset: int, data: bytes) -> int:
        start = block * BLOCK_BYTES + offset
        if self._cut and self._cut[0] == len(self.operations):
            torn = data[: int(len(data) * self._cut[1])]
            self.left_by_cut = bytes(self.image[:start] + torn + self.image[start + len(torn) :])
        self.operations.append((kind, block))
        self.image[start : start + len(data)] = data
        return 0


class LittleFlash(Flash):
    """A blank flash, or the one in `image`. After a cut, make one from `nor.left_by_cut`.

    An image that does not mount is an error, where a Pico would format it without a word.
    """

    def __init__(self, image: bytes | None = None) -> None:
        super().__init__()
        self.nor = Nor() if image is None else Nor(image)
        settings: dict[str, Any] = {"context": self.nor, **SETTINGS}
        self._littlefs: Any = LittleFS(**settings, mount=False)
        if image is None:
            self._littlefs.format()
        self._littlefs.mount()
        for folder, _, names in self._littlefs.walk("/"):
            for path in (posixpath.join(folder, name) for name in names):
                with self._littlefs.open(path, "rb") as file:
                    super().install({path: file.read()})

    def install(self, files: Mapping[str, str | bytes]) -> None:
        before = dict(self.files)
        super().install(files)
        for path, data in self.files.items():
            if before.get(path) != data:
                self.write(path, data)

    def create(self, path: str) -> None:
        """littlefs does this itself, as the first step of `write`."""
        self.files[path] = b""

    def write(self, path: str, data: bytes) -> None:
        with _device_errors():
            if folder := posixpath.dirname(path):
                self._littlefs.makedirs(folder, exist_ok=True)
            with self._littlefs.open(path, "wb", buffering=0) as file:
                file.write(data)
            # A commit of its own, where MicroPython shares the close's: more wear, never less.
            self._littlefs.setattr(path, _MTIME, len(self.nor.operations).to_bytes(8, "little"))
        super().write(path, data)

    def remove(self, path: str) -> None:
        with _device_errors():
            self._littlefs.remove(path)
        super().remove(path)

    def rename(self, old: str, new: str) -> None:
        with _device_errors():
            self._littlefs.rename(old, new)
        super().rename(old, new)


@contextmanager
def _device_errors() -> Iterator[None]:
    try:
        yield
    except LittleFSError as error:
        raise unnamed_os_error(-error.code) from None
