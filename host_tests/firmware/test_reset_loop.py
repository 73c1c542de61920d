"""A board that keeps resetting gets no more tries at a broken panel than one that does not."""

import pytest

from support.boards import ONE_OF_EACH_IC
from support.light import dark, falls, light, rises

TRIES = 4  # the first, and the profiles' three retries


def reset_after_each_failure(benches, board, delay_ms, reset):
    """With a string open, reset that long after the firmware has cut the light."""
    overrides = {"dimming.power_on": "on", "faults.keep_running": False}
    bench = light(benches(board, overrides=overrides), 70)
    bench.wait(seconds=3)
    bench.leds.open(1)
    for _ in range(TRIES):
        start = bench.clock.now
        bench.wait_until(lambda start=start: falls(bench, "en", start), seconds=20)
        bench.wait(ms=delay_ms)
        getattr(bench, reset)()
        if bench.status()["state"] == "lockout":
            break
    assert bench.status()["state"] == "lockout"
    start = bench.clock.now
    bench.reset()
    bench.wait(seconds=2)
    assert dark(bench) and rises(bench, "en", start) == []


@pytest.mark.parametrize("board", ONE_OF_EACH_IC)
def test_a_loop_of_power_cuts_ends_in_lockout(benches, board):
    reset_after_each_failure(benches, board, 150, "power_cycle")


def test_even_if_the_reset_comes_during_the_dark_probe(benches):
    reset_after_each_failure(benches, "pico-bd9423", 2, "reset")


@pytest.mark.slow
@pytest.mark.parametrize("board", ONE_OF_EACH_IC)
@pytest.mark.parametrize("reset", ["reset", "power_cycle"])
def test_at_whatever_moment_the_reset_comes(benches, board, reset):
    """From 2 ms after the cut, by when the simulated write has ended."""
    for delay_ms in (*range(2, 120, 12), *range(150, 1500, 150)):
        reset_after_each_failure(benches, board, delay_ms, reset)


def test_switching_off_at_the_mains_spends_no_retry(benches):
    bench = light(benches(overrides={"dimming.power_on": "on"}))
    for _ in range(TRIES + 1):
        bench.cause("vin", 12.0)
        bench.wait(ms=400)
        bench.power_cycle()
        bench.heal()
        bench.wait_for("on")
    assert bench.status()["retries_left"] == 3


def test_a_reset_right_after_off_stays_dark(bench):
    light(bench).wait(seconds=3)
    bench.send("off")
    bench.reset()
    bench.wait(seconds=1)
    assert bench.status()["state"] == "off"
