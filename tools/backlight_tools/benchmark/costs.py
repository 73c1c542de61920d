"""What the program takes in time and heap."""

import random
import re
import statistics

from backlight_sim.clock import MS
from backlight_sim.emulator.pico import EmulatedPico

from .arithmetic import high_spans
from .figures import BASELINE, Values
from .rig import COUNTING, WORKING, Rig

_SAVED_S = 2.5  # a change has gone to flash by then
_WINDOW_MS = 1000
_SAMPLE_NS = 9_973  # a prime, so that it keeps step with nothing
_COMMANDS = 15
_LOG_ENTRIES = 32
_OK = re.compile(rb'ok\r\n|"ok": ?true.*\n')

_BARE = """\
import asyncio, gc
async def main():
    await asyncio.sleep_ms(100)
    gc.collect()
    print("held", gc.mem_alloc(), "bytes")
asyncio.run(main())
"""


def _rest(rig: Rig) -> None:
    rig.wait(seconds=max(0, _SAVED_S - (rig.clock.now - rig.serial[-1].time_ns) / (1000 * MS)))


def _mark_work(rig: Rig) -> None:
    if not rig.marks[WORKING]:
        rig.order("py import probe; probe.mark_work()")


def reset(rig: Rig) -> Values:
    first = rig.enable_edges(True)[0]
    _rest(rig)
    start = rig.clock.now
    rig.reset()
    rig.wait_until(lambda: rig.enable_edges(True, start), seconds=3)
    again = rig.enable_edges(True, start)[0] - start
    return {"reset.first": first / MS, "reset.saved": again / MS}


def _answer_ms(rig: Rig, data: bytes) -> float:
    first, start = len(rig.serial), rig.clock.now
    rig.read()
    rig.board.type(data)

    def answered() -> int | None:
        seen = b""
        for packet in rig.serial[first:]:
            seen += packet.data if packet.direction == "out" else b""
            if _OK.search(seen):
                return packet.time_ns
        return None

    rig.wait_until(answered, seconds=1)
    return ((answered() or 0) - start) / MS


def set_latency(rig: Rig) -> Values:
    """With the profile's fade, so the last command's fade is running when the next one comes."""
    chance = random.Random(1)
    values = {}
    for way in ("json", "text", "typed"):
        if way == "text":
            rig.order("json off")
        times = []
        for _ in range(_COMMANDS):
            line = f"set {chance.randint(10, 90)}".encode()
            if way == "typed":
                rig.board.type(line)
                line = b""
                rig.wait(ms=10)
            rig.wait(ms=chance.uniform(2, 8))
            times.append(_answer_ms(rig, line + b"\r"))
        values[f"set.{way}"] = statistics.median(times)
    return values


def idle(rig: Rig) -> Values:
    _rest(rig)
    samples: list[bool] = []
    stop = rig.every(_SAMPLE_NS, lambda: samples.append(not rig.board.mcu.core.waiting))
    rig.wait(ms=_WINDOW_MS)
    stop()
    _mark_work(rig)
    rig.wait(ms=50)
    start = rig.clock.now
    rig.wait(ms=_WINDOW_MS)
    working_ns = sum(high_spans(rig.marks[WORKING], start, rig.clock.now))
    return {
        "idle.tasks": 100 * working_ns / (rig.clock.now - start),
        "idle.awake": 100 * statistics.fmean(samples),
    }


def _allocated(rig: Rig, ms: int) -> tuple[int, int, int]:
    """Bytes, and the times between which they were counted."""
    edges = rig.marks[COUNTING]
    edges.clear()
    rig.order(f"py probe.count_heap({ms})")
    rig.wait_until(lambda: len(edges) == 2, seconds=1 + ms / 1000)
    return rig.number("probe.allocated"), edges[0][0], edges[1][0]


def alloc(rig: Rig) -> Values:
    _rest(rig)
    _mark_work(rig)
    resting, start, end = _allocated(rig, 2 * _WINDOW_MS)
    passes = sum(time <= end for time in rig.rises(WORKING, start))
    rig.order("set 20 0ms")
    rig.order(f"set 90 {_WINDOW_MS + 300}ms")
    fading, start, end = _allocated(rig, _WINDOW_MS)
    steps = sum(start <= entry.time_ns <= end for entry in rig.circuit.trace.of("wave", "pwm"))
    rig.order("set 50 0ms")
    return {"alloc.idle": resting / passes, "alloc.fade": fading / steps}


def heap(program: str) -> Values:
    ours = program != BASELINE
    with Rig(program, overrides={"pins.uart_tx": 0, "pins.uart_rx": 1} if ours else {}) as rig:
        if ours:
            _use_everything(rig)
        rig.order("py import gc")
        total = rig.number("(gc.collect(), gc.mem_alloc())[1]")
    with EmulatedPico(rig.profile.schematic(), {"main.py": _BARE}) as bare:
        bare.wait_until(lambda: not bare.running, seconds=1)
        (held,) = re.findall(rb"held (\d+) bytes", bare.read())
    return {"heap.total": total, "heap.own": total - int(held)}


def _use_everything(rig: Rig) -> None:
    rig.uart.type(b"status\r")
    rig.order("reg")
    rig.order("diagnose")
    rig.wait_until(lambda: any(event["event"] == "diagnosis" for event in rig.events))
    rig.wait_for("on")
    rig.order("py from backlight.controller import Fault")
    rig.order(f"py for n in range({_LOG_ENTRIES}): bl._log.record(Fault(['led_open'], n + 1))")
    rig.wait(seconds=_SAVED_S + 0.5)
    if rig.number("len(bl.faults())") != _LOG_ENTRIES or b"ok" not in rig.uart.read():
        raise RuntimeError("the fault log is not full, or the UART's shell did not answer")
