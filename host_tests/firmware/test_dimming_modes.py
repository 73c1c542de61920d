from itertools import pairwise

import pytest

from support.boards import CORNERS
from support.light import cie, faults, light, lightness_of, waves

with_adim = pytest.mark.parametrize("board", ["pico-bd9423", "pico-bd9489", "pico-bd83a04"])


def lit(benches, board, mode, level, **options):
    bench = light(benches(board, overrides={"dimming.mode": mode}, **options), level)
    bench.wait(seconds=2)
    return bench


def commanded(bench, full_adim):
    return bench.pin("pwm").duty * bench.pin("adim").duty / full_adim


@with_adim
def test_analog_mode_never_pulses(benches, board):
    bench = lit(benches, board, "analog", 80)
    assert bench.circuit.luminance() == pytest.approx(cie(80), rel=0.03)
    bench.send("set min")
    bench.wait(seconds=2)
    status = bench.status()
    assert status["brightness"] == pytest.approx(lightness_of(bench.circuit.luminance()), abs=1)
    assert not any(entry.value.pulsing for entry in waves(bench, "pwm"))


@with_adim
def test_hybrid_mode_goes_deeper_than_pwm_alone(benches, board):
    pwm, hybrid = (lit(benches, board, mode, "min") for mode in ("pwm", "hybrid"))
    assert hybrid.pin("pwm") == pwm.pin("pwm")
    assert 0 < hybrid.circuit.luminance() < pwm.circuit.luminance() / 2.5
    ratio = hybrid.send("info")["dimming_ratio"]
    assert ratio == pytest.approx(1 / hybrid.circuit.luminance(), rel=0.03)


@with_adim
def test_hybrid_mode_is_monotonic_with_no_step_at_the_hand_over(benches, board):
    bench = lit(benches, board, "hybrid", 100)
    full_adim = bench.pin("adim").duty
    bench.send("set 2 4s")
    samples, pulsing = [], set()
    for _ in range(820):
        bench.wait(ms=5)
        samples.append(lightness_of(commanded(bench, full_adim)))
        pulsing.add(bench.pin("pwm").pulsing)
    assert pulsing == {False, True}
    assert all(-0.3 < b - a <= 0 for a, b in pairwise(samples))
    assert samples[-1] == pytest.approx(2, rel=0.03)


@with_adim
@pytest.mark.parametrize("mode", ["analog", "hybrid"])
@pytest.mark.parametrize("corner", CORNERS)
def test_a_jump_is_slewed_on_adim_and_raises_no_flag(benches, board, mode, corner):
    bench = lit(benches, board, mode, 100, corner=corner)
    began, full_adim = bench.clock.now, bench.pin("adim").duty
    bench.send("set 5 0")
    bench.wait(ms=15)
    if mode == "hybrid":
        assert commanded(bench, full_adim) == pytest.approx(cie(5), rel=0.1)
    bench.wait(seconds=3)
    steps = waves(bench, "adim", began)
    swing = full_adim - steps[-1].value.duty
    assert steps[-1].time_ns - began > 90e6
    assert max(a.value.duty - b.value.duty for a, b in pairwise(steps)) < swing / 20
    bench.send("set 100 0")
    bench.wait(seconds=3)
    assert bench.circuit.luminance() == pytest.approx(1, rel=0.06)
    assert faults(bench) == []
