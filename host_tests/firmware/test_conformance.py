"""What every shipped profile must do. The bench fails any test in which a rule is broken."""

import pytest

from backlight_tools import profile
from support.boards import CORNERS, ONE_OF_EACH_IC, SHIPPED, readings
from support.light import cie, dark, faults, light, rises

PORTABLE = {"mcu.tuned": False}

every_board = pytest.mark.parametrize(
    ("board", "path"),
    [pytest.param(board, {}, id=board) for board in SHIPPED]
    + [
        pytest.param(board, PORTABLE, id=f"{board}-portable", marks=pytest.mark.slow)
        for board in ONE_OF_EACH_IC
    ],
)
every_corner = pytest.mark.parametrize(
    "corner", [pytest.param(c, marks=pytest.mark.slow) if c == "typ" else c for c in CORNERS]
)

# The frequencies that each datasheet allows; the shipped BD9423 shifts phases.
EXTREMES = {
    "pico-bd9423": (100, 20_000),
    "pico-bd9489": (90, 2_000),
    "pico-bd83a04": (100, 25_000),
    "pico-bd82a26": (100, 10_000),
    "pico-bd81a74": (100, 20_000),
}


def sweep(bench):
    """From the least light to the most and back, resting at each level."""
    light(bench, "min")
    bench.wait(seconds=2)
    assert bench.circuit.luminance() > 0
    for level in (0.5, 5, 40, 99.999, 100, 20):
        bench.send(f"set {level} 50ms")
        bench.wait(seconds=1.5)
        status = bench.status()
        assert status["state"] == "on"
        assert status["strings"] == bench.leds.lit() == sorted(bench.leds.fitted)
        if level >= 20:
            assert bench.circuit.luminance() == pytest.approx(cie(level), rel=0.07)
    bench.send("set min 0")
    bench.wait(seconds=1)
    bench.send("off")
    bench.wait_for("off", seconds=20)
    bench.wait(seconds=1)
    assert dark(bench)
    assert faults(bench) == []


@every_board
@every_corner
def test_from_min_to_full_with_no_false_fault(benches, board, path, corner):
    sweep(benches(board, path, corner=corner))


@pytest.mark.parametrize(
    ("board", "reading"), [(b, r) for b in ONE_OF_EACH_IC for r in readings(b)[1:]], ids=str
)
@every_corner
def test_under_every_reading_of_the_datasheet(benches, board, reading, corner):
    sweep(benches(board, corner=corner, readings=reading))


@pytest.mark.parametrize(("board", "hz"), [(b, hz) for b, ends in EXTREMES.items() for hz in ends])
@pytest.mark.parametrize("path", [{}, PORTABLE], ids=["tuned", "portable"])
def test_at_both_ends_of_the_frequency_range(benches, board, path, hz):
    sweep(benches(board, overrides={**path, "dimming.frequency": f"{hz}Hz"}))


@every_board
@every_corner
def test_impatient_switching_breaks_no_rule(benches, board, path, corner):
    bench = benches(board, path, corner=corner)
    for ms in (0, 1, 3, 8, 15, 30, 60, 150, 400):
        for line in ("set 100 0", "off 0", "set min", "off 5ms"):
            bench.send(line)
            bench.wait(ms=ms)
    light(bench, 100)
    assert faults(bench) == []


@every_board
def test_boot_is_dark_and_ctrl_c_ends_dark(benches, board, path):
    bench = benches(board, path)
    bench.wait(seconds=1)
    assert rises(bench, "en") == rises(bench, "pwm") == []
    light(bench, 100)
    bench.ctrl_c()
    assert dark(bench)


@every_board
@every_corner
def test_an_open_string_is_reported_and_survived(benches, board, path, corner):
    bench = light(
        benches(board, overrides={**path, "faults.keep_running": False}, corner=corner), 70
    )
    bench.leds.open(1)
    bench.wait_for("lockout", seconds=30)
    assert any("led_open" in fault["causes"] for fault in bench.status()["faults"])
    assert dark(bench)
    bench.heal()
    bench.wait(seconds=5)
    bench.send("clear")
    bench.wait_for("on", seconds=5)
    bench.wait(seconds=2)
    assert bench.leds.lit() == list(profile.load(board).leds.strings)
    assert bench.status()["faults"] == []
