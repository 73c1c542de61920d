"""The commands: a line in, a report out."""

import json

from . import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._types import Report
    from .controller import Backlight

# name: arguments, help
COMMANDS = {
    "set": ("LEVEL [FADE]", "perceived brightness: set 40, set 0.5% 2s, set min; 0 is off"),
    "on": ("[FADE]", "back to the last level"),
    "off": ("[FADE]", "fade out, then standby"),
    "status": ("", "state, brightness, strings and standing faults"),
    "info": ("", "board, chip, limits and version"),
    "faults": ("", "the fault log, oldest first"),
    "clear": ("", "leave lockout, and bring dropped strings back"),
    "diagnose": ("", "test the strings now"),
    "reg": ("[FIELD [VALUE]]", "BD9423 register fields: reg, reg OVPSET, reg OVPSET 63V"),
    "py": ("CODE", "run Python, with the controller as bl"),
    "json": ("on|off", "one JSON line for each reply and event; no echo"),
    "reboot": ("", "light off, then reset the MCU"),
    "help": ("[COMMAND]", "this list"),
}

_LONGEST_TEXT = 4096  # characters from `py`; the reply is copied several times on its way out
_HEADROOM = 2048  # bytes in one piece that `py` must leave on the heap


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "... (cut)"


class Shell:
    def __init__(self, light: "Backlight") -> None:
        self.json = False
        self.rebooting = False
        self._light = light
        self._names: dict[str, Any] = {"bl": light}

    def answer(self, line: str) -> str:
        """Carry out a line that is not blank, and give the whole reply."""
        words = line.split(" ", 1)
        name = words[0].lower()
        rest = words[1].strip() if len(words) > 1 else ""
        try:
            return self._reply(name, rest)
        except MemoryError:
            if name != "py":
                raise  # a request may be half done, and the way out of the program is safe
            self._names.clear()
            self._names["bl"] = self._light
            return self.refusal("MemoryError: the heap is full, so py has forgotten its variables")

    def _reply(self, name: str, rest: str) -> str:
        try:
            self._require_command(name)
            if rest and not COMMANDS[name][0]:
                raise ValueError(f"{name} takes no argument")
            report = getattr(self, "_" + name)(rest if name == "py" else rest.lower())
        except ValueError as error:
            return self.refusal(str(error))
        if not report:
            return '{"ok": true}\r\n' if self.json else "ok\r\n"
        if self.json:
            return '{"ok": true, ' + json.dumps(report)[1:] + "\r\n"
        from .text import describe

        return describe(report) + "ok\r\n"

    def refusal(self, reason: str) -> str:
        if self.json:
            return '{"ok": false, "error": ' + json.dumps(reason) + "}\r\n"
        return "error: " + " ".join(reason.split()) + "\r\n"

    def announce(self, event: "Report") -> str:
        if self.json:
            return json.dumps(event) + "\r\n"
        from .text import describe_event

        return describe_event(event)

    def _require_command(self, name: str) -> None:
        if name not in COMMANDS:
            nearest = parse.nearest(name, COMMANDS)
            raise ValueError(f"unknown command '{name[:24]}'; did you mean {nearest}? Try help")

    def _set(self, rest: str) -> None:
        self._light.set_level(*parse.level_and_fade(rest))

    def _on(self, rest: str) -> None:
        self._light.on(parse.fade_ms(rest))

    def _off(self, rest: str) -> None:
        self._light.off(parse.fade_ms(rest))

    def _status(self, _rest: str) -> "Report":
        return self._light.status()

    def _info(self, _rest: str) -> "Report":
        return self._light.info()

    def _faults(self, _rest: str) -> "Report":
        return {"faults": self._light.faults()}

    def _clear(self, _rest: str) -> None:
        self._light.clear()

    def _diagnose(self, _rest: str) -> None:
        self._light.diagnose()

    def _reg(self, rest: str) -> "Report":
        words = rest.split(None, 1)
        if len(words) == 2:
            self._light.set_register(words[0], words[1])
        return {"registers": self._light.registers(words[0] if words else None)}

    def _py(self, code: str) -> "Report":
        if not code:
            raise ValueError("py needs code, as in: py bl.status()")
        printed = ""

        def capture(*values: object, sep: str = " ", end: str = "\n") -> None:
            nonlocal printed
            if len(printed) <= _LONGEST_TEXT:  # it may be called for ever
                printed = _cut(printed + sep.join(str(value) for value in values) + end)

        self._names["print"] = capture
        report = {}
        try:
            try:
                compiled = compile(code, "py", "eval")
            except SyntaxError:
                compiled = compile(code, "py", "exec")
            value = eval(compiled, self._names)
            if value is not None:
                report["result"] = _cut(repr(value))
        except Exception as error:
            raise ValueError(f"{type(error).__name__}: {_cut(str(error))}") from None
        finally:
            bytearray(_HEADROOM)  # MemoryError here, rather than later in a supervising task
        if printed:
            report["printed"] = printed
        return report

    def _json(self, rest: str) -> None:
        if rest not in ("on", "off"):
            raise ValueError("use json on or json off")
        self.json = rest == "on"

    def _reboot(self, _rest: str) -> None:
        self._light.shutdown()
        self.rebooting = True

    def _help(self, rest: str) -> "Report":
        if rest:
            self._require_command(rest)
        return {
            "help": [
                f"{name + ' ' + COMMANDS[name][0]:20} {COMMANDS[name][1]}"
                for name in ([rest] if rest else sorted(COMMANDS))
            ]
        }
