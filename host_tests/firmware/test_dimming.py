from itertools import pairwise

import pytest

from support.light import cie, dark, light, lightness_of, waves


@pytest.mark.parametrize("level", [0.5, 5, 8, 40, 99, 100])
def test_the_light_follows_cie_1931(bench, level):
    light(bench, level)
    assert bench.pin("pwm").duty == pytest.approx(cie(level), abs=1 / 60_000)
    assert bench.circuit.luminance() == pytest.approx(cie(level), rel=0.02)
    assert bench.status()["brightness"] == level


def test_levels_use_every_count_of_the_pwm(bench):
    light(bench, 90)
    pulses = set()
    for step in range(30):
        bench.send(f"set {90 + step * 0.0004:.4f} 0")
        bench.wait(ms=6)
        pulses.add(bench.pin("pwm").high_ns)
    count_ns = 5e6 / bench.send("info")["pwm_steps"]
    gaps = [b - a for a, b in pairwise(sorted(pulses))]
    assert gaps == pytest.approx([count_ns] * len(gaps), rel=0.01)
    assert len(gaps) > 8


@pytest.mark.parametrize(("hz", "phases"), [(100, 6), (137, 6), (20_000, 6), (25_000, 1)])
def test_no_pulse_or_frequency_is_forbidden_after_rounding(benches, hz, phases):
    bench = benches(overrides={"dimming.frequency": f"{hz}Hz", "chip.phases": phases})
    light(bench, "min")
    for level in ("0.0001", "99.7", "99.85", "99.9", "99.997", "99.999", "99.9999", "100"):
        bench.send(f"set {level} 20ms")
        bench.wait(ms=40)
    trains = [entry.value for entry in waves(bench, "pwm") if entry.value.pulsing]
    assert min(wave.high_ns for wave in trains) >= 1000
    assert min(wave.period_ns - wave.high_ns for wave in trains) >= 157
    assert all(100 <= wave.frequency_hz <= (25_000 if phases == 1 else 20_000) for wave in trains)
    assert trains[0].frequency_hz == pytest.approx(hz, rel=0.011)
    assert bench.pin("pwm").duty == 1


def test_set_min_is_the_shortest_pulse_and_info_tells_the_ratio(bench):
    light(bench, "min")
    wave = bench.pin("pwm")
    assert 1000 <= wave.high_ns < 1080
    assert bench.send("info")["dimming_ratio"] == pytest.approx(1 / wave.duty, rel=0.001)


def test_a_fade_is_linear_in_lightness_and_ends_on_time(bench):
    light(bench, 20)
    bench.send("set 80 1s")
    for expected in (35, 50, 65):
        bench.wait(ms=250)
        assert lightness_of(bench.pin("pwm").duty) == pytest.approx(expected, abs=0.7)
    bench.wait(ms=260)
    assert bench.pin("pwm").duty == pytest.approx(cie(80), abs=1e-4)


def test_a_fade_goes_by_the_clock_when_python_is_held_up(bench):
    light(bench, 20)
    began = bench.clock.now
    bench.send("set 80 1s")
    bench.send("py import time; time.sleep_ms(400)")
    bench.wait(ms=500 - (bench.clock.now - began) // 1_000_000)
    assert lightness_of(bench.pin("pwm").duty) == pytest.approx(50, abs=1)


@pytest.mark.parametrize("command", ["set 10 1s", "set 100 1s", "off 1s"])
def test_a_fade_is_redirected_without_a_jump(bench, command):
    light(bench, 20)
    began = bench.clock.now
    bench.send("set 80 1s")
    bench.wait(ms=500)
    bench.send(command)
    bench.wait(ms=900)
    levels = [lightness_of(entry.value.duty) for entry in waves(bench, "pwm", began)]
    assert max(abs(b - a) for a, b in pairwise(levels)) < 0.5


def test_on_returns_to_the_last_level(bench):
    light(bench, 63)
    bench.send("set 0")
    bench.wait_for("off", seconds=1)
    assert dark(bench)
    assert bench.status()["brightness"] == 0
    bench.send("on")
    bench.wait(seconds=1)
    assert bench.pin("pwm").duty == pytest.approx(cie(63), abs=1e-4)


def test_set_during_the_fade_out_keeps_the_ic_running(bench):
    light(bench, 63)
    began = bench.clock.now
    bench.send("off 1s")
    bench.wait(ms=500)
    bench.send("set 50")
    bench.wait(seconds=2)
    assert waves(bench, "en", began) == []
    assert bench.status()["state"] == "on"
