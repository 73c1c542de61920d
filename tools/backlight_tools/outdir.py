"""Updates a build directory all at once, touching only what an earlier build put there."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path, PureWindowsPath

from .errors import UserError

MANIFEST = ".backlight-build"  # each file's hash, so that one edited since counts as the user's


def update(out: Path, files: Mapping[str, bytes]) -> None:
    files = {**files, MANIFEST: manifest(files)}
    try:
        ours = _ours(out)
        if foreign := [name for name in files if name not in ours and _taken(out, name)]:
            raise UserError(
                f"{out} has files that are not from an earlier build, or were edited since: "
                f"{', '.join(foreign)}; move them away, or choose another --out"
            )
        _swap(out, ours, files)
    except OSError as error:
        raise UserError(f"cannot write to {out}: {error.strerror}") from None
    for name in ours - files.keys():
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):  # not empty
                (out / folder).rmdir()


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def manifest(files: Mapping[str, bytes]) -> bytes:
    return json.dumps({name: digest(files[name]) for name in sorted(files)}, indent=1).encode()


def parse_manifest(data: bytes) -> dict[str, str]:
    """Empty if it is damaged. A name that leads out of the tree is left out."""
    try:
        hashes = json.loads(data)
    except ValueError:
        return {}
    if not isinstance(hashes, dict):
        return {}
    return {
        name: sha
        for name, sha in hashes.items()
        if sha and not (path := PureWindowsPath(name)).anchor and ".." not in path.parts
    }


def _ours(out: Path) -> set[str]:
    try:
        hashes = parse_manifest((out / MANIFEST).read_bytes())
    except FileNotFoundError:
        return set()
    if not hashes:
        return set()
    root = out.resolve()
    return {MANIFEST} | {
        name
        for name, sha in hashes.items()
        if (file := root / name).is_file()
        and file.resolve() == file  # neither a link nor a way out of the directory
        and digest(file.read_bytes()) == sha
    }


def _taken(out: Path, name: str) -> bool:
    folders = [out / folder for folder in Path(name).parents[:-1]]
    return os.path.lexists(out / name) or any(f.is_symlink() or f.is_file() for f in folders)


def _swap(out: Path, old: Iterable[str], new: Mapping[str, bytes]) -> None:
    """Every step registers its own undoing, which runs unless all of them succeed."""
    with ExitStack() as undo:
        _make_folder(out, undo)
        scratch = Path(tempfile.mkdtemp(prefix=MANIFEST, dir=out))
        undo.callback(shutil.rmtree, scratch)
        for index, data in enumerate(new.values()):
            (scratch / f"new{index}").write_bytes(data)
        for index, name in enumerate(old):
            _move(out / name, scratch / f"old{index}", undo)
        for index, name in enumerate(new):
            _make_folder((out / name).parent, undo)
            _move(scratch / f"new{index}", out / name, undo)
        undo.pop_all()
    shutil.rmtree(scratch)


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        folder.mkdir()
        undo.callback(folder.rmdir)


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    source.rename(target)
    undo.callback(target.rename, source)
