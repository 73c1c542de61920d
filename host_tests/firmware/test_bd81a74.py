"""Table 2 row by row, then the BD81A74's own features."""

import itertools

import pytest

from backlight_sim.chips.bd81a74 import BD81A74
from support.bd81a74 import BOARD, EXTERNAL, FAST, ON_REG, TOPOLOGIES, low_lines
from support.light import dark, falls, faults, light, rises, waves

# The flags are undefined in UVLO, so it fits whatever they show.
FAIL1 = {"uvlo", "ovp", "ocp", "scp"}
FAIL2 = {"uvlo", "scp", "led_open", "led_short"}
BOTH = {"uvlo", "scp", "led_open"}
ROWS = [
    ("ovp", ("runaway",), ["fail1"], FAIL1),
    ("ocp", ("overcurrent",), ["fail1"], FAIL1),
    ("scp", ("output_short",), ["fail1"], FAIL1),
    ("scp", ("ground", 3), ["fail1", "fail2"], BOTH),
    ("led_open", ("open", 3), ["fail1", "fail2"], BOTH),
    ("led_short", ("short", 3), ["fail2"], FAIL2),
]
NO_LEDEN = {"pins.leden1": None, "pins.leden2": None}  # so the flags alone name the fault
READINGS = [
    dict(zip(BD81A74.READINGS, choices, strict=True))
    for choices in itertools.product(*BD81A74.READINGS.values())
]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize("fail1", ["latches", "follows"])
@pytest.mark.parametrize(
    ("topology", "corner"), [("buck-boost", "typ"), slow("boost", "min"), slow("buck", "max")]
)
@pytest.mark.parametrize(("row", "cause", "lines", "fits"), ROWS)
def test_a_flagged_row_is_made_safe_and_named(
    benches, row, cause, lines, fits, topology, corner, fail1
):
    bench = light(benches(BOARD, TOPOLOGIES[topology] | NO_LEDEN, corner, {"fail1": fail1}), 100)
    bench.cause(*cause)
    bench.wait_until(lambda: faults(bench), seconds=1)
    fell = [event for event in bench.circuit.trace.of("level") if event.value is False]
    assert sorted({event.name for event in fell}) == lines
    assert row in faults(bench)[0]["causes"]
    assert set(faults(bench)[0]["causes"]) == fits
    assert 0 < falls(bench)[0] - fell[0].time_ns < 50_000_000
    assert dark(bench)
    bench.heal()
    bench.wait_for("on")
    assert bench.leds.lit() == [1, 2, 3, 4]


@pytest.mark.parametrize(("row", "cause"), [row[:2] for row in ROWS])
def test_the_true_cause_is_named_when_the_counters_run_at_2_mhz(benches, row, cause):
    bench = light(benches(BOARD, FAST), 100)
    bench.cause(*cause)
    bench.wait_until(lambda: faults(bench), seconds=1)
    assert row in faults(bench)[0]["causes"]


@pytest.mark.parametrize("overrides", [{}, FAST])
@pytest.mark.parametrize(
    ("shown", "lines"),
    [("low", ["fail1", "fail2"]), ("fail1_low", ["fail1"]), ("fail2_low", ["fail2"])],
)
def test_uvlo_is_named_whichever_flag_it_drops(benches, shown, lines, overrides):
    bench = light(benches(BOARD, overrides, readings={"flags_uvlo": shown}))
    bench.cause("vin", 3.0)
    assert (low_lines(bench.circuit), bench.leds.lit()) == (lines, [])
    bench.wait_for("recovering")
    assert "uvlo" in faults(bench)[0]["causes"]
    bench.wait(seconds=5)
    bench.heal()
    if shown == "fail1_low":  # pre-boost into a fault looks the same, so the retries are spent
        assert bench.status()["state"] == "lockout"
        bench.send("clear")
    bench.wait_for("on")
    assert bench.leds.lit() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("uvlo", ("vin", 3.0)), ("thermal_shutdown", ("temp", 180)), ("iset_short", ("iset_short",))],
)
def test_a_row_without_a_flag_is_left_to_the_ic(benches, row, cause):
    bench = light(benches(BOARD))
    bench.cause(*cause)
    bench.wait(ms=300)
    assert bench.circuit.chip.detected == {row}
    assert low_lines(bench.circuit) == bench.leds.lit() == faults(bench) == []
    bench.heal()
    bench.wait(ms=100)
    assert bench.leds.lit() == [1, 2, 3, 4]


def test_a_grounded_cathode_ends_in_lockout(benches):
    bench = light(benches(BOARD))
    bench.cause("ground", 1)
    bench.wait_for("lockout")
    bench.wait(ms=20)
    assert bench.leds.lit() == []


def test_keep_running_leaves_the_other_strings_lit(benches):
    bench = light(benches(BOARD, {"faults.keep_running": True}))
    bench.cause("open", 2)
    bench.wait_for("degraded")
    bench.wait(seconds=1)
    assert bench.leds.lit() == [1, 3, 4]


@pytest.mark.parametrize(("count", "levels"), [(4, [0, 0]), (3, [1, 0]), (2, [0, 1]), (1, [1, 1])])
def test_leden_follows_table_1(benches, count, levels):
    bench = light(benches(BOARD, {"leds.strings": count, "chip.part": "BD81A74MUV-M"}))
    assert [bench.pin(role).duty for role in ("leden1", "leden2")] == levels
    assert len(bench.leds.lit()) == count
    assert ("led_short" in bench.status()["blind"]) == (count == 1)


def test_an_external_clock_spans_en(benches):
    bench = light(benches(BOARD, EXTERNAL))
    assert 355e3 < bench.pin("sync").frequency_hz <= 360e3
    bench.send("off 0")
    bench.wait_for("off")
    clock = waves(bench, "sync")
    assert clock[0].time_ns < rises(bench)[0] < falls(bench)[0] <= clock[-1].time_ns


def test_a_restart_waits_for_a_large_capacitor_to_discharge(benches):
    bench = light(benches(BOARD, {"parts.c_out": "470uF"}), 100)
    bench.send("off 0")
    bench.wait_for("off")
    light(bench)
    assert rises(bench)[1] - falls(bench)[0] > 0.75 * 17 * 470e-6 / 0.076 * 1e9


def stays_healthy(bench):
    """Slow fades from and to nothing are where PWM could stay low for long enough to stop it."""
    for command in ("set 1 2s", "set min 0", "set 100 0", "off 500ms", "set min"):
        bench.send(command)
        bench.wait(ms=600)
        assert not bench.circuit.chip.stopped
    assert bench.status()["state"] == "on"
    assert bench.leds.peak_current(4) == pytest.approx(0.05)
    assert faults(bench) == []


@pytest.mark.parametrize(
    "overrides", [*TOPOLOGIES.values(), {**FAST, "dimming.frequency": "210Hz"}, ON_REG]
)
def test_no_false_fault_and_no_pwm_low_stop(benches, overrides):
    stays_healthy(benches(BOARD, overrides, "min", {"flags_en_low": "low"}))


@pytest.mark.slow
@pytest.mark.parametrize("corner", ["min", "typ", "max"])
@pytest.mark.parametrize("readings", READINGS)
def test_no_false_fault_under_any_reading(benches, corner, readings):
    stays_healthy(benches(BOARD, corner=corner, readings=readings))
