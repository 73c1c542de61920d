"""A board behind a fake mpremote transport. CPython runs the code that is sent to it."""

import builtins
import errno
import io
import posixpath
from functools import partial
from types import SimpleNamespace

from mpremote.transport import TransportError, TransportExecError

BLOCK = 4096


class FakeBoard:
    """`cut_at` is the number of the command at which the cable is pulled."""

    def __init__(self, files=(), machine="Raspberry Pi Pico with RP2040", version=(1, 25, 0)):
        self.files = dict(files)
        self.folders = {path[:i] for path in self.files for i, c in enumerate(path) if c == "/"}
        self.runtime, self.machine, self.version = "micropython", machine, version
        self.blocks = self.claimed_blocks = 352
        self.cut_at = None
        self.commands = 0
        self.garble = bytes
        self.log = []
        self._globals = {}

    def enter_raw_repl(self, soft_reset):
        self._count()
        self.log.append("stop")
        self._globals = {"__builtins__": {**vars(builtins), "__import__": self._import}}

    def exec(self, code):
        self._count()
        out = io.StringIO()
        self._globals.update(print=partial(print, file=out), open=self._open)
        try:
            exec(code, self._globals)
        except OSError as error:
            raise TransportExecError(b"", f"Traceback\r\nOSError: {error.errno}\r\n") from None
        return out.getvalue().encode()

    exec_raw_no_follow = exec

    def _count(self):
        self.commands += 1
        if self.cut_at is not None and self.commands > self.cut_at:
            raise TransportError("timeout waiting for first EOF reception")

    def _import(self, name, *_):
        def pin(gpio, mode, value):
            self.log.append(("pin", gpio, value))

        pin.OUT = 1
        modules = {
            "backlight": {"make_safe": lambda: self.log.append("safe")},
            "machine": {"Pin": pin, "reset": lambda: self.log.append("reset")},
            "microcontroller": {"reset": lambda: self.log.append("reset")},
            "time": {"sleep": lambda seconds: None},
            "sys": {"implementation": SimpleNamespace(name=self.runtime, version=self.version)},
            "os": {
                "uname": lambda: self,
                "chdir": lambda path: None,
                "statvfs": lambda path: (BLOCK, 0, 0, 0, self.claimed_blocks - self.used()),
                **{n: getattr(self, f"_{n}") for n in ("stat", "rename", "remove", "rmdir")},
                "mkdir": self.folders.add,
            },
        }
        return SimpleNamespace(**modules[name]) if name in modules else __import__(name)

    def used(self):
        return 2 * len(self.folders) + sum(-(-len(data) // BLOCK) for data in self.files.values())

    def _stat(self, path):
        if path not in self.files and path not in self.folders:
            raise OSError(errno.ENOENT, path)
        return (0x4000 * (path in self.folders), 0, 0, 0, 0, 0, len(self.files.get(path, b"")))

    def _open(self, path, mode):
        if mode == "rb":
            return io.BytesIO(self.files[path])

        def write(data):
            if self.used() >= self.blocks:
                raise OSError(errno.ENOSPC, path)
            self.files[path] += self.garble(data)

        self.files[path] = b""
        return SimpleNamespace(write=write, close=lambda: None)

    def _rename(self, old, new):
        if "/" in new:
            self._stat(posixpath.dirname(new))
        self.log.append(("put", new))
        self.files[new] = self.files.pop(old)

    def _remove(self, path):
        self._stat(path)
        self.log.append(("remove", path))
        del self.files[path]

    def _rmdir(self, path):
        if any(other.startswith(path + "/") for other in (*self.files, *self.folders)):
            raise OSError(errno.ENOTEMPTY, path)
        self.folders.remove(path)
