"""Exceptions as MicroPython words them."""

import traceback

ERRNO = {
    "EPERM": 1,
    "ENOENT": 2,
    "EIO": 5,
    "EBADF": 9,
    "EAGAIN": 11,
    "ENOMEM": 12,
    "EACCES": 13,
    "EEXIST": 17,
    "ENODEV": 19,
    "EISDIR": 21,
    "EINVAL": 22,
    "ETIMEDOUT": 110,
}
# File systems raise these, but the errno module has no name for them.
ENOSPC, EROFS = 28, 30


def os_error(name: str) -> OSError:
    """A plain OSError: given the number up front, CPython would pick a subclass."""
    error = OSError(ERRNO[name])
    error.errno, error.strerror = ERRNO[name], name
    return error


def unnamed_os_error(number: int) -> OSError:
    error = OSError(number)
    error.errno = number
    return error


def describe(error: BaseException) -> str:
    """The traceback, with the device's frames only."""
    lines = ["Traceback (most recent call last):"]
    for frame, line in traceback.walk_tb(error.__traceback__):
        if "__device__" in frame.f_builtins:
            code = frame.f_code
            lines.append(f'  File "{code.co_filename}", line {line}, in {code.co_name}')
    return "\n".join([*lines, f"{type(error).__name__}: {error}", ""])
