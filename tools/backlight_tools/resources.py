"""Where the firmware and the shipped profiles are, in a wheel or in a checkout."""

from pathlib import Path

import backlight

FIRMWARE_PACKAGE = Path(backlight.__file__).parent

_HERE = Path(__file__).parent
_IN_WHEEL = (_HERE / "data").is_dir()  # see force-include in pyproject.toml

BOARDS = _HERE / "data" / "boards" if _IN_WHEEL else _HERE.parents[1] / "boards"
ENTRY_SCRIPTS = _HERE / "data" if _IN_WHEEL else FIRMWARE_PACKAGE.parent


def shipped_boards() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BOARDS.glob("*.toml"))}
