"""The libraries that CircuitPython needs in lib/. They are copied as files, and never imported."""

import subprocess
import sys
from importlib.metadata import Distribution
from pathlib import Path

from .errors import UserError

_PACKAGES = {
    "adafruit-circuitpython-asyncio": ">=3.1,<4",
    "adafruit-circuitpython-ticks": ">=1.1,<2",
}
_CACHE = Path.home() / ".cache" / "backlight" / "circuitpython-lib"


def files() -> dict[str, bytes]:
    """Each file's path on the drive, and its content. A missing package is fetched once."""
    found = {}
    for name, versions in _PACKAGES.items():
        package = _find(name) or _fetch(name, versions)
        for path in package.files or ():
            if path.suffix == ".py":
                found[f"lib/{path}"] = path.read_binary()
            elif path.name == "LICENSE":
                found[f"lib/{name}.LICENSE.txt"] = path.read_binary()
    return found


def _find(name: str) -> Distribution | None:
    return next(iter(Distribution.discover(name=name, path=[*sys.path, str(_CACHE)])), None)


def _fetch(name: str, versions: str) -> Distribution:
    # Into a folder of its own: the package is called `asyncio`, and it would bring all of Blinka.
    command = ["install", "--quiet", "--no-deps", "--upgrade", "--target", str(_CACHE)]
    done = subprocess.run(
        [sys.executable, "-m", "pip", *command, name + versions],
        capture_output=True,
        text=True,
        check=False,
    )
    package = _find(name)
    if package is None:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise UserError(
            f"a CircuitPython build needs {name}, which could not be fetched ({reason}); "
            f"run: pip install --no-deps '{name}{versions}'"
        )
    return package
