"""Finding a board's serial port, and opening it without resetting the board."""

import contextlib
import errno
import os
import sys

import serial
from serial.tools import list_ports

from .errors import UserError

BAUD = 115200

# USB vendors of the supported boards, and of the bridges that ESP32 boards carry.
_VENDORS = {
    0x2E8A,  # Raspberry Pi
    0x303A,  # Espressif
    0x239A,  # Adafruit, and CircuitPython on most boards
    0xF055,  # MicroPython
    0x10C4,  # Silicon Labs
    0x1A86,  # WCH
    0x0403,  # FTDI
}


def find(port: str | None) -> str:
    """`port` if one is given, or else the only board that is plugged in. Opens nothing."""
    if port:
        return port
    usb = sorted(found for found in list_ports.comports() if found.vid is not None)
    boards = [found for found in usb if found.vid in _VENDORS]
    if len(boards) == 1:
        return boards[0].device
    listed = "".join(f"\n  {found.device}  {found.description}" for found in boards or usb)
    if boards:
        raise UserError(f"{len(boards)} boards are plugged in; choose one with --port:{listed}")
    raise UserError(
        "no board found; plug it in with a cable that carries data, check that it has "
        "MicroPython or CircuitPython, or name its port with --port"
        + (f". Other USB serial ports:{listed}" if listed else "")
    )


def open(port: str, baud: int = BAUD) -> serial.Serial:
    """The port, locked against other programs that lock it too.

    An ESP32 board is held in reset while RTS is asserted without DTR, and a Pico sends nothing
    without DTR. So both end up asserted, DTR first. POSIX does that by itself, in one step.
    """
    link = serial.Serial(exclusive=True)
    link.port = port
    try:
        link.baudrate = baud
        if sys.platform == "win32":
            link.dtr = link.rts = False
        link.open()
        if sys.platform == "win32":
            link.dtr = True
            link.rts = True
    except (ValueError, OverflowError) as error:
        raise UserError(f"{port} cannot run at {baud} baud: {error}") from None
    except OSError as error:
        link.close()
        raise UserError(_explain(port, error)) from None
    return link


def close(link: serial.Serial) -> None:
    """Release RTS before the system releases DTR, which Windows would do first."""
    try:
        link.rts = False
    except OSError:
        pass  # unplugged, or a pseudo-terminal, which has no such line
    finally:
        link.close()


def _explain(port: str, error: OSError) -> str:
    # On Windows pyserial gives only text, and a port in use is "access denied".
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return (
            f"{port} is busy; close the program that has it open "
            "(a terminal, Thonny, mpremote, backlight monitor)"
        )
    if error.errno in (errno.EACCES, errno.EPERM):
        return f"no permission to open {port}; {_how_to_get_permission(port)}"
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFound" in str(error):
        return f"there is no port {port}; plug the board in, or leave --port out to search for it"
    return f"{port} does not open as a serial port: {error}"


def _how_to_get_permission(port: str) -> str:
    group = "dialout"
    if sys.platform != "win32":
        import grp

        with contextlib.suppress(OSError, KeyError):
            if gid := os.stat(port).st_gid:  # never advise joining root's group
                group = grp.getgrgid(gid).gr_name
    return f"run `sudo usermod -aG {group} $USER`, then log in again"
