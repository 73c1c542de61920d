"""The tuned rp2 path watches FAIL with PIO, whatever Python is doing."""

import pytest

from backlight_sim.clock import US
from support.light import dark, falls, faults, light, rises

ONE_SHOT = {"chip.fail_mode": "one-shot", "dimming.power_on": "off"}

both_chips = pytest.mark.parametrize("board", ["pico-bd9423", "pico2-bd9423"])
some_filters = pytest.mark.parametrize("filter_us", [1, 20, 333, 10_000])


def stall(bench, ms):
    """Keep Python busy with its interrupts off."""
    code = f"import machine as m, time; s = m.disable_irq(); time.sleep_ms({ms}); m.enable_irq(s)"
    bench.type(f"py {code}\r".encode())
    bench.wait_until(lambda: bench.device.runtime.cpu.masked, seconds=0.1)
    return bench


def pulse(bench, us, gap_us, times=1, role="fail"):
    for _ in range(times):
        bench.cause(f"{role}_glitch", us * 1e-6)
        bench.wait(us=us + gap_us)


def one_shot(benches, board="pico-bd9423", filter_us=20):
    return light(benches(board, {**ONE_SHOT, "faults.filter": f"{filter_us}us"}))


@both_chips
@some_filters
def test_en_is_cut_within_a_microsecond_of_the_filter(benches, board, filter_us):
    bench = stall(one_shot(benches, board, filter_us), ms=30)
    began = bench.clock.now
    pulse(bench, filter_us + 1, gap_us=10)
    assert bench.device.runtime.cpu.masked
    assert filter_us * US <= falls(bench)[0] - began <= (filter_us + 1) * US
    bench.wait_until(lambda: faults(bench), seconds=2)


@both_chips
@some_filters
def test_shorter_pulses_do_nothing_and_do_not_add_up(benches, board, filter_us):
    bench = one_shot(benches, board, filter_us)
    pulse(bench, filter_us - 0.1, gap_us=0.2, times=20)
    bench.wait(ms=200)
    assert falls(bench) == faults(bench) == []


@pytest.mark.parametrize("over_ns", range(0, 320, 40))
def test_en_is_never_cut_without_the_firmware_knowing(benches, over_ns):
    bench = one_shot(benches)
    pulse(bench, 20 + over_ns / 1000, gap_us=10)
    bench.wait(seconds=2)
    assert faults(bench) or not falls(bench)
    assert bench.status()["state"] == "on"
    assert bench.leds.lit()


def test_a_real_fault_is_cut_inside_an_endless_loop(benches):
    bench = one_shot(benches)
    bench.type(b"py while True: pass\r")
    bench.wait(ms=10)
    bench.cause("output_short")
    bench.wait_until(lambda: falls(bench), seconds=0.2)
    flagged = [e.time_ns for e in bench.circuit.trace.of("level", "fail") if e.value is False]
    assert 20 * US <= falls(bench)[0] - flagged[-1] <= 21 * US
    bench.ctrl_c()


@pytest.mark.parametrize(
    ("board", "role"),
    [("pico-bd9423", "fail"), ("pico-bd82a26", "fail1"), ("pico-bd82a26", "fail2")],
)
@pytest.mark.parametrize(("us", "heeded"), [(19, False), (21, True)])
def test_no_pulse_is_missed_while_python_is_stuck(benches, board, role, us, heeded):
    bench = light(benches(board))
    bench.wait(seconds=1)
    pulse(stall(bench, ms=50), us, gap_us=100, role=role)
    assert faults(bench) == []
    bench.wait(seconds=2)
    assert bool(faults(bench)) == heeded


@pytest.mark.parametrize("times", [2, 3, 40])
def test_a_full_fifo_leaves_the_line_the_right_way_up(benches, times):
    bench = stall(light(benches()), ms=50)
    pulse(bench, 100, gap_us=100, times=times)
    bench.wait(seconds=3)
    assert faults(bench)
    status = bench.status()
    assert (status["state"], status["faults"]) == ("on", [])
    bench.cause("output_short")
    bench.wait_for("lockout")


def test_a_full_fifo_does_not_delay_the_cut(benches):
    bench = stall(one_shot(benches), ms=50)
    pulse(bench, 20.1, gap_us=50, times=10)  # long enough to be reported, and not to cut
    assert falls(bench) == []
    assert len(bench.device._hardware._blocks[0].machine(0).rx) == 4
    began = bench.clock.now
    pulse(bench, 100, gap_us=0)
    assert falls(bench)[0] - began <= 21 * US


@pytest.mark.parametrize("mode", ["latch", "one-shot"])
def test_a_chattering_line_is_reported_and_the_shell_still_answers(benches, mode):
    bench = light(benches(overrides={"chip.fail_mode": mode}))
    pulse(bench, 30, gap_us=30, times=200)
    bench.read()
    bench.type(b"status\r")
    pulse(bench, 30, gap_us=30, times=300)
    assert b"state" in bench.read()
    bench.wait(seconds=3)
    assert faults(bench)
    assert bench.status()["state"] == "on"
    assert bench.device.boots == 1


@pytest.mark.parametrize(("us", "heeded"), [(19.9, False), (20.2, True)])
def test_an_active_high_line_has_the_same_filter(benches, us, heeded):
    bench = light(benches("pico-bd9489"))
    bench.wait(seconds=1)
    assert bench.circuit.level("fail") is False
    pulse(bench, us, gap_us=100)
    bench.wait(seconds=2)
    assert bool(faults(bench)) == heeded


def typing(line):
    return lambda bench: bench.type(line.encode() + b"\r")


EXITS = {
    "off": typing("off 0"),
    "reboot": typing("reboot"),
    "ctrl_c": lambda bench: bench.ctrl_c(),
    "soft_reset": lambda bench: bench.soft_reset(),
    "boot_py_alone": lambda bench: bench.soft_reset(interrupt=False, main=False),
    "reset": lambda bench: bench.reset(),
    "system_exit": typing("py raise SystemExit"),
    "watchdog": typing("py __import__('time').sleep(9)"),
}


@both_chips
@pytest.mark.parametrize("way", EXITS)
def test_every_exit_leaves_en_low_although_pio_had_it(benches, board, way):
    bench = one_shot(benches, board)
    began = bench.clock.now
    EXITS[way](bench)
    bench.wait(seconds=3)
    assert dark(bench)
    assert rises(bench, since_ns=began) == []


def test_a_crash_leaves_en_low(benches):
    main = (
        "import asyncio, backlight\n"
        "async def main(bl): bl.set(100, 0); await asyncio.sleep(1); raise KeyError\n"
        "backlight.run(main)"
    )
    bench = benches(overrides=ONE_SHOT, files={"main.py": main})
    bench.wait(seconds=2)
    assert isinstance(bench.crash, KeyError)
    assert rises(bench) and dark(bench)


def test_the_cut_works_again_after_a_soft_reset(benches):
    bench = one_shot(benches)
    for _ in range(3):  # more programs than PIO0 could hold at once
        bench.soft_reset()
    began = stall(light(bench), ms=30).clock.now
    pulse(bench, 100, gap_us=0)
    assert falls(bench, since_ns=began)[0] - began <= 21 * US
