"""Updates a board's files in an order that may be cut short anywhere.

The firmware learns its pins from its config module, so without that file it drives nothing,
whatever main.py says. The config therefore goes first and comes back last. Old files go while the
old manifest still lists them, and new ones come once the new manifest does, so that the next
attempt can always tell ours from the user's.
"""

import errno
import itertools
import posixpath
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from ..errors import UserError
from ..outdir import MANIFEST, digest, manifest, parse_manifest

SCRATCH = "backlight.part"
_CONFIGS = ("backlight_config.mpy", "backlight_config.py")  # the hidden one goes first
_SPARE_BLOCKS = 4  # for directories that grow, and for the settings to be saved afterwards

Progress = Callable[[int], object]


class Volume(Protocol):
    """A board's filesystem. Its failures are OSErrors."""

    def hashes(self, paths: Iterable[str]) -> dict[str, str]:
        """The SHA-256 of each that exists; "" for a directory."""

    def size(self, path: str) -> int: ...
    def space(self) -> tuple[int, int]:
        """The bytes in a block, and the free blocks."""

    def read(self, path: str) -> bytes: ...
    def write(self, path: str, data: bytes, progress: Progress) -> None: ...
    def rename(self, old: str, new: str) -> None:
        """Replaces `new`, and makes its directories."""

    def remove(self, path: str) -> None: ...
    def rmdir(self, path: str) -> None: ...


@dataclass(frozen=True)
class Plan:
    files: Mapping[str, bytes]  # the whole build, with its manifest
    copy: list[str]
    clear: dict[str, str | None]  # what is in the way or stale, and where a user's file is kept

    @property
    def size(self) -> int:
        return sum(len(self.files[path]) for path in self.copy)

    @property
    def stale(self) -> list[str]:
        return [path for path, kept in self.clear.items() if not kept and path not in self.files]


def prepare(
    volume: Volume, build: Mapping[str, bytes], *, force: bool = False, keep_main: bool = False
) -> Plan:
    """Look at the board, and change nothing."""
    main = "code.py" if "code.py" in build else "main.py"
    files = {path: data for path, data in build.items() if not (keep_main and path == main)}
    shadows = [path.removesuffix(".mpy") + ".py" for path in files if path.endswith(".mpy")]
    if "code.py" in files:
        shadows.append("code.txt")  # CircuitPython would run it instead
    files[MANIFEST] = manifest(files)

    listed = parse_manifest(volume.read(MANIFEST)) if volume.hashes([MANIFEST]) else {}
    found = volume.hashes({*files, *shadows, *listed, *_CONFIGS, main, SCRATCH})
    if keep_main and main not in found:
        raise UserError(f"the board has no {main} to keep; leave --keep-main out")
    ours = {path for path in found if found[path] == listed.get(path)} | {SCRATCH}
    ours -= {main} if keep_main else set()

    copy = {path for path, data in files.items() if found.get(path) != digest(data)}
    clear = found.keys() & {*copy, *shadows, *(ours - files.keys())} - {MANIFEST}
    if copy - {MANIFEST} or clear:
        copy |= files.keys() & _CONFIGS
        clear |= found.keys() & _CONFIGS
    foreign = sorted(
        path for path in clear - ours if path not in files or found[path] != digest(files[path])
    )
    if foreign and not force:
        raise UserError(
            "the board has files that are not from an earlier flash, or were edited since: "
            f"{', '.join(foreign)}; add --set-aside to rename them to NAME.bak"
            + (f", or --keep-main to go on using that {main}" if main in foreign else "")
        )
    plan = Plan(
        files,
        sorted(copy, key=lambda path: (path != MANIFEST, path in _CONFIGS, path)),
        {
            path: _backup_name(volume, path) if path in foreign else None
            for path in sorted(clear, key=lambda path: (path not in _CONFIGS, path))
        },
    )
    _check_room(volume, plan)
    return plan


def apply(
    volume: Volume, plan: Plan, progress: Progress, say: Callable[[str], object] = print
) -> None:
    for path, kept in plan.clear.items():
        if kept:
            say(f"Renaming your {path} to {kept}")
            volume.rename(path, kept)
        else:
            volume.remove(path)
    for folder in sorted(_folders(plan.stale) - _folders(plan.files), reverse=True):
        with suppress(OSError):  # it holds something of the user's
            volume.rmdir(folder)
    for path in plan.copy:
        _copy(volume, path, plan.files[path], progress)


def _copy(volume: Volume, path: str, data: bytes, progress: Progress) -> None:
    """A file gets its name only when it is whole and has been read back."""
    try:
        volume.write(SCRATCH, data, progress)
        if volume.hashes([SCRATCH]).get(SCRATCH) != digest(data):
            raise OSError(errno.EIO, f"{path} read back differently from what was sent")
        volume.rename(SCRATCH, path)
    except OSError:
        with suppress(OSError):
            volume.remove(SCRATCH)
        raise


def _backup_name(volume: Volume, path: str) -> str:
    names = (f"{path}.bak{number or ''}" for number in itertools.count())
    return next(name for name in names if not volume.hashes([name]))


def _folders(paths: Collection[str]) -> set[str]:
    parents = {posixpath.dirname(path) for path in paths} - {""}
    return parents | _folders(parents) if parents else parents


def _check_room(volume: Volume, plan: Plan) -> None:
    if not plan.copy:
        return
    block, free = volume.space()
    folders = _folders(plan.copy)
    needed = _SPARE_BLOCKS + 2 * len(folders - volume.hashes(folders).keys())
    needed += sum(len(plan.files[path]) // block + 1 for path in plan.copy)
    if needed > free:
        free += sum(-(-volume.size(path) // block) for path, kept in plan.clear.items() if not kept)
    if needed > free:
        raise UserError(
            f"the board is full; delete {(needed - free) * block / 1000:.0f} kB of other files "
            "from it"
        )
