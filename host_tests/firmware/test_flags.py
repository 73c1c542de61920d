"""What the one state machine makes of flags that hold, clear or keep coming."""

import pytest

from support.light import dark, falls, faults, light

HAZARDOUS = ["pico-bd83a04", "pico-bd82a26", "pico-bd81a74"]


@pytest.mark.parametrize("board", HAZARDOUS)
def test_a_grounded_cathode_is_cut_within_50_ms_and_locked_out(benches, board):
    bench = light(benches(board), 70)
    bench.wait(seconds=2)
    began = bench.clock.now
    bench.leds.ground(2)
    bench.wait_for("lockout", seconds=20)
    flags = [e.time_ns for e in bench.circuit.trace.of("level") if e.time_ns >= began]
    assert falls(bench, "en", began)[0] - flags[0] <= 50e6
    assert "scp" in faults(bench)[0]["causes"]
    assert dark(bench)


@pytest.mark.parametrize("board", HAZARDOUS)
def test_running_on_is_an_opt_in(benches, board):
    bench = light(benches(board, overrides={"faults.keep_running": True}), 70)
    bench.wait(seconds=2)
    bench.leds.open(2)
    bench.wait(seconds=5)
    status = bench.status()
    assert (status["state"], status["brightness"], status["strings"]) == ("degraded", 70, [])
    assert "led_open" in status["faults"][0]["causes"]
    assert "scp" in status["blind"]
    assert 1 in bench.leds.lit()
    assert falls(bench) == []
    bench.heal()
    bench.send("clear")
    bench.wait_for("on", seconds=5)
    bench.wait(seconds=1)
    assert 2 in bench.leds.lit()
    assert bench.status()["faults"] == []


def test_the_opt_in_does_not_leave_an_ic_retrying_into_an_overload(benches):
    bench = light(benches("pico-bd83a04", overrides={"faults.keep_running": True}))
    bench.cause("input_overcurrent")
    bench.wait_for("lockout", seconds=5)
    assert dark(bench)


def test_each_line_is_judged_by_itself(benches):
    bench = light(benches("pico-bd82a26"), 70)
    bench.wait(seconds=2)
    bench.leds.open(3)
    bench.wait_until(lambda: faults(bench), seconds=1)
    assert not {"input_ocp", "iset_short", "ovp_pin"} & set(faults(bench)[0]["causes"])


def glitch(bench, times, every_s):
    for _ in range(times):
        bench.cause("fail_glitch", 1e-3)
        bench.wait(seconds=every_s)


def test_a_flag_that_clears_is_logged_and_the_light_stays_on(benches):
    bench = light(benches("pico-bd83a04"))
    glitch(bench, 3, every_s=1)
    (entry,) = bench.send("faults")["faults"]
    # 1 ms is too short for a restart's self-diagnosis or a round of the input OCP.
    assert (entry["causes"], entry["intermittent"]) == (["ovp", "iset_short"], True)
    assert entry["count"] == 3
    assert (bench.status()["state"], bench.status()["faults"], falls(bench)) == ("on", [], [])


def test_a_flag_that_keeps_coming_restarts_and_then_locks_out(benches):
    bench = light(benches("pico-bd83a04"))
    glitch(bench, 4, every_s=2)
    assert len(falls(bench)) == 1
    glitch(bench, 3, every_s=2)
    assert bench.status()["state"] == "lockout"


def test_rare_flags_never_add_up(benches):
    bench = light(benches("pico-bd83a04"))
    glitch(bench, 6, every_s=31)
    assert falls(bench) == []


def test_a_supply_dip_at_full_duty_gets_the_pwm_edge_that_soft_start_needs(bench):
    light(bench, 100)
    bench.cause("vin", 15.0)
    bench.wait(ms=3)
    bench.heal()
    bench.wait(seconds=2)
    assert bench.circuit.luminance() == pytest.approx(1, rel=0.02)
    assert bench.status()["retries_left"] == 3


@pytest.mark.parametrize(
    ("board", "overrides", "level", "blind"),
    [
        ("pico-bd9423", {}, 3, ["led_open", "led_short"]),  # 16.6 us, under four clocks
        ("pico-bd9423", {}, 47, ["led_short"]),  # 16 % duty: six phases do not overlap
        ("pico-bd9423", {}, 49, []),
        ("pico-bd9423", {"chip.phases": 1}, 5, []),
        ("pico-bd9423", {"leds.strings": 1}, 100, ["led_short"]),
        ("pico-bd83a04", {"dimming.frequency": "200Hz"}, 3, ["led_short"]),
        ("pico-bd83a04", {"dimming.frequency": "200Hz"}, 4, []),  # 22 us
        ("pico-bd82a26", {"dimming.frequency": "200Hz"}, 3, ["led_short"]),
        ("pico-bd9489", {}, "min", ["over_boost"]),
    ],
)
def test_status_says_what_the_duty_leaves_blind(benches, board, overrides, level, blind):
    bench = light(benches(board, overrides=overrides), level)
    assert bench.status()["blind"] == blind


def test_a_cause_that_drops_both_lines_is_named_while_one_is_still_blanked(benches):
    on_reg = {"chip.fail_pullup": "reg", "parts.r_fail": "20k", "parts.r_fail_bottom": "33k"}
    bench = light(benches("pico-bd82a26", on_reg))
    bench.cause("vin", 2.0)
    bench.wait_until(lambda: faults(bench), seconds=1)
    assert "uvlo" in faults(bench)[0]["causes"]
