"""The sandbox, resets, files and the console, seen through small device programs."""

import gc
import sys

import pytest

from backlight_sim.bench import BenchError
from backlight_sim.clock import MS
from backlight_sim.mcu.files import Flash
from backlight_sim.wave import HIGH, LOW
from backlight_tools.testing import make_bench
from support.programs import printed, run_program


@pytest.mark.parametrize("name", ["typing", "enum", "dataclasses", "backlight_sim", "os.path"])
def test_modules_that_the_device_lacks_cannot_be_imported(benches, name):
    assert isinstance(run_program(benches, f"import {name}").crash, ImportError)


def test_two_benches_share_nothing(benches):
    first, second = benches(), benches()
    first.send("py import json; json.marker = 1")
    first.send("set 40")
    first.wait_for("on")
    assert "AttributeError" in second.send("py __import__('json').marker")["error"]
    assert second.status()["state"] == "off"
    assert "machine" not in sys.modules


def test_a_crash_is_printed_and_fails_the_check_until_it_is_looked_at(benches):
    bench = run_program(benches, "1 / 0")
    assert not bench.running
    assert printed(bench)[1] == '  File "main.py", line 3, in <module>'
    with pytest.raises(BenchError, match="ZeroDivisionError"):
        bench.check()
    with pytest.raises(BenchError, match="the program has ended"):
        bench.status()
    assert isinstance(bench.crash, ZeroDivisionError)
    bench.check()


def test_a_broken_rule_fails_the_check():
    with make_bench() as bench:
        bench.send("set 40")
        bench.wait_for("on")
        bench.send("py import machine; machine.PWM(machine.Pin(2), freq=1000000, duty_u16=9000)")
        bench.wait(ms=20)
        with pytest.raises(AssertionError, match="section"):
            bench.check()


def test_both_tick_counters_wrap_at_two_to_the_thirty(benches):
    source = """
        ms, us = time.ticks_ms(), time.ticks_us()
        time.sleep_ms(100)
        print(time.ticks_ms() < ms, time.ticks_diff(time.ticks_ms(), ms))
        print(time.ticks_us() < us, time.ticks_diff(time.ticks_us(), us) // 1000)
    """
    bench = run_program(benches, source, ticks_start_ms=2**30 - 100)
    assert printed(bench) == ["True 100", "True 100"]


def test_an_endless_typed_loop_lets_time_pass_and_yields_to_ctrl_c(benches):
    tracer = sys.gettrace()
    pair = benches(), benches()
    for bench in pair:
        bench.type(b"py while True: pass\r")
        bench.wait(ms=30)
        assert bench.running
        assert sys.gettrace() is tracer
    for bench in pair:
        bench.ctrl_c()
        assert not bench.running
        assert b"KeyboardInterrupt" in bench.read()
    assert sys.gettrace() is tracer


@pytest.mark.parametrize("end", ["reset", "power_cycle"])
def test_a_dead_program_touches_neither_pins_nor_files(benches, end):
    source = """
        def last_words():
            Pin(10, Pin.OUT, value=1)
            open("words", "w").close()
        async def task():
            try:
                await asyncio.sleep(99)
            finally:
                last_words()
        while True:
            try:
                asyncio.run(task())
            except:
                try:
                    open("words", "w").close()
                except:
                    pass
    """
    bench = run_program(benches, source)
    bench.wait(ms=10)
    getattr(bench, end)()
    gc.collect(0)
    assert bench.device.boots == 2
    assert "words" not in bench.flash.files
    assert not bench.circuit.trace.of("wave", "adim")


def test_a_soft_reset_leaves_an_output_driven_and_a_hard_one_releases_it(benches):
    bench = run_program(benches, "Pin(10, Pin.OUT, value=1)")
    bench.soft_reset(main=False)
    assert bench.pin("adim") == HIGH
    bench.flash.install({"main.py": "import machine; print(machine.reset_cause())"})
    bench.reset()
    assert bench.pin("adim") == LOW
    bench.power_cycle()
    assert printed(bench)[-2:] == ["3", "1"]  # WDT_RESET, PWRON_RESET


def test_ctrl_d_restarts_a_program_that_has_ended(bench):
    bench.ctrl_c()
    bench.type(b"\x04")
    bench.wait_for_reset()
    assert bench.status()["state"] == "off"


def test_the_bench_finds_its_way_back_to_json_mode(bench):
    for line in ("reboot", "json off"):
        assert bench.send(line) == {"ok": True}
        assert bench.status()["state"] == "off"
    bench.type(b"json off\rhalf a li")
    assert bench.status()["state"] == "off"


def test_waits_that_cannot_end_say_so(bench):
    with pytest.raises(BenchError, match="not on after"):
        bench.wait_for("on", seconds=0.1)
    with pytest.raises(BenchError, match="still false"):
        bench.wait_until(bench.leds.lit, seconds=0.1)
    with pytest.raises(ValueError, match="cannot wait"):
        bench.wait(-1)


def test_files_survive_a_power_cut_but_what_was_not_closed_does_not(benches):
    source = """
        with open("/boots", "a") as log:
            log.write("x")
        unclosed = open("draft", "w")
        unclosed.write("lost")
        print(open("boots").read())
    """
    flash = Flash()
    bench = run_program(benches, source, flash=flash)
    bench.power_cycle()
    assert printed(bench) == ["x", "xx"]
    assert flash.files["draft"] == b""


def test_os_renames_lists_and_refuses(benches):
    source = """
        os.mkdir("d")
        with open("d/a", "wb") as file:
            file.write(b"123")
        os.rename("d/a", "d/b")
        print(os.listdir("d"), os.stat("d/b")[6])
        os.remove("d/b")
        open("d/b")
    """
    bench = run_program(benches, source)
    assert printed(bench)[0] == "['b'] 3"
    assert (type(bench.crash), bench.crash.errno) == (OSError, 2)


def test_an_unread_port_takes_256_bytes_and_then_blocks_for_half_a_second(benches):
    source = """
        poll = select.poll()
        poll.register(sys.stdout, select.POLLOUT)
        sys.stdin.buffer.read(1)
        before = len(poll.poll(0))
        sent = sys.stdout.buffer.write(b"x" * 300)
        after = len(poll.poll(0))
        Pin(10, Pin.OUT, value=1)
        sys.stdin.buffer.read(1)
        print("", before, sent, after)
    """
    bench = run_program(benches, source)
    bench.host_reading = False
    bench.type(b"a")
    start = bench.clock.now
    bench.wait_until(lambda: bench.pin("adim") == HIGH)
    assert bench.clock.now - start == pytest.approx(500 * MS, abs=2 * MS)
    assert bench.read() == b""
    bench.host_reading = True
    bench.type(b"b")
    bench.wait(ms=1)
    assert printed(bench) == ["x" * 256 + " 1 256 0"]


def test_a_text_read_blocks_on_a_stray_byte_and_doubles_cr_lf(benches):
    bench = run_program(benches, "print(repr(sys.stdin.read(2)))\nprint(len(sys.stdin.read(1)))")
    bench.type(b"\r\n\xc3")
    bench.wait(seconds=1)
    assert printed(bench) == [r"'\n\n'"]
    bench.type(b"\xa9")
    bench.wait(ms=1)
    assert printed(bench) == ["1"]
