"""Stock runtimes on an emulated Pico. Only the submodules import rp2040py, which is optional."""

import os
from pathlib import Path


class ImageMissing(Exception):
    """The runtime's UF2 file is not on this machine. It is never downloaded."""


def find_image(runtime: str = "micropython") -> Path:
    variable = f"BACKLIGHT_{runtime.upper()}_UF2"
    path = Path(os.environ.get(variable) or f"~/.cache/backlight/{runtime}.uf2").expanduser()
    if not path.is_file():
        raise ImageMissing(
            f"no {runtime} image at {path}; put the Pico's UF2 file there, or name it in "
            f"${variable} (docs/testing.md)"
        )
    return path
