"""A backlight as one would first write it, with machine.PWM and asyncio alone.

It has a CIE fade, a pin interrupt that wakes a task to drop EN, and a shell without echo.
"""

# It is checked with the host's tools, against CPython's library.
# mypy: disable-error-code="import-not-found, attr-defined, arg-type"

import asyncio
import json
import sys
import time

from machine import PWM, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

config = __import__("backlight_config")


class Light:
    def __init__(self, least_ns: int) -> None:
        self.least = -(-least_ns * config.PWM_HZ * 65535 // 1_000_000_000)
        self.pwm = PWM(Pin(config.PINS["pwm"]), freq=config.PWM_HZ, duty_u16=0)
        self.enable = Pin(config.PINS["en"], Pin.OUT, value=1)
        self.level = 0.0
        self.fading: Any = None
        self.names: dict[str, object] = {}
        self.set(50, config.FADE_MS)

    def set(self, level: float, fade_ms: int) -> None:
        if self.fading:
            self.fading.cancel()
        self.fading = asyncio.create_task(self.fade(level, fade_ms))

    async def fade(self, target: float, fade_ms: int) -> None:
        origin, began = self.level, time.ticks_ms()
        while (elapsed := time.ticks_diff(time.ticks_ms(), began)) < fade_ms:
            self.show(origin + (target - origin) * elapsed / fade_ms)
            await asyncio.sleep_ms(500 // config.PWM_HZ)  # half a period
        self.show(target)

    def show(self, level: float) -> None:
        self.level = level
        luminance = level / 903.3 if level <= 8 else ((level + 16) / 116) ** 3
        self.pwm.duty_u16(max(self.least, round(luminance * 65535)))

    async def guard(self, taken_up: "Any") -> None:
        fail = Pin(config.PINS["fail" if "fail" in config.PINS else "fail2"], Pin.IN, Pin.PULL_UP)
        edge = asyncio.ThreadSafeFlag()
        fail.irq(lambda _: edge.set(), Pin.IRQ_FALLING | Pin.IRQ_RISING)
        while True:
            await edge.wait()
            if not fail():
                time.sleep_us(config.FILTER_US)
            low = not fail()
            taken_up(low)
            if low:
                self.enable(0)

    async def shell(self) -> None:
        reader: Any = asyncio.StreamReader(sys.stdin.buffer)
        line, in_json = b"", False
        while True:
            byte = await reader.read(1)
            if byte != b"\r":
                line = b"" if byte == b"\x15" else line + byte
                continue
            verb, _, rest = line.decode().partition(" ")
            line = b""
            if verb == "json":
                in_json = rest == "on"
            reply = self.answer(verb, rest)
            print(json.dumps(reply) if in_json else "ok")

    def answer(self, verb: str, rest: str) -> "dict[str, object]":
        if verb == "set":
            level, _, fade = rest.partition(" ")
            fade_ms = int(fade[:-2]) if fade else config.FADE_MS
            self.set(0 if level == "min" else float(level), fade_ms)
        elif verb == "status":
            return {"ok": True, "state": "on", "brightness": self.level}
        elif verb == "py":
            try:
                return {"ok": True, "result": repr(eval(rest, self.names))}
            except SyntaxError:
                exec(rest, self.names)
        return {"ok": True}


def run(least_ns: int, probe: "Any" = None) -> None:
    async def main() -> None:
        light = Light(least_ns)
        tasks = [light.shell(), light.guard(probe.taken_up if probe else bool)]
        if probe:
            tasks.append(probe.collect())
        await asyncio.gather(*tasks)

    asyncio.run(main())
