"""Both of MicroPython's counters wrap at 2**30: ticks_us every 18 minutes, ticks_ms in 12 days."""

import pytest

from support.boards import ONE_OF_EACH_IC
from support.light import cie, dark, falls, faults, light, logged

WRAP_MS = 2**30
HOUR_MS = 3_600_000
MS = 1_000_000


def fade(bench):
    light(bench, 20).send("set 90 400ms")
    bench.wait(ms=450)
    assert bench.circuit.luminance() == pytest.approx(cie(90), rel=0.02)
    bench.send("off 200ms")
    bench.wait_for("off", seconds=1)


def retries(bench):
    light(bench).cause("output_short")
    bench.wait_for("lockout", seconds=20)


def bus_and_registers(bench):
    light(bench).cause("dvdd_dip")
    bench.wait(ms=500)
    bench.cause("bus_timeout", 5)
    bench.wait(seconds=1)
    assert logged(bench) == ["register_loss", "bus"]


@pytest.mark.parametrize("story", [fade, retries, bus_and_registers])
def test_a_wrap_at_any_point_moves_no_edge(benches, story):
    def told(ticks_start_ms):
        bench = benches(ticks_start_ms=ticks_start_ms)
        story(bench)
        return bench.clock.now, bench.events, list(bench.circuit.trace.entries)

    expected = told(0)
    for eighth in range(1, 8):
        assert told(WRAP_MS - expected[0] * eighth // 8 // MS) == expected


@pytest.mark.parametrize(("width", "heeded"), [(300e-6, False), (700e-6, True)])
@pytest.mark.parametrize("wrap_ns", [WRAP_MS * MS, 2**30 * 1000], ids=["both", "us alone"])
def test_a_fail_pulse_that_straddles_the_wrap_is_measured(benches, wrap_ns, width, heeded):
    start_ms = wrap_ns // MS - 1000
    bench = light(benches(overrides={"faults.filter": "500us"}, ticks_start_ms=start_ms))
    bench.wait(us=(wrap_ns - start_ms * MS - bench.clock.now) / 1000 - 150)
    bench.cause("fail_glitch", width)
    bench.wait(ms=200)
    assert bool(faults(bench)) == heeded


def test_the_retries_come_back_on_time_across_the_wrap(benches):
    bench = light(benches(ticks_start_ms=WRAP_MS - 15_000))
    bench.cause("bus_nack", 5)
    bench.wait(seconds=29)
    assert bench.status()["retries_left"] == 2
    bench.wait(seconds=3)
    assert bench.status()["retries_left"] == 3
    assert bench.send("info")["uptime_s"] == pytest.approx(bench.clock.now / 1e9, abs=1.1)


def idle(bench, days):
    """The firmware gets a few passes every twelve hours."""
    bench.wait(seconds=1.5)
    for _ in range(days * 2):
        bench.device.runtime.loop.ticks.skip(12 * HOUR_MS)
        bench.wait(ms=50)


# After 7 days a stale tick seems to lie in the future, and after 13 it seems recent.
DAYS = pytest.mark.parametrize("days", [7, 13])


@DAYS
@pytest.mark.parametrize("board", ONE_OF_EACH_IC)
def test_days_in_the_dark_change_nothing(benches, board, days):
    bench = benches(board)
    idle(bench, days)
    uptime = days * 86_400 + bench.clock.now / 1e9
    assert bench.send("info")["uptime_s"] == pytest.approx(uptime, abs=1.1)
    light(bench, 20).send("set 60 400ms")
    bench.wait(ms=200)
    assert bench.status()["output"] == pytest.approx(40, abs=2)
    assert logged(bench) == []


@DAYS
@pytest.mark.parametrize("lit", [False, True])
@pytest.mark.parametrize("board", ["pico-bd9423", "pico-bd9423-12"])
def test_lost_registers_are_still_noticed_after_days(benches, board, lit, days):
    bench = light(benches(board))
    if not lit:
        bench.send("off 0")
    idle(bench, days)
    light(bench).cause("dvdd_dip")
    bench.wait(ms=500)
    assert logged(bench) == ["register_loss"]


@DAYS
def test_fail_is_still_filtered_and_answered_after_days_of_light(benches, days):
    bench = light(benches(overrides={"chip.fail_mode": "one-shot", "faults.filter": "500us"}))
    idle(bench, days)
    bench.cause("fail_glitch", 300e-6)
    bench.wait(ms=100)
    assert (faults(bench), falls(bench)) == ([], [])
    bench.cause("fail_glitch", 5e-3)
    bench.wait(ms=5)
    assert dark(bench)


@DAYS
def test_a_change_after_days_is_still_saved(bench, days):
    idle(light(bench), days)
    bench.send("set 70")
    bench.wait(seconds=2)
    bench.power_cycle()
    assert bench.status()["level"] == 70
