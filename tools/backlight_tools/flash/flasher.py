"""The steps of `backlight flash`, and what the user is told at each."""

import errno
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

from backlight.ports import OUTPUTS
from backlight.text import describe

from .. import build, serial_ports
from ..client import Client, ClientError, Disconnected
from ..errors import UserError
from ..profile import AnyProfile
from . import drive, install
from .repl import Repl, ReplVolume

_RESET_S = 0.5  # for the port to have gone before it is looked for again
_UNFINISHED = "Once its files have begun to change, the board boots dark until a flash finishes"


class Flasher:
    def __init__(self, profile: AnyProfile, timeout: float, force: bool, keep_main: bool) -> None:
        self._profile = profile
        self._timeout = timeout
        files = build.compiled(profile)
        self._prepare = partial(install.prepare, build=files, force=force, keep_main=keep_main)

    def through_repl(self, port: str | None) -> None:
        port = serial_ports.find(port)
        with self._stopped(port) as repl:
            volume = ReplVolume(repl)
            plan = self._prepare(volume)
            # Some other program may have left them high.
            pins = self._profile.pins
            repl.drive_low(pins[role] for role in OUTPUTS if role in pins)
            _copy(volume, plan)
        show_info(port, self._timeout)

    def through_drive(self, root: Path | None, port: str | None) -> None:
        volume = drive.find(root)
        volume.runtime.check(self._profile, f"the board at {volume.root}")
        volume.check_writable()
        with _explained():
            plan = self._prepare(volume)
        if port := port or volume.port():
            with self._stopped(port):
                _copy(volume, plan)
            show_info(port, self._timeout)
        else:
            print(f"{volume.root}: {volume.runtime}; no console, so the firmware is not stopped")
            with _explained():
                _copy(volume, plan)
            print("Eject the drive and reset the board to start the new firmware")

    @contextmanager
    def _stopped(self, port: str) -> Iterator[Repl]:
        """The board is restarted afterwards, and after a refusal, which has changed nothing."""
        link = serial_ports.open(port)
        try:
            with _explained():
                repl = Repl(link, self._timeout)
                runtime = repl.stop()
                try:
                    runtime.check(self._profile, f"the board on {port}")
                    print(f"{port}: {runtime} on {runtime.machine}")
                    yield repl
                except UserError:
                    repl.restart(runtime)
                    raise
                repl.restart(runtime)
        finally:
            serial_ports.close(link)


def show_info(port: str, timeout: float) -> None:
    deadline = time.monotonic() + timeout
    while True:
        time.sleep(_RESET_S)
        try:
            with Client(port, timeout=timeout) as client:
                info = client.send("info")
        except ClientError as error:
            if isinstance(error, Disconnected) and time.monotonic() < deadline:
                continue
            raise UserError(
                f"the files are in place, but `info` failed after the restart: {error}"
            ) from None
        del info["ok"]
        print(describe(info).replace("\r", "").rstrip())
        return


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOSPC:
            advice = "the board is full; delete other files from it"
        else:
            advice = f"{error.strerror or error}; check the cable, reset the board"
        raise UserError(f"{advice} and flash again. {_UNFINISHED}") from None
    except KeyboardInterrupt:
        print(f"Interrupted. {_UNFINISHED}", file=sys.stderr)
        raise


def _copy(volume: install.Volume, plan: install.Plan) -> None:
    console = Console()
    columns = ("Copying", BarColumn(), DownloadColumn(), TimeRemainingColumn())
    with Progress(
        *columns, console=console, disable=not (console.is_terminal and plan.copy)
    ) as bar:
        install.apply(volume, plan, partial(bar.advance, bar.add_task("", total=plan.size)))
    print(
        f"{len(plan.copy)} files copied, {len(plan.files) - len(plan.copy)} unchanged, "
        f"{len(plan.stale)} removed; all verified by SHA-256"
    )
