"""CircuitPython's USB drive."""

import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import psutil
from serial.tools import list_ports

from ..errors import UserError
from ..outdir import digest
from .install import Progress
from .runtime import Runtime

_BOOT_OUT = "boot_out.txt"
_BANNER = re.compile(r"CircuitPython (\S+) on [^;]*; ([^\r\n]*)")


class Drive:
    def __init__(self, root: Path) -> None:
        self.root = root
        try:
            text = (root / _BOOT_OUT).read_text(errors="replace")
        except PermissionError:
            raise UserError(f"no permission to read {root}; mount it as your own user") from None
        except OSError:
            text = ""
        banner = _BANNER.search(text)
        if not banner:
            raise UserError(
                f"{root} is not a CircuitPython drive: no {_BOOT_OUT} there names the runtime; "
                "give --drive the folder where CIRCUITPY is mounted"
            )
        self.runtime = Runtime("circuitpython", banner[1], banner[2])
        self._uids = re.findall(r"^UID:(\w+)", text.upper(), re.MULTILINE)

    def port(self) -> str | None:
        """The same board's console. Its USB serial number is the MCU's unique ID."""
        ports = sorted(list_ports.comports())
        return next(
            (p.device for p in ports if (p.serial_number or "").upper() in self._uids), None
        )

    def check_writable(self) -> None:
        if not os.access(self.root, os.W_OK):
            raise UserError(
                f"{self.root} is read-only; mount it for writing as your own user. If the board's "
                "boot.py remounts it, start the board in safe mode"
            )

    def hashes(self, paths: Iterable[str]) -> dict[str, str]:
        files = {path: self.root / path for path in paths}
        return {
            path: "" if file.is_dir() else digest(file.read_bytes())
            for path, file in files.items()
            if file.exists()
        }

    def size(self, path: str) -> int:
        return (self.root / path).stat().st_size

    def space(self) -> tuple[int, int]:
        block = os.statvfs(self.root).f_frsize if hasattr(os, "statvfs") else 1024
        return block, shutil.disk_usage(self.root).free // block

    def read(self, path: str) -> bytes:
        return (self.root / path).read_bytes()

    def write(self, path: str, data: bytes, progress: Progress) -> None:
        with (self.root / path).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
            if hasattr(os, "posix_fadvise"):  # so that the hash is of the board's copy
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        progress(len(data))

    def rename(self, old: str, new: str) -> None:
        (self.root / new).parent.mkdir(parents=True, exist_ok=True)
        (self.root / old).replace(self.root / new)
        self._flush(new)

    def remove(self, path: str) -> None:
        (self.root / path).unlink()
        self._flush(path)

    def rmdir(self, path: str) -> None:
        (self.root / path).rmdir()

    def _flush(self, path: str) -> None:
        """The order of the steps must reach the board, and not only this computer's cache."""
        if os.name == "posix":
            for folder in Path(path).parents:
                handle = os.open(self.root / folder, os.O_RDONLY)
                try:
                    os.fsync(handle)
                finally:
                    os.close(handle)


def find(root: Path | None) -> Drive:
    if root:
        return Drive(root)
    mounts = sorted({partition.mountpoint for partition in psutil.disk_partitions()})
    roots = [mount for mount in mounts if os.path.isfile(os.path.join(mount, _BOOT_OUT))]
    if not roots:
        raise UserError(
            "no CircuitPython drive found; plug the board in with a cable that carries data "
            "and mount CIRCUITPY, or name its folder with --drive"
        )
    if len(roots) > 1:
        listed = "".join(f"\n  {mount}" for mount in roots)
        raise UserError(f"{len(roots)} boards are plugged in; choose one with --drive:{listed}")
    return Drive(Path(roots[0]))
