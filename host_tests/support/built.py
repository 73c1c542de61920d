"""The output of `backlight build`, for the real runtimes."""

import tempfile
from pathlib import Path

from backlight_tools import build, profile

_builds = {}


def built(board="pico-bd9423", overrides=None):
    """The board's schematic, and its device tree as {path: bytes}. Each is built once."""
    key = repr((board, overrides))
    if key not in _builds:
        loaded = profile.load(board, overrides)
        with tempfile.TemporaryDirectory() as directory:
            out = Path(directory, "device")
            build.build(loaded, out)
            paths = sorted(path for path in out.rglob("*") if path.is_file())
            files = {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}
        _builds[key] = loaded.schematic(), files
    return _builds[key]
