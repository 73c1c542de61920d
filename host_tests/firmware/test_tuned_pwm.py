"""The tuned rp2 path chooses its own divider and wrap."""

import pytest

from support.light import light

CLOCKS_HZ = {"rp2040": 125_000_000, "rp2350": 150_000_000}
DIV_OF_GPIO2 = {"rp2040": 0x40050018, "rp2350": 0x400A8018}

both_chips = pytest.mark.parametrize("target", CLOCKS_HZ)

SWEEP = """
import machine
from backlight.ports.rp2 import Pwm
pwm = Pwm({div} - 0x18, 2, 100_000)
for hz in {frequencies}:
    for pulse_ns in (500, 1000):
        pwm.tune(hz, 100, 25_000, pulse_ns)
        print(hz, machine.mem32[{div}], machine.mem32[{div} + 12])
"""


def dimmest(benches, board, target, overrides=None):
    settings = {"mcu.target": target, "dimming.frequency": "100Hz", **(overrides or {})}
    bench = light(benches(board, overrides=settings), "min")
    bench.wait(seconds=2)
    assert bench.status()["state"] == "on"
    assert 100 <= bench.pin("pwm").frequency_hz < 100.1
    return bench


@both_chips
@pytest.mark.parametrize("stride", [83, pytest.param(1, marks=pytest.mark.slow)])
def test_the_divider_is_whole_at_every_frequency(benches, target, stride):
    frequencies = range(100, 25_001, stride)
    main = SWEEP.format(div=DIV_OF_GPIO2[target], frequencies=frequencies)
    bench = benches(overrides={"mcu.target": target}, files={"main.py": main})
    bench.wait_until(lambda: not bench.running, seconds=60)
    lines = bench.read().splitlines()
    assert len(lines) == 2 * len(frequencies)
    for line in lines:
        hz, sixteenths, top = map(int, line.split())
        made = CLOCKS_HZ[target] * 16 / sixteenths / (top + 1)
        assert sixteenths % 16 == 0
        assert 100 <= made <= 25_000
        assert made == pytest.approx(hz, rel=5e-4)


@both_chips
@pytest.mark.parametrize(
    ("board", "least_ns", "ratio"),
    [("pico-bd83a04", 500, 19_800), ("pico-bd82a26", 500, 19_800), ("pico-bd81a74", 1000, 9_900)],
)
def test_the_dimming_ratio_at_100_hz(benches, target, board, least_ns, ratio):
    bench = dimmest(benches, board, target)
    wave = bench.pin("pwm")
    assert wave.high_ns >= least_ns
    assert 1 / wave.duty >= ratio
    assert bench.send("info")["dimming_ratio"] == pytest.approx(1 / wave.duty, rel=2e-3)
    assert (
        int(bench.send(f"py __import__('machine').mem32[{DIV_OF_GPIO2[target]}]")["result"]) % 16
        == 0
    )


@both_chips
def test_the_hybrid_ratio_of_a_bd83a04_at_80_ma(benches, target):
    bench = dimmest(benches, "pico-bd83a04", target, {"dimming.mode": "hybrid"})
    least = bench.circuit.luminance()
    light(bench, 100).wait(seconds=2)
    assert bench.circuit.luminance() / least >= 55_000


def test_a_fail_pin_beyond_the_reach_of_pio_is_still_watched(benches):
    bench = light(benches("pico2-bd9423", {"pins.fail": 40, "mcu.allow_pins": [40]}), 70)
    bench.leds.open(2)
    bench.wait_for("degraded", seconds=3)
    assert bench.leds.lit() == [1, 3, 4, 5, 6]
