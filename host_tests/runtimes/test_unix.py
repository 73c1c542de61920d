"""The built tree on MicroPython's unix port."""

import random

import pytest

from support.light import cie, dark, falls, faults, light, rises, states, waves


def test_it_is_micropython_running_compiled_files(unix_bench):
    reply = unix_bench.send(
        "py import sys, backlight.terminal as s; print(sys.version, s.__file__)"
    )
    assert "MicroPython" in reply["printed"]
    assert reply["printed"].endswith("terminal.mpy\n")


def test_it_boots_dark_and_configures_the_ic_before_stb(unix_bench):
    bench = unix_bench
    bench.wait(seconds=1)
    assert not rises(bench, "en") and not rises(bench, "pwm")
    light(bench, 40)
    transfers = bench.circuit.trace.of("i2c")
    assert transfers[0].time_ns < rises(bench, "en")[0] < rises(bench, "pwm")[0]
    assert bench.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3)
    assert bench.leds.lit() == [1, 2, 3, 4, 5, 6]
    assert states(bench) == ["starting", "on"]


def test_a_fade_keeps_its_pace_while_the_ticks_wrap(unix_benches):
    bench = light(unix_benches(ticks_start_ms=2**30 - 1000), 20)
    start = bench.clock.now
    bench.send("set 80 2s")
    bench.wait(seconds=1)
    assert int(bench.send("py __import__('time').ticks_ms()")["result"]) < 1000
    assert bench.pin("pwm").duty == pytest.approx(cie(50), rel=0.03)
    bench.wait(seconds=1.1)
    duties = [entry.value.duty for entry in waves(bench, "pwm", start)]
    assert duties == sorted(duties)
    assert duties[-1] == pytest.approx(cie(80), rel=1e-3)


def test_an_open_string_ends_in_lockout_and_clear_brings_the_light_back(unix_benches):
    bench = light(unix_benches(overrides={"faults.keep_running": False}))
    bench.leds.open(3)
    bench.wait_for("lockout")
    assert dark(bench)
    assert len(faults(bench)) == 4
    assert "led_open" in bench.status()["faults"][0]["causes"]
    assert "led_open" in bench.send("faults")["faults"][0]["causes"]
    bench.heal()
    bench.wait(seconds=2)
    assert dark(bench)
    assert bench.send("clear") == {"ok": True}
    bench.wait_for("on")
    assert bench.leds.lit() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(("tuned", "latest_ns"), [(True, 21_000), (False, 100_000)])
def test_stb_is_cut_without_the_heap_and_noise_is_ignored(unix_benches, tuned, latest_ns):
    bench = light(unix_benches(overrides={"chip.fail_mode": "one-shot", "mcu.tuned": tuned}))
    bench.cause("fail_glitch", 5e-6)
    bench.wait(ms=50)
    assert not faults(bench)
    start = bench.clock.now
    bench.cause("fail_glitch", 1e-3)
    bench.wait_for("recovering")
    assert 20_000 <= falls(bench, "en", start)[0] - start < latest_ns


@pytest.mark.parametrize("cause", [("bus_nack", 1000), ("bus_stuck",)])
def test_a_dead_bus_keeps_the_light_off(unix_bench, cause):
    unix_bench.cause(*cause)
    unix_bench.send("set 40")
    unix_bench.wait_for("lockout")
    assert faults(unix_bench)[0]["causes"] == ["bus"]
    assert not rises(unix_bench, "en")


COMMANDS = [
    *("set 40", "set 0.5% 2s", "SET 40,5 %", "set min", "set max", "set 0", "on", "on 1s", "off"),
    *("status", "info", "faults", "clear", "reg", "reg OVPSET", "help", "help set", "py 1 + 1"),
    "diagnose",
]


def test_every_command_is_answered_as_on_cpython(unix_bench, bench):
    for each in (unix_bench, bench):
        assert each.send("reg OVPSET 63V")["ok"]
    for command in COMMANDS:
        real, simulated = (each.send(command) for each in (unix_bench, bench))
        assert real["ok"], command
        assert real.keys() == simulated.keys()
        for key in real.keys() - {"runtime", "uptime_s"}:
            assert real[key] == simulated[key], command
        for each in (unix_bench, bench):
            each.wait(seconds=2.5)
        assert unix_bench.pin("pwm") == bench.pin("pwm"), command
    used = {command.split()[0].lower() for command in COMMANDS} | {"json", "reboot"}
    assert {line.split()[0] for line in unix_bench.send("help")["help"]} == used


