"""A simulated run as a timing chart, or as a file for a waveform viewer."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from backlight_sim.bench import Bench

from ..errors import UserError
from .recording import Recording


@contextlib.contextmanager
def drawn(
    bench: Bench, title: str, plot: Path | None = None, vcd: Path | None = None
) -> Iterator[None]:
    """Record the bench during the block, and write the files however the block ends.

    Make the bench with `boot=False`. It is booted here, so that the pictures show its power-up.
    """
    files = [(plot, "--plot", (".png", ".svg"), _chart), (vcd, "--vcd", (".vcd",), _dump)]
    for path, option, suffixes, _ in files:
        if path:
            _check(path, option, suffixes)
    recording = Recording(bench, title) if plot or vcd else None
    try:
        bench.finish_boot()
        yield
    finally:
        if recording:
            recording.stop()
            with contextlib.ExitStack() as each:  # one that fails does not cost the other
                for path, _, _, write in files:
                    if path:
                        each.callback(_save, recording, path, write)


def _chart(recording: Recording, path: Path) -> list[str]:
    from .chart import write

    return write(recording, path)


def _dump(recording: Recording, path: Path) -> list[str]:
    from .dump import write

    return write(recording, path)


def _check(path: Path, option: str, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise UserError(f"{option} {path}: the name must end in {' or '.join(suffixes)}")
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise UserError(f"cannot write {path}: it is read-only, or not a file")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def _save(recording: Recording, path: Path, write: Callable[[Recording, Path], list[str]]) -> None:
    """An earlier picture stays until the new one is whole."""
    target = path.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as folder:
            draft = Path(folder, path.name)
            notes = write(recording, draft)
            draft.replace(target)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
    print(f"wrote {path}", *notes, sep="\n  ", file=sys.stderr)
