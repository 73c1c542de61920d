"""The bench, with the built tree on MicroPython's unix port.

The simulator's RP2040 stays in charge of time, pins and interrupts. Its program is a server for
the stand-ins in unix_device/, which run in the MicroPython process.
"""

import importlib.util
import json
import os
import select
import subprocess
import sys
import tempfile
from pathlib import Path

from backlight_sim.bench import Bench, BenchError
from backlight_sim.mcu.console import BUFFER_BYTES, Console
from backlight_sim.mcu.cpu import FOREVER, Interrupt
from backlight_sim.mcu.device import Device
from backlight_sim.mcu.rp2 import assembler

AVAILABLE = importlib.util.find_spec("micropython_unix") is not None

_START = Path(__file__).with_name("unix_device") / "start.py"
_HEAP = "400k"  # twice a Pico's, as the words are twice as wide
_HUNG_S = 30
_WINDOW = 512  # bytes of waiting input that the device is shown at a time
_FORWARDED = (OSError, ValueError, TypeError, OverflowError, NotImplementedError, Interrupt)


class DeviceError(Exception):
    """An exception that ended a script or a pin handler, with MicroPython's traceback."""


class Interpreter:
    """One MicroPython process, from a boot to the next reset."""

    def __init__(self, device, runtime, console, ticks_offset_ns):
        self.idling = False
        self._shown = 0
        self._device = device
        self._cpu = runtime.cpu
        self._console = console
        self._machine = runtime.sandbox.stand_ins["machine"]
        self._objects = {
            "link": self,
            "flash": device.flash,
            "machine": self._machine,
            "mem32": self._machine.mem32,
            "rp2": runtime.sandbox.stand_ins["rp2"],
            "stdout": runtime.stdio.buffer,
        }
        command = [sys.executable, "-c", "import micropython_unix as m; m.main()"]
        arguments = ["-X", f"heapsize={_HEAP}", _START, device.directory, str(ticks_offset_ns)]
        self._process = subprocess.Popen(
            [*command, *arguments, Path(assembler.__file__).parent],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            cwd=device.directory,
        )
        self._receive()

    def close(self):
        with self._process:
            self._process.kill()

    def run_script(self, path):
        self._serve("return", path)

    def sync(self):
        """Asked for only to bring the two clocks together."""

    def keep(self, value):
        """The device gets a name for it."""
        return value

    def idle(self, until):
        # The device has seen no more than a window of the input, and may be waiting for the rest.
        if self._shown == min(len(self._console.incoming), _WINDOW):
            self.idling = True
            try:
                self._cpu.idle(until)
            finally:
                self.idling = False

    def _serve(self, kind, value):
        """Start a script or a handler, and answer its calls until it has finished."""
        cpu = self._cpu
        while True:
            self._send(kind, value)
            now, taken, written, target, name, args, named = self._receive()
            del self._console.incoming[:taken]
            self._shown -= taken
            if written:
                self._console.offer(bytes.fromhex(written))
            if name == "finished":
                cpu.clock.advance_to(now)
                return self._raise(args[0])
            try:
                cpu.spend(now - cpu.clock.now)
                kind, value = "return", self._call(target, name, args, named or {})
                cpu.spend(0)
            except _FORWARDED as error:
                kind, value = "raise", (type(error).__name__, error.args)

    @staticmethod
    def _raise(outcome):
        if outcome:
            name, text = outcome
            special = {"KeyboardInterrupt": Interrupt, "SystemExit": SystemExit}
            raise special.get(name, DeviceError)(text)

    def _call(self, target, name, args, named):
        owner = self._decode(target) if isinstance(target, dict) else self._objects[target]
        named = {key: self._decode(value) for key, value in named.items()}
        result = getattr(owner, name)(*map(self._decode, args), **named)
        if result is None or isinstance(result, int):
            return result
        if isinstance(result, bytes):
            return result.hex()
        self._objects[hex(id(result))] = result
        return hex(id(result))

    def _decode(self, value):
        match value:
            case {"pin": gpio}:
                return self._machine.Pin(gpio)
            case {"bytes": digits}:
                return bytes.fromhex(digits)
            case {"kept": name}:
                return self._objects[name]
            case {"handler": source}:
                return lambda _source: self._serve("handle", source)
        return value

    def _send(self, kind, value):
        clock, console = self._cpu.clock, self._console
        due = clock.next_due()
        horizon = min(self._device.deadline, FOREVER if due is None else due)
        room = 1 << 20 if console.reading else BUFFER_BYTES - len(console.unsent)
        shown = console.incoming[:_WINDOW]
        self._shown = len(shown)
        text = json.dumps([clock.now, horizon, shown.hex(), room, kind, value])
        self._process.stdin.write(f"{len(text):06}{text}".encode())

    def _receive(self):
        pipe, line = self._process.stdout, b""
        while not line.endswith(b"\n"):
            if not select.select([pipe], [], [], _HUNG_S)[0]:
                raise BenchError(f"MicroPython has touched no clock or pin for {_HUNG_S} s")
            if not (data := os.read(pipe.fileno(), 1 << 16)):
                raise BenchError(f"MicroPython has exited, saying {line!r}")
            line += data
        if not line.startswith(b"["):
            raise BenchError(f"MicroPython said {line!r}")
        return json.loads(line)


class UnixDevice(Device):
    def __init__(self, directory, *args):
        super().__init__(*args)
        self.directory = directory
        self.flash = self._flash
        self.deadline = 0
        self._interpreter = None

    @property
    def busy(self):
        return self.running and not (self._interpreter and self._interpreter.idling)

    def run_until(self, deadline):
        self.deadline = deadline
        super().run_until(deadline)

    def _program(self, runtime, delay_ns, main):
        self._interpreter = Interpreter(self, runtime, self._console, self._ticks_offset_ns)
        runtime.sandbox.run_script = self._interpreter.run_script
        super()._program(runtime, delay_ns, main)

    def _stop(self):
        interpreter, self._interpreter = self._interpreter, None
        if interpreter:
            interpreter.close()
        super()._stop()


class UnixBench(Bench):
    """`files` is the device's whole tree. It lives in `directory`, which outlasts resets.

    Of `flash`, only `full` and `read_only` count.
    """

    def _make_device(self, files, ticks_start_ms):
        self._temporary = tempfile.TemporaryDirectory()
        self.directory = Path(self._temporary.name)
        for name, content in files.items():
            path = self.directory / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        console = Console(self._receive)
        device = UnixDevice(self.directory, self.circuit, console, self.flash, ticks_start_ms)
        return device, console

    def close(self):
        super().close()
        self._temporary.cleanup()
