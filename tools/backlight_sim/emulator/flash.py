"""MicroPython's littlefs, in the Pico's flash."""

from collections.abc import Mapping
from posixpath import dirname
from typing import Any

from littlefs import LittleFS, UserContext

from ..mcu.littlefs import BLOCK_BYTES, BLOCKS, SETTINGS

_REGION = slice(0xA0000, 0xA0000 + BLOCKS * BLOCK_BYTES)
_DISK_VERSION = 0x20000  # 2.0, which every MicroPython mounts


def _filesystem(context: Any, **options: Any) -> Any:
    return LittleFS(context=context, **{**SETTINGS, **options})


def write_files(flash: Any, files: Mapping[str, str | bytes]) -> None:
    """Format the filesystem and fill it."""
    memoryview(flash)[_REGION] = littlefs_image(files, BLOCKS)


def littlefs_image(files: Mapping[str, str | bytes], blocks: int) -> bytes:
    context = UserContext(buffsize=blocks * BLOCK_BYTES)
    filesystem = _filesystem(context, block_count=blocks, disk_version=_DISK_VERSION)
    for path, content in files.items():
        if dirname(path):
            filesystem.makedirs(dirname(path), exist_ok=True)
        with filesystem.open(path, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
    filesystem.unmount()
    return bytes(context.buffer)


def read_file(flash: Any, path: str) -> bytes:
    context = UserContext(buffsize=BLOCKS * BLOCK_BYTES)
    context.buffer[:] = memoryview(flash)[_REGION]
    filesystem = _filesystem(context, mount=False)  # or a failed mount would format it
    filesystem.mount()
    with filesystem.open(path, "rb") as file:
        return bytes(file.read())
