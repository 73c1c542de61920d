"""Diagnosis on boards unlike the shipped ones, and with few strings to go on."""

import pytest

from support.diagnosing import diagnose
from support.light import light

both_modes = pytest.mark.parametrize("mode", ["latch", "one-shot"])
CAUSE = {"open": "led_open", "short": "led_short"}
BOARDS = {
    "large c_out": {"parts.c_out": "220uF"},
    "slow oscillator": {"parts.r_rt": "150k"},
    "fast oscillator": {"parts.r_rt": "27k"},
    "20 kHz": {"dimming.frequency": "20kHz", "chip.phases": 1},
    "100 Hz": {"dimming.frequency": "101Hz"},
    "slow timers": {"parts.c_cp": "470nF", "parts.c_ss": "330nF"},
    "quick timers": {"parts.c_cp": "4.7nF", "parts.c_ss": "22nF"},
    "long filter": {"faults.filter": "10ms"},
    "huge c_out": {"parts.c_out": "1000uF"},
    "analog": {"dimming.mode": "analog"},
    "hybrid": {"dimming.mode": "hybrid"},
    "hybrid, large c_out": {"dimming.mode": "hybrid", "parts.c_out": "220uF"},
    "two strings": {"leds.strings": 2, "chip.phases": 2, "faults.min_strings": 1},
    "three strings": {"leds.strings": 3, "chip.phases": 3, "faults.min_strings": 1},
}


@pytest.mark.slow
@both_modes
@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("corner", ["min", "max"])
def test_other_parts_change_no_verdict(benches, mode, board, corner):
    bench = benches("pico-bd9423", {"chip.fail_mode": mode, **BOARDS[board]}, corner)
    assert diagnose(bench)["faults"] == []
    for kind, n in (("open", 1), ("short", 2)):
        bench.heal()
        bench.cause(kind, n)
        assert diagnose(bench)["faults"] == [{"causes": [CAUSE[kind]], "strings": [n]}]


@both_modes
@pytest.mark.parametrize(
    "board", ["hybrid, large c_out", "slow timers", "long filter", "100 Hz", "three strings"]
)
def test_a_short_shows_once_an_open_strings_overshoot_has_drained(benches, mode, board):
    bench = benches("pico-bd9423", {"chip.fail_mode": mode, **BOARDS[board]}, "max")
    bench.leds.open(3)
    bench.leds.short(1)
    assert diagnose(bench)["faults"] == [
        {"causes": ["led_open"], "strings": [3]},
        {"causes": ["led_short"], "strings": [1]},
    ]


def test_a_diagnose_that_tried_no_string_brings_none_back(benches):
    bench = light(benches("pico-bd9423"), 100)
    bench.leds.open(4)
    bench.wait_for("degraded")
    bench.send("off 0")
    bench.wait_for("off")
    bench.cause("vin", 15.0)
    assert diagnose(bench)["faults"] == [{"causes": ["uvlo"], "strings": []}]
    assert {"causes": ["led_open"], "strings": [4]} in bench.status()["faults"]
    bench.heal()
    bench.send("on")
    bench.wait_for("degraded")
    assert bench.leds.lit() == [1, 2, 3, 5, 6]


@pytest.mark.parametrize("heal_after_ms", [0, 100, 200, 300, 450])
def test_leden_never_pins_a_fault_that_goes_on_another_string(benches, heal_after_ms):
    bench = light(benches("pico-bd81a74"), 70)
    bench.leds.open(1)
    bench.wait_for("diagnosing")
    bench.wait(ms=heal_after_ms)
    bench.heal()
    bench.wait(seconds=3)
    (entry,) = bench.send("faults")["faults"]
    assert entry["strings"] == ([] if entry["intermittent"] else [1])
