"""CircuitPython's CIRCUITPY drive, in the Pico's flash."""

from collections.abc import Mapping
from posixpath import dirname
from typing import Any

from fatfs import RamDisk, create_extended_partition

_REGION = slice(0x100000, 0x200000)
_SECTOR_BYTES = 512


def write_files(flash: Any, files: Mapping[str, str | bytes]) -> None:
    """Format the drive and fill it."""
    disk = bytearray(_REGION.stop - _REGION.start)
    volume = create_extended_partition(RamDisk(disk, sector_size=_SECTOR_BYTES))
    volume.mkfs()
    volume.mount()
    for path, content in files.items():
        if dirname(path):
            volume.makedirs("/" + dirname(path), exist_ok=True)
        volume.write_file("/" + path, content.encode() if isinstance(content, str) else content)
    volume.unmount()
    memoryview(flash)[_REGION] = disk


def read_file(flash: Any, path: str) -> bytes:
    disk = bytearray(memoryview(flash)[_REGION])
    volume = create_extended_partition(RamDisk(disk, sector_size=_SECTOR_BYTES))
    volume.mount()
    try:
        return bytes(volume.read_file("/" + path))
    finally:
        volume.unmount()
