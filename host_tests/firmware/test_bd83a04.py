"""The BD83A04's protection table row by row, then its features."""

import pytest

from support.light import dark, falls, faults, light, rises, states

BOARD = "pico-bd83a04"
CORNERS = ["min", "typ", "max"]
ALL, OTHERS = [1, 2, 3, 4], [1, 2, 4]
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}
# The rows that can keep FAIL low on a running IC, and those that show as one self-diagnosis.
HELD = {"ovp", "led_open", "led_short", "scp", "input_ocp", "iset_short"}
RESTART = {"uvlo", "thermal_shutdown"}
ONE_PULSE = RESTART | {"ovp", "input_ocp", "iset_short"}


def lit_bench(benches, overrides=None, level=100, **options):
    return light(benches(BOARD, overrides, **options), level)


def first_fault(bench):
    bench.wait_until(lambda: faults(bench), seconds=2)
    return set(faults(bench)[0]["causes"])


def await_flag(bench, row):
    circuit = bench.circuit
    bench.wait_until(lambda: row in circuit.chip.detected, seconds=0.1, step_us=100)
    assert circuit.level("fail") is False
    return circuit.clock.now


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize(
    ("row", "causes", "overrides", "lit", "load_switch"),
    [
        ("ovp", [("vin", 45.0)], None, ALL, True),
        ("led_open", [("open", 3)], None, OTHERS, True),
        ("led_open", [("ground", 3)], None, ALL, True),  # block 16.8: it burns on
        ("led_short", [("short", 3)], None, OTHERS, True),
        ("scp", [("output_short",)], {"parts.r_csh": None}, [], False),
        ("scp", [("ovp_pin_open",)], None, [], False),
        ("scp", [("overcurrent",), ("open", 3)], None, [], False),
        ("iset_short", [("iset_short",)], None, [], False),
    ],
)
def test_a_row_that_holds_fail_low_is_made_safe_and_named(
    benches, corner, row, causes, overrides, lit, load_switch
):
    bench = lit_bench(benches, overrides, corner=corner)
    for cause in causes:
        bench.cause(*cause)
    flagged = await_flag(bench, row)
    chip = bench.circuit.chip
    assert (bench.circuit.leds.lit(), chip.load_switch) == (lit, load_switch)
    assert row != "ovp" or not chip.switching
    assert row in first_fault(bench) <= HELD
    assert dark(bench)
    assert falls(bench)[0] - flagged < 50_000_000


@pytest.mark.parametrize("reading", ["pulsed", "held"])
@pytest.mark.parametrize("cause", ["input_overcurrent", "output_short"])
def test_ocph_opens_the_load_switch_and_is_named(benches, reading, cause):
    bench = lit_bench(benches, readings={"ocph_flag": reading})
    bench.cause(cause)
    await_flag(bench, "input_ocp")
    assert (bench.circuit.leds.lit(), bench.circuit.chip.load_switch) == ([], False)
    assert "input_ocp" in first_fault(bench) <= HELD
    assert dark(bench)


def test_a_runaway_converter_bounces_on_ovp_and_is_stopped(benches):
    bench = lit_bench(benches)
    bench.cause("runaway")
    assert "ovp" in first_fault(bench)
    assert len(bench.circuit.trace.of("level", "fail")) > 10
    assert dark(bench)


SILENT_ROWS = [
    ("uvlo", ("vin", 3.8)),
    ("thermal_shutdown", ("temp", 180)),
    ("thermal_shutdown", ("driver_overheat",)),
    ("thermal_shutdown", ("reg_overheat",)),
]


@pytest.mark.parametrize(("row", "cause"), SILENT_ROWS)
def test_a_silent_shutdown_is_known_by_the_restart_that_ends_it(benches, row, cause):
    bench = lit_bench(benches, corner="min")
    circuit = bench.circuit
    bench.cause(*cause)
    bench.wait(ms=100)
    assert circuit.chip.detected == {row}
    assert (circuit.level("fail"), circuit.leds.lit(), circuit.chip.load_switch) == (
        True,
        [],
        False,
    )
    assert faults(bench) == []
    bench.heal()
    assert row in first_fault(bench) <= ONE_PULSE
    assert faults(bench)[0]["intermittent"]
    assert (bench.status()["state"], circuit.leds.lit()) == ("on", ALL)


