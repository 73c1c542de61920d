"""The device's file system, and its `open` and `os`."""

import io
import posixpath
from collections.abc import Mapping
from typing import Any

from .cpu import Cpu
from .errors import ENOSPC, EROFS, os_error, unnamed_os_error

_DIRECTORY, _FILE = 0x4000, 0x8000


class Flash:
    """What survives a reset. Each change is atomic; subclass it to count, fail or tear them.

    Paths have no leading slash.
    """

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.directories = {""}
        self.read_only = False
        self.full = False  # names can still be made, changed and removed
        self.nvm = bytearray()  # CircuitPython's, outside the file system
        self.nvm_erases = 0

    def admit(self, size: int = 0) -> None:
        """Raise what the device sees if it may not make a change that stores so many bytes."""
        if self.read_only:
            raise unnamed_os_error(EROFS)
        if self.full and size:
            raise unnamed_os_error(ENOSPC)

    def install(self, files: Mapping[str, str | bytes]) -> None:
        """Copy files from the host."""
        for name, data in files.items():
            path = _normal(name)
            self.files[path] = data.encode() if isinstance(data, str) else data
            while path := posixpath.dirname(path):
                self.directories.add(path)

    def create(self, path: str) -> None:
        self.write(path, b"")

    def write(self, path: str, data: bytes) -> None:
        self.files[path] = data

    def remove(self, path: str) -> None:
        del self.files[path]

    def rename(self, old: str, new: str) -> None:
        self.files[new] = self.files.pop(old)


def _normal(path: str) -> str:
    return posixpath.normpath("/" + path).lstrip("/")


class File:
    """As on littlefs, what is written reaches the flash on `flush` or `close`."""

    def __init__(self, cpu: Cpu, flash: Flash, path: str, mode: str) -> None:
        self._cpu, self._flash, self._path = cpu, flash, path
        self._text = "b" not in mode
        self._writable = "r" not in mode or "+" in mode
        self._dirty = "w" in mode
        self._data = io.BytesIO(b"" if "w" in mode else flash.files[path])
        self.seek, self.tell, self.readinto = self._data.seek, self._data.tell, self._data.readinto
        if "a" in mode:
            self.seek(0, io.SEEK_END)

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Any:
        return map(self._decoded, self._data)

    def read(self, count: int = -1) -> str | bytes:
        return self._decoded(self._data.read(count))

    def readline(self) -> str | bytes:
        return self._decoded(self._data.readline())

    def readlines(self) -> list[str | bytes]:
        return list(self)

    def write(self, data: str | bytes) -> int:
        if not self._writable:
            raise os_error("EBADF")
        self._dirty = True
        return self._data.write(data.encode() if isinstance(data, str) else data)

    def flush(self) -> None:
        self._cpu.spend()
        if self._dirty:
            self._dirty = False
            self._flash.admit(len(self._data.getvalue()))
            self._flash.write(self._path, self._data.getvalue())

    def close(self) -> None:
        self.flush()
        self._data.close()

    def _decoded(self, data: bytes) -> str | bytes:
        return data.decode() if self._text else data


class FileSystem:
    """One run's view of the flash."""

    OS_NAMES = ("listdir", "mkdir", "remove", "rename", "rmdir", "stat", "sync")

    def __init__(self, cpu: Cpu, flash: Flash) -> None:
        self._cpu = cpu
        self._flash = flash

    def open(self, path: str, mode: str = "r", encoding: str | None = None) -> File:
        path = self._file(path) if "r" in mode else self._target(path)
        if "r" not in mode or "+" in mode:
            self._flash.admit()
        if path not in self._flash.files:
            self._flash.create(path)
        elif "x" in mode:
            raise os_error("EEXIST")
        return File(self._cpu, self._flash, path, mode)

    def listdir(self, path: str = "") -> list[str]:
        path = self._directory(path)
        entries = map(posixpath.split, [*self._flash.files, *self._flash.directories])
        return sorted(name for parent, name in entries if parent == path and name)

    def mkdir(self, path: str) -> None:
        if _normal(path) in (*self._flash.files, *self._flash.directories):
            raise os_error("EEXIST")
        self._flash.admit()
        self._flash.directories.add(self._target(path))

    def rmdir(self, path: str) -> None:
        if self.listdir(path) or not _normal(path):
            raise os_error("EACCES")
        self._flash.admit()
        self._flash.directories.remove(_normal(path))

    def remove(self, path: str) -> None:
        self._flash.admit()
        self._flash.remove(self._file(path))

    def rename(self, old: str, new: str) -> None:
        self._flash.admit()
        self._flash.rename(self._file(old), self._target(new))

    def stat(self, path: str) -> tuple[int, ...]:
        if _normal(path) in self._flash.directories:
            return (_DIRECTORY, *[0] * 9)
        return (_FILE, 0, 0, 0, 0, 0, len(self._flash.files[self._file(path)]), 0, 0, 0)

    def sync(self) -> None:
        self._cpu.spend()

    def _directory(self, path: str) -> str:
        self._cpu.spend()
        if _normal(path) not in self._flash.directories:
            raise os_error("ENOENT")
        return _normal(path)

    def _target(self, path: str) -> str:
        """Where a file may be put."""
        path = _normal(path)
        self._directory(posixpath.dirname(path))
        if path in self._flash.directories:
            raise os_error("EISDIR")
        return path

    def _file(self, path: str) -> str:
        path = self._target(path)
        if path not in self._flash.files:
            raise os_error("ENOENT")
        return path
