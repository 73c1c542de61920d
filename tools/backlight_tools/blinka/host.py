"""Runs the firmware, and gives its Blinka port what an MCU's runtime would."""

import contextlib
import fcntl
import os
import signal
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace
from typing import NoReturn

import platformdirs

import backlight

from .. import config, serial_ports
from ..errors import UserError
from ..profile import AnyProfile, ProfileError
from . import console
from .aio import Asyncio
from .hardware import ERRORS, Hardware
from .stop import Restart, Stop, on_signals


class Host:
    """The module `backlight_host`; see `Host` in the firmware's _types.pyi."""

    def __init__(self, hardware: Hardware, consoles: list[console.Console], state: Path) -> None:
        self.runtime = f"Blinka {version('adafruit-blinka')} on {hardware.name}"
        self.consoles = consoles
        self.state_folder = f"{state}{os.sep}"
        self.pin = hardware.pin
        self.shortest_pulse_ns = hardware.shortest_pulse_ns
        self.claims = contextlib.ExitStack()
        self.at_exit = self.claims.callback

    def alarm(self, ms: int) -> None:
        signal.setitimer(signal.ITIMER_REAL, ms / 1000)

    def restart(self) -> NoReturn:
        raise Restart


def run(board: AnyProfile, uart: str | None, stdin: bool) -> int:
    """The exit status."""
    if "uart_tx" in board.pins and not uart:
        raise UserError("the profile has a UART; name its device, as in --uart /dev/serial0")
    try:
        hardware = Hardware()
        if problems := list(hardware.problems(board)):
            raise ProfileError(board.name, problems, key_lines=board.key_lines)
        with contextlib.ExitStack() as stack:
            state = stack.enter_context(_state_folder(board.name))
            consoles = []
            if uart:
                link = stack.enter_context(serial_ports.open(uart, board.mcu.uart_baud)).fileno()
                consoles.append(console.Console(link, link, Stop(1, f"{uart} has gone")))
            stack.enter_context(on_signals())
            if stdin:
                consoles.append(stack.enter_context(console.standard()))
            _serve(Host(hardware, consoles, state), SimpleNamespace(**config.values(board)))
    except Stop as stop:
        if stop.error:
            raise UserError(f"stopped: {stop.error}") from None
        return stop.status
    except ERRORS as error:
        raise UserError(f"stopped: {error}") from None
    return 0


def _serve(host: Host, settings: object) -> None:
    with _importable(asyncio=Asyncio(), backlight_config=settings, backlight_host=host):
        while True:
            with contextlib.suppress(Restart), host.claims:
                return backlight.run()


@contextlib.contextmanager
def _importable(**modules: object) -> Iterator[None]:
    before = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in modules:
            del sys.modules[name]
        sys.modules.update(before)


@contextlib.contextmanager
def _state_folder(name: str) -> Iterator[Path]:
    """Locked, since two runs would fight over the pins as well as the file."""
    folder = platformdirs.user_state_path("backlight") / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise UserError(
            f"cannot keep state in {folder}: {error.strerror}; set XDG_STATE_HOME"
        ) from None
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"{name} is already running; stop that process first") from None
        yield folder
    finally:
        os.close(handle)
