"""The heap over a long life. `pytest -m slow -s` prints the figures."""

import pytest

from support.light import light

ROUNDS = 10
COMMANDS = 10_000  # in each round
FAULTS = 100
LINES = ["set {} 0", "status", "set {}.5 20ms", "nope {}", "on", "set {}x", "info", "reg ovpset"]


def commands(bench, count):
    for start in range(0, count, 200):
        lines = [LINES[n % len(LINES)].format(30 + n % 67) for n in range(start, start + 200)]
        bench.read()
        bench.type("".join(f"{line}\r" for line in lines).encode())
        bench.drain(seconds=60)
        assert bench.read().count(b'"ok":') == len(lines)


def diagnosed_faults(bench, count):
    for index in range(count):
        string = 1 + index % 6
        light(bench, 100).events.clear()
        (bench.leds.short if index % 12 < 6 else bench.leds.open)(string)
        bench.wait_for("degraded")
        (diagnosis,) = [event for event in bench.events if event["event"] == "diagnosis"]
        assert diagnosis["faults"][0]["strings"] == [string]
        bench.heal()
        bench.send("clear")


def allocated(bench):
    light(bench).wait(seconds=3)
    bench.circuit.trace.entries.clear()
    return int(bench.send("py import gc; gc.collect(); print(gc.mem_alloc())")["printed"])


@pytest.mark.slow
def test_the_heap_stays_flat(unix_bench):
    bench = light(unix_bench)
    commands(bench, 400)
    diagnosed_faults(bench, 40)  # fills the log
    sizes = [allocated(bench)]
    for _ in range(ROUNDS):
        commands(bench, COMMANDS)
        diagnosed_faults(bench, FAULTS)
        sizes.append(allocated(bench))
        print(f"bytes in use, round by round: {sizes}", flush=True)
    # One 32-byte block lost for each fault would add 32,000.
    assert max(sizes) - sizes[0] < 2000
    assert bench.device.boots == 1
