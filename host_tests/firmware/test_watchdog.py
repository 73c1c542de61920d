import pytest

from support.boards import ONE_OF_EACH_IC
from support.light import dark, falls, light, logged, rises

OWN_MAIN = """
import asyncio, time, backlight

async def main(light):
    if light.state != "lockout":
        light.set(40, 0)
    await asyncio.sleep_ms(500)
    while True:
        time.sleep_ms(10)

backlight.run(main)
"""


def stall(bench, seconds):
    bench.type(f"py __import__('time').sleep({seconds})\r".encode())


@pytest.mark.parametrize("board", ONE_OF_EACH_IC)
def test_it_is_fed_dark_and_lit(benches, board):
    bench = benches(board)
    bench.wait(seconds=2.5)
    light(bench).wait(seconds=2.5)
    assert (bench.device.boots, logged(bench)) == (1, [])


def test_it_is_fed_through_retries_and_in_lockout(bench):
    light(bench).cause("output_short")
    bench.wait_for("lockout", seconds=20)
    bench.wait(seconds=3)
    assert bench.device.boots == 1


def test_a_hang_puts_the_light_out_and_is_logged_once(benches):
    bench = light(benches(overrides={"faults.watchdog": "1s"}))
    began = bench.clock.now
    bench.type(b"py while True: pass\r")
    bench.wait_for_reset()
    assert (falls(bench, "en", began)[0] - began) / 1e6 == pytest.approx(990, abs=15)
    assert logged(bench) == ["watchdog"]
    assert bench.status()["retries_left"] == 2
    bench.soft_reset()
    assert logged(bench) == ["watchdog"]


@pytest.mark.parametrize(("seconds", "boots"), [(1.9, 1), (2.1, 2)])
def test_the_default_is_two_seconds(bench, seconds, boots):
    stall(bench, seconds)
    bench.wait(seconds=3)
    assert bench.device.boots == boots


def test_fail_edges_do_not_feed_it(bench):
    stall(light(bench), 9)
    for _ in range(22):
        bench.cause("fail_glitch", 1e-4)
        bench.wait(ms=100)
    assert bench.device.boots == 2


def test_it_can_be_turned_off(benches):
    bench = benches(overrides={"faults.watchdog": "off"})
    stall(bench, 10)
    bench.wait(seconds=11)
    assert (bench.device.boots, logged(bench)) == (1, [])


@pytest.mark.parametrize(
    "leave",
    [
        pytest.param(lambda bench: bench.ctrl_c(), id="ctrl-c"),
        pytest.param(lambda bench: bench.type(b"\x03\x03"), id="ctrl-c twice"),
        pytest.param(lambda bench: bench.soft_reset(main=False), id="mpremote"),
        pytest.param(lambda bench: bench.soft_reset(interrupt=False, main=False), id="boot.py"),
    ],
)
def test_it_leaves_the_prompt_alone(bench, leave):
    leave(light(bench))
    bench.wait(ms=500)
    boots = bench.device.boots
    bench.wait(seconds=60)
    assert bench.device.boots == boots
    assert not bench.running and dark(bench)


def test_it_is_armed_again_after_the_prompt(bench):
    bench.soft_reset()
    stall(bench, 9)
    bench.wait_for_reset(seconds=3)
    assert logged(bench) == ["watchdog"]


@pytest.mark.parametrize("line", [b"reboot\r", b"py __import__('machine').reset()\r"])
def test_a_reset_that_was_asked_for_is_not_logged(bench, line):
    light(bench).type(line)
    bench.wait_for_reset()
    assert logged(bench) == []
    assert bench.status()["retries_left"] == 3


def test_another_programs_watchdog_is_not_logged(bench):
    bench.flash.install({"main.py": "import machine; machine.WDT(timeout=100)"})
    bench.soft_reset()
    bench.wait(ms=20)
    bench.flash.install({"main.py": "import backlight; backlight.run()"})
    bench.wait_for_reset()
    assert logged(bench) == []


def test_a_program_that_hangs_at_every_boot_ends_in_lockout(benches):
    bench = benches(files={"main.py": OWN_MAIN})
    for _ in range(4):
        bench.wait_for_reset(seconds=4)
    since = bench.clock.now
    assert bench.status()["state"] == "lockout"
    assert logged(bench) == ["watchdog"] * 4
    bench.wait(seconds=6)
    assert len(rises(bench)) == 4 and rises(bench, "en", since) == []