@pytest.mark.parametrize(("row", "cause"), [SILENT_ROWS[0], SILENT_ROWS[3]])
def test_a_pull_up_on_reg_shows_the_regulator_falling(benches, row, cause):
    bench = lit_bench(benches, ON_REG)
    assert faults(bench) == []
    bench.cause(*cause)
    await_flag(bench, row)
    assert row in first_fault(bench) <= HELD | RESTART
    assert dark(bench)


def test_ocpl_is_left_to_the_ic(benches):
    bench = lit_bench(benches)
    bench.cause("overcurrent")
    bench.wait(ms=100)
    assert bench.circuit.chip.detected == {"ocp"}
    assert (bench.circuit.level("fail"), bench.circuit.leds.lit()) == (True, ALL)
    assert faults(bench) == []


@pytest.mark.parametrize(
    ("row", "cause", "fitting"),
    [
        ("fail_wire", ("fail_cut",), RESTART),
        ("uvlo", ("vin", 3.8), RESTART | {"fail_wire"}),
        ("thermal_shutdown", ("temp", 180), RESTART | {"fail_wire"}),
        ("iset_short", ("iset_short",), {"ovp", "scp", "input_ocp", "ovp_pin"}),
        ("ovp_pin", ("ovp_pin_open",), {"ovp", "scp", "input_ocp", "iset_short"}),
    ],
)
def test_a_failed_self_diagnosis_never_gets_pwm(benches, row, cause, fitting):
    bench = benches(BOARD)
    bench.cause(*cause)
    bench.send("set 40")
    assert row in first_fault(bench) <= fitting | {row}
    bench.wait_for("lockout")
    assert rises(bench, "pwm") == []


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize("reading", ["pwm_high", "always"])
def test_no_false_fault_at_any_level(benches, corner, reading):
    options = {"corner": corner, "readings": {"cathode_scp_counts": reading}}
    bench = lit_bench(benches, {"dimming.mode": "hybrid"}, "min", **options)
    for level in ("100", "min", "60", "1"):
        bench.send(f"set {level} 0")
        bench.wait(ms=100)
    assert faults(bench) == []
    assert states(bench) == ["starting", "on"]


@pytest.mark.parametrize(
    "overrides",
    [
        {"chip.sync": "fixed"},
        {"chip.sync": "spread"},
        {"chip.sync": "spread", "pins.sync": None},
        {"chip.sync": "external", "chip.sync_frequency": "377kHz"},
    ],
)
def test_sync_is_set_before_en_and_dropped_after_it(benches, overrides):
    bench = lit_bench(benches, overrides)
    assert bench.circuit.chip.sync_mode == overrides["chip.sync"]
    bench.send("off 0")
    bench.wait_for("off")
    assert "pins.sync" in overrides or bench.pin("sync").duty == 0


def test_unused_channels_are_no_fault(benches):
    bench = lit_bench(benches, {"leds.strings": [1, 3]})
    assert bench.status()["strings"] == bench.circuit.leds.lit() == [1, 3]
    assert faults(bench) == []


@pytest.mark.parametrize(("bundle", "strings", "blind"), [(2, 2, []), (4, 1, ["led_short"])])
def test_bundled_channels_add_their_currents(benches, bundle, strings, blind):
    overrides = {"chip.bundle": bundle, "leds.strings": strings, "leds.current": f"{80 * bundle}mA"}
    bench = lit_bench(benches, overrides)
    assert bench.circuit.leds.current(1) == pytest.approx(0.08 * bundle, rel=0.01)
    assert bench.status()["blind"] == blind


def test_hybrid_mode_lowers_the_current_2_8_times(benches):
    bench = lit_bench(benches, {"dimming.mode": "hybrid"})
    bench.wait(ms=100)
    full = bench.circuit.leds.peak_current(1)
    bench.send("set min 0")
    bench.wait(ms=200)
    assert full == pytest.approx(0.08, rel=0.005)
    assert full / bench.circuit.leds.peak_current(1) >= 2.8
    assert bench.status()["blind"] == ["led_short"]