def test_every_command_answers_a_person_too(unix_bench):
    for command in [*COMMANDS, "json off"]:
        unix_bench.type(command.encode() + b"\r\n")
        unix_bench.drain()
        text = unix_bench.read()
        assert text.startswith(command.encode()), text
        assert b"\r\nok\r\n" in text, text
    unix_bench.type(b"on\r")
    unix_bench.wait(seconds=1)
    unix_bench.leds.open(1)
    unix_bench.wait(seconds=3)
    assert b"! fault led_open on string 1" in unix_bench.read()


def test_bad_input_gets_an_error_and_changes_nothing(unix_bench):
    bench = light(unix_bench)
    before = bench.status(), bench.pin("pwm"), bench.send("reg")
    for line in [
        *("set", "set 101", "set -1", "set nan", "set inf", "set 1e1", "set 4_0", "set 0x10"),
        *("set ４０", "set 40 5", "set 40 -1s", "set 40 1s 1s", "set .", "set " + "9" * 200),
        *("on x", "off 2", "status now", "json", "help me", "sett 40", "é" * 30, "x" * 1000),
        *("reg NOPE", "reg OVPSET 63V", "reg FOSC x", "py", "py 1/0", "py (", "py [0] * 10**7"),
    ]:
        reply = bench.send(line)
        assert reply["ok"] is False and reply["error"], line
    assert "set" in bench.send("sett 40")["error"].split("mean")[1]
    bench.wait(seconds=1)
    assert (bench.status(), bench.pin("pwm"), bench.send("reg")) == before


def test_line_noise_neither_changes_nor_stops_anything(unix_bench):
    bench = light(unix_bench)
    noise = random.Random(1).randbytes(5000).replace(b"\x03", b"")
    for data in (noise, b"\r\xff\r\xc3\r\xed\xa0\x80\r\xc0\x80\r\xf8\x88\x80\x80\x80\r"):
        bench.type(data + b"\r")
        assert bench.status()["brightness"] == 40
    assert states(bench)[-1] == "on"


def test_a_fault_is_handled_on_half_a_line_with_nobody_reading(unix_bench):
    bench = light(unix_bench)
    bench.host_reading = False
    bench.type(b"help\r" * 10 + b"set 9")
    bench.leds.open(2)
    bench.wait(seconds=5)
    assert bench.leds.lit() == [1, 3, 4, 5, 6]
    bench.host_reading = True
    bench.wait(ms=200)
    assert bench.status()["state"] == "degraded"


def test_ctrl_c_soft_reset_and_reboot_end_dark(unix_benches):
    bench = light(unix_benches(overrides={"dimming.power_on": "off"}))
    bench.ctrl_c()
    assert dark(bench) and not bench.running
    bench.soft_reset()
    light(bench).soft_reset(interrupt=False, main=False)
    assert dark(bench)
    bench.soft_reset()
    assert light(bench).send("reboot") == {"ok": True}
    assert dark(bench) and bench.status()["state"] == "off"


def test_a_crash_in_any_task_ends_dark(unix_bench):
    bench = light(unix_bench)
    bench.send(r"py exec('async def boom():\n await asyncio.sleep_ms(20)\n 1/0')")
    bench.send("py import asyncio; asyncio.create_task(boom())")
    bench.wait(ms=50)
    assert dark(bench) and not bench.running
    assert "ZeroDivisionError" in str(bench.crash)


def test_commands_do_not_leak(unix_bench):
    def allocated_after(count):
        for index in range(count):
            unix_bench.send(("status", f"set {1 + index % 99}", "nope")[index % 3])
        unix_bench.wait(seconds=1)
        return int(unix_bench.send("py import gc; gc.collect(); print(gc.mem_alloc())")["printed"])

    allocated_after(30)
    before = allocated_after(30)
    assert allocated_after(600) - before < 2000


def test_the_harness_catches_a_hard_handler_that_allocates(unix_benches):
    program = "from machine import Pin\npin = Pin(7, Pin.IN)\npin.irq(lambda p: [p], hard=True)"
    bench = unix_benches(files={"main.py": program}, firmware=False)
    bench.cause("fail_glitch", 1e-3)
    bench.wait(ms=5)
    assert "MemoryError" in str(bench.crash)


def test_two_runs_agree_to_the_nanosecond(unix_benches):
    first, second = (light(unix_benches()) for _ in range(2))
    assert first.circuit.trace.entries == second.circuit.trace.entries
