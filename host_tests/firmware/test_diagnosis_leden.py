"""The BD81A74: Table 1's LEDEN pins drop strings from the top down, and that is all there is."""

import pytest

from support.boards import CORNERS
from support.light import dark, faults, light

BOARD = "pico-bd81a74"


def first_fault(bench, *cause):
    bench.wait(seconds=1)
    bench.cause(*cause)
    bench.wait_until(lambda: faults(bench), seconds=20)
    return faults(bench)[0]


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize(
    ("kind", "n", "cause", "suspects"),
    [
        *[("open", n, "led_open", [n]) for n in (1, 2, 3, 4)],
        ("ground", 3, "scp", [3]),
        ("short", 1, "led_short", [1]),
        ("short", 2, "led_short", [1, 2]),
        ("short", 3, "led_short", [3]),
        ("short", 4, "led_short", [4]),
    ],
)
def test_a_fault_is_narrowed_as_far_as_the_pins_allow(benches, corner, kind, n, cause, suspects):
    bench = light(benches(BOARD, corner=corner), 70)
    fault = first_fault(bench, kind, n)
    assert cause in fault["causes"]
    assert fault["strings"] == suspects
    bench.wait_for("lockout", seconds=60)
    assert dark(bench)


@pytest.mark.parametrize(("unwired", "suspects"), [("leden1", [3, 4]), ("leden2", [1, 2, 3])])
def test_one_pin_narrows_it_less(benches, unwired, suspects):
    bench = light(benches(BOARD, {f"pins.{unwired}": None}), 70)
    assert first_fault(bench, "open", 3)["strings"] == suspects


def test_a_short_too_slow_to_show_is_not_called_intermittent(benches):
    bench = light(benches(BOARD), 10)
    fault = first_fault(bench, "short", 3)
    assert "led_short" in fault["causes"]
    assert (fault["strings"], fault.get("intermittent")) == ([], None)


def test_a_healthy_panel_passes(benches):
    bench = light(benches(BOARD), 70)
    bench.send("diagnose")
    bench.wait(seconds=3)
    assert {"event": "diagnosis", "probes": 1, "faults": []} in bench.events
    assert (bench.status()["state"], bench.leds.lit()) == ("on", [1, 2, 3, 4])
