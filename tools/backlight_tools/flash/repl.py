"""A board's raw REPL, through mpremote, and its filesystem as seen from there."""

import ast
import base64
import contextlib
import errno
import io
import os
import re
import struct
from collections.abc import Iterable
from typing import Any

import serial
from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from ..errors import UserError
from .install import Progress
from .runtime import Runtime

_CHUNK = 1536
_HASHES_AT_ONCE = 8

# The installed firmware knows the pins that it has been driving, and how to quiet its watchdog.
_MAKE_SAFE = """
try:
 import backlight
 backlight.make_safe()
except Exception:
 pass
"""

_HELPERS = """
import os, hashlib, binascii
def sha(p):
 try:
  if os.stat(p)[0] & 0x4000:
   return ''
 except OSError:
  return None
 h = hashlib.sha256()
 with open(p, 'rb') as f:
  while b := f.read(512):
   h.update(b)
 return binascii.hexlify(h.digest()).decode()
def move(a, b):
 for i in range(len(b)):
  if b[i] == '/' and sha(b[:i]) is None:
   os.mkdir(b[:i])
 os.rename(a, b)
"""


class _Transport(SerialTransport):  # type: ignore[misc]
    """On a port that is already open: mpremote would hide why one does not open.

    It would also wait for ever for some replies, and a fixed 10 s for the others.
    """

    def __init__(self, link: serial.Serial, timeout: float) -> None:
        link.timeout = link.write_timeout = self._timeout = timeout
        self.serial = link
        self.in_raw_repl = self.mounted = False
        self.use_raw_paste = True
        self.is_pty = True  # makes it wait in `read`, where it would poll every 10 ms

    def read_until(self, min_num_bytes: int, ending: bytes, **_: Any) -> bytes:
        limit = self._timeout
        return bytes(super().read_until(min_num_bytes, ending, limit, None, 6 * limit))


class Repl:
    def __init__(self, link: serial.Serial, timeout: float) -> None:
        self._link = link
        self._transport = _Transport(link, timeout)

    def stop(self) -> Runtime:
        """End whatever runs, with the light off."""
        # A board that is still booting misses the first Ctrl-C.
        for _ in range(2):
            with contextlib.suppress(TransportError, OSError):
                self._link.write(b"\x03")  # or mpremote's CR would enter a half-typed command
                with contextlib.redirect_stdout(io.StringIO()):
                    self._transport.enter_raw_repl(soft_reset=False)
                self.run(_MAKE_SAFE + "import os, sys")
                name, version, machine = self.value(
                    "sys.implementation.name, sys.implementation.version[:3], os.uname().machine"
                )
                return Runtime(name, ".".join(map(str, version)), machine)
        raise UserError(
            f"no Python prompt on {self._link.port}; check that the board has MicroPython or "
            "CircuitPython, and that this is its USB port; then reset it and try again"
        )

    def drive_low(self, gpios: Iterable[int]) -> None:
        self.run(f"from machine import Pin\nfor n in {list(gpios)}: Pin(n, Pin.OUT, value=0)")

    def restart(self, runtime: Runtime) -> None:
        """A hard reset, since a soft one leaves peripherals running."""
        module = "microcontroller" if runtime.name == "circuitpython" else "machine"
        with contextlib.suppress(TransportError, OSError, struct.error):  # the port vanishes
            self._transport.exec_raw_no_follow(
                f"import time, {module}\ntime.sleep(0.05)\n{module}.reset()"
            )

    def run(self, code: str) -> bytes:
        try:
            return bytes(self._transport.exec(code))
        except TransportExecError as error:
            reason = error.error_output.strip().splitlines()[-1]
            if number := re.match(r"OSError: (?:\[Errno )?(\d+)", reason):
                raise OSError(int(number[1]), os.strerror(int(number[1]))) from None
            raise OSError(errno.EIO, f"the board raised {reason}") from None
        except (TransportError, struct.error, serial.SerialException):
            raise OSError(errno.EIO, "the board stopped answering") from None

    def value(self, expression: str) -> Any:
        reply = self.run(f"print(repr(({expression})))")
        try:
            return ast.literal_eval(reply.decode().strip())
        except (ValueError, SyntaxError):
            raise OSError(errno.EIO, f"the board's reply is garbled: {reply[:60]!r}") from None


class ReplVolume:
    def __init__(self, repl: Repl) -> None:
        self._repl = repl
        # A copy that was cut short has left `f` open.
        repl.run("try:\n f.close()\nexcept Exception:\n pass" + _HELPERS + "os.chdir('/')")

    def hashes(self, paths: Iterable[str]) -> dict[str, str]:
        names = sorted(paths)
        found: dict[str, str | None] = {}
        for start in range(0, len(names), _HASHES_AT_ONCE):
            some = names[start : start + _HASHES_AT_ONCE]
            found.update(zip(some, self._repl.value(f"[sha(p) for p in {some!r}]"), strict=True))
        return {path: sha for path, sha in found.items() if sha is not None}

    def size(self, path: str) -> int:
        return int(self._repl.value(f"os.stat({path!r})[6]"))

    def space(self) -> tuple[int, int]:
        stats = self._repl.value("os.statvfs('/')")
        return stats[0], stats[4]

    def read(self, path: str) -> bytes:
        self._repl.run(f"with open({path!r}, 'rb') as f: b = f.read()")
        return bytes(self._repl.value("b"))

    def write(self, path: str, data: bytes, progress: Progress) -> None:
        self._repl.run(f"f = open({path!r}, 'wb')")
        try:
            for start in range(0, len(data), _CHUNK):
                chunk = data[start : start + _CHUNK]
                self._repl.run(f"f.write(binascii.a2b_base64({base64.b64encode(chunk)!r}))")
                progress(len(chunk))
        except OSError as error:
            if error.errno == errno.ENOSPC:
                self._repl.run("f.close()")
            raise
        self._repl.run("f.close()")

    def rename(self, old: str, new: str) -> None:
        self._repl.run(f"move({old!r}, {new!r})")

    def remove(self, path: str) -> None:
        self._repl.run(f"os.remove({path!r})")

    def rmdir(self, path: str) -> None:
        self._repl.run(f"os.rmdir({path!r})")
