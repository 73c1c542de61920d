"""Tables 3.2 and 3.3, row by row: the physical cause, the IC's FAIL, the firmware's answer."""

import pytest

from support.light import dark, falls, faults, light

MODES = ["latch", "one-shot"]


def lit_bench(benches, mode, **options):
    return light(benches(overrides={"chip.fail_mode": mode}, **options), 70)


def fail_fell(bench):
    return [e.time_ns for e in bench.circuit.trace.of("level", "fail") if e.value is False]


@pytest.mark.parametrize("corner", ["min", "typ", "max"])
@pytest.mark.parametrize(
    ("mode", "row", "cause"),
    [
        *[(mode, "led_open", ("open", 3)) for mode in MODES],
        *[(mode, "led_short", ("short", 3)) for mode in MODES],
        *[(mode, "uvlo", ("vin", 15.0)) for mode in MODES],
        *[(mode, "scp", ("output_short",)) for mode in MODES],
        ("one-shot", "ovp", ("runaway",)),
    ],
)
def test_a_row_that_pulls_fail_low_is_made_safe_and_named(benches, corner, mode, row, cause):
    bench = lit_bench(benches, mode, corner=corner)
    bench.cause(*cause)
    bench.wait_until(lambda: faults(bench), seconds=4)
    assert row in faults(bench)[0]["causes"]
    assert "ocp" not in faults(bench)[0]["causes"]
    reaction_ns = falls(bench)[0] - fail_fell(bench)[0]
    assert 0 < reaction_ns < (200_000 if mode == "one-shot" else 50_000_000)


@pytest.mark.parametrize(
    ("mode", "row", "cause"),
    [
        ("latch", "ovp", "runaway"),
        ("latch", "ocp", "overcurrent"),
        ("one-shot", "ocp", "overcurrent"),
    ],
)
def test_a_row_that_leaves_fail_alone_is_left_to_the_ic(benches, mode, row, cause):
    bench = lit_bench(benches, mode)
    bench.cause(cause)
    bench.wait(seconds=1)
    assert row in bench.circuit.chip.detected
    assert fail_fell(bench) == faults(bench) == []
    assert bench.status()["state"] == "on"


@pytest.mark.parametrize("mode", MODES)
def test_standby_is_no_fault(benches, mode):
    bench = lit_bench(benches, mode)
    bench.send("off 0")
    bench.wait(ms=50)
    bench.cause("vin", 15.0)
    bench.wait(seconds=1)
    assert bench.circuit.level("fail") is True
    assert faults(bench) == []
    assert dark(bench)


def test_one_shot_mode_drops_stb_while_python_is_stuck(benches):
    bench = lit_bench(benches, "one-shot")
    bench.type(b"py while True: pass\n")
    bench.wait(ms=20)
    bench.cause("open", 2)
    bench.wait(ms=10)
    assert bench.pin("en").duty == 0
    bench.ctrl_c()
