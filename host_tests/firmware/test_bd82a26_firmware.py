"""The BD82A26 on the bench: its protection table row by row, then its own features."""

from itertools import pairwise

import pytest

from support.light import cie, dark, falls, faults, light, lightness_of, waves

BOARD = "pico-bd82a26"
ALL = [1, 2, 3, 4, 5, 6]
AMPS = 2500 / 33e3
CORNERS = ["min", "typ", "max"]
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}
FAIL1_CAUSES = {"thermal_warning", "ovp"}
FAIL2_CAUSES = {"thermal_shutdown", "led_open", "led_short", "scp", "input_ocp", "iset_short"}


def settled(benches, overrides=None, level=70, **options):
    """Lit, and past the time for which FAIL1 is ignored."""
    bench = light(benches(BOARD, overrides, **options), level)
    bench.wait(ms=910)
    return bench


def low(bench):
    return [n for n in (1, 2) if bench.circuit.level(f"fail{n}") is False]


def verdict(bench):
    bench.wait_until(lambda: faults(bench), seconds=2)
    return set(faults(bench)[0]["causes"])


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize(
    ("row", "cause", "readings", "lines", "lit"),
    [
        ("thermal_shutdown", ("temp", 180), {}, [2], []),
        ("thermal_shutdown", ("temp", 180), {"shutdown_fail1": "low"}, [1, 2], []),
        ("led_open", ("open", 3), {}, [2], [1, 2, 4, 5, 6]),
        ("led_open", ("ground", 3), {}, [2], ALL),
        ("led_short", ("short", 3), {}, [2], [1, 2, 4, 5, 6]),
        ("scp", ("ovp_pin_short",), {}, [2], []),
        ("input_ocp", ("output_short",), {}, [2], []),
        ("input_ocp", ("input_overcurrent",), {"input_ocp_flag": "pulsing"}, [2], []),
        ("iset_short", ("iset_short",), {}, [2], []),
    ],
)
def test_a_fail2_row_is_named_and_locked_out(benches, corner, row, cause, readings, lines, lit):
    bench = settled(benches, {"faults.retries": 1}, corner=corner, readings=readings)
    bench.cause(*cause)
    bench.wait_until(lambda: 2 in low(bench))
    flagged_at = bench.clock.now
    bench.wait(ms=5)
    assert row in bench.circuit.chip.detected
    assert (low(bench), bench.leds.lit()) == (lines, lit)
    assert row in verdict(bench) <= FAIL2_CAUSES
    assert falls(bench)[0] - flagged_at < 50e6
    bench.wait_for("lockout")
    assert dark(bench)


def test_a_grounded_cathode_at_the_least_light_is_scp(benches):
    bench = settled(benches, level="min")
    bench.cause("ground", 2)
    bench.wait(ms=16)
    assert (bench.circuit.chip.detected, low(bench)) == ({"scp"}, [2])
    assert "scp" in verdict(bench)


@pytest.mark.parametrize("cause", ["ovp_pin_open", "ovp_pin_short"])
def test_a_broken_ovp_divider_stops_the_start_before_pwm(benches, cause):
    bench = benches(BOARD)
    bench.cause(cause)
    bench.send("set 40")
    bench.wait_until(lambda: low(bench) == [1, 2])
    assert "ovp_pin" in verdict(bench) <= {"ovp_pin", "thermal_shutdown"}
    assert not any(event.value.duty for event in waves(bench, "pwm"))


@pytest.mark.parametrize(
    ("row", "cause"), [("thermal_warning", ("temp", 145)), ("ovp", ("runaway",))]
)
def test_fail1_alone_dims_in_steps_until_it_clears(benches, row, cause):
    bench = settled(benches, level=80)
    bench.cause(*cause)
    assert verdict(bench) == FAIL1_CAUSES
    assert (bench.circuit.chip.detected, low(bench), bench.leds.lit()) == ({row}, [1], ALL)
    bench.wait(ms=500)
    for level in (72, 64.8, 58.3):
        bench.wait(seconds=1)
        assert lightness_of(bench.circuit.luminance()) == pytest.approx(level, abs=0.2)
    assert bench.status()["state"] == "degraded"
    bench.heal()
    bench.wait(seconds=1.2)
    assert lightness_of(bench.circuit.luminance()) == pytest.approx(80, abs=0.2)
    assert (bench.status()["state"], bench.status()["faults"], falls(bench)) == ("on", [], [])


def test_a_pulsing_fail1_is_ovp_and_not_heat(benches):
    bench = settled(benches)
    bench.cause("hunting")
    assert verdict(bench) == {"ovp"}
    assert dark(bench)


def test_the_inductor_limit_is_left_to_the_ic(benches):
    bench = settled(benches)
    bench.cause("overcurrent")
    bench.wait(seconds=1)
    assert (bench.circuit.chip.detected, low(bench), faults(bench)) == ({"ocp"}, [], [])


SILENT_ROWS = [("uvlo", ("vin", 2.5)), ("thermal_shutdown", ("reg_overheat",))]


@pytest.mark.parametrize(("row", "cause"), SILENT_ROWS)
def test_a_silent_row_shows_only_by_the_pre_boost_that_follows(benches, row, cause):
    bench = settled(benches)
    bench.cause(*cause)
    bench.wait(ms=200)
    assert bench.circuit.chip.detected == {row}
    assert low(bench) == bench.leds.lit() == faults(bench) == []
    bench.heal()
    assert row in verdict(bench) <= {"uvlo", "thermal_shutdown", *FAIL1_CAUSES}
    assert faults(bench)[0]["intermittent"]
    assert (bench.leds.lit(), falls(bench)) == (ALL, [])


@pytest.mark.parametrize(("row", "cause"), SILENT_ROWS)
def test_pull_ups_on_reg50_show_a_silent_row(benches, row, cause):
    bench = settled(benches, ON_REG)
    bench.cause(*cause)
    assert low(bench) == [1, 2]
    assert row in verdict(bench)
    bench.heal()
    bench.wait_for("on")
    assert bench.leds.lit() == ALL


@pytest.mark.parametrize("level", [70, "min"])
@pytest.mark.parametrize(
    ("row", "cause"), [("input_ocp", "input_overcurrent"), ("iset_short",) * 2]
)
def test_a_brief_fault_is_named_although_its_restart_dips_fail1(benches, level, row, cause):
    bench = settled(benches, level=level, corner="min")
    bench.cause(cause)
    bench.wait(ms=1)
    bench.heal()
    assert row in verdict(bench)


def test_keep_running_stays_on_the_other_strings(benches):
    bench = settled(benches, {"faults.keep_running": True})
    bench.cause("open", 3)
    bench.wait_for("degraded")
    bench.wait(seconds=1)
    assert (bench.leds.lit(), falls(bench)) == ([1, 2, 4, 5, 6], [])


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize("pre_boost", ["dips", "quiet"])
@pytest.mark.parametrize(
    "overrides",
    [
        {},
        ON_REG,
        {"dimming.frequency": "100Hz", "chip.dimsel": "12.5%", "parts.c_out": "100uF"},
        {"dimming.frequency": "10kHz", "chip.phase_delay": True, "leds.strings": [1, 3, 4]},
    ],
)
def test_no_start_or_stop_raises_a_fault(benches, corner, pre_boost, overrides):
    readings = {"pre_boost_fail1": pre_boost, "discharge": "slow"}
    bench = benches(BOARD, overrides, corner, readings)
    for level, seconds in (("min", 4), (100, 0.2)):
        light(bench, level).wait(seconds=seconds)
        assert bench.leds.lit()
        bench.send("off 0")
        bench.wait_for("off")
    assert faults(bench) == []


@pytest.mark.parametrize("hz", ["200Hz", "25kHz"])
@pytest.mark.parametrize(("dimsel", "point"), [("12.5%", 0.125), ("25%", 0.25), ("50%", 0.5)])
def test_dimsel_hands_over_evenly_and_never_in_the_band(benches, hz, dimsel, point):
    bench = light(benches(BOARD, {"chip.dimsel": dimsel, "dimming.frequency": hz}), 30)
    assert bench.leds.peak_current(1) == pytest.approx(point * AMPS)
    assert bench.circuit.luminance() == pytest.approx(cie(30), abs=0.004)
    bench.send(f"set {lightness_of(point):.3f} 0")
    bench.wait(ms=50)
    assert bench.circuit.luminance() == pytest.approx(point, abs=0.02)
    light(bench, 90).wait(ms=20)
    assert bench.leds.peak_current(1) == pytest.approx(cie(90) * AMPS, rel=0.01)
    bench.send("set 30 500ms")
    bench.wait(ms=600)
    pulses = [event.value for event in waves(bench, "pwm") if event.value.pulsing]
    assert min(abs(wave.high_ns - point * wave.period_ns) for wave in pulses) > 500


@pytest.mark.parametrize("hz", ["100Hz", "25kHz"])
def test_pulses_and_steps_keep_their_limits_through_a_fade(benches, hz):
    bench = light(benches(BOARD, {"dimming.frequency": hz}), "min")
    assert 500 <= bench.pin("pwm").high_ns < 750
    for command in ("set 0.2 1s", "set 99 0", "set 100 1s"):
        bench.send(command)
        bench.wait(seconds=1.1)
    pulses = [event.value for event in waves(bench, "pwm") if event.value.pulsing]
    assert min(abs(a.high_ns - b.high_ns) for a, b in pairwise(pulses)) >= 250
    assert min(wave.period_ns - wave.high_ns for wave in pulses) >= 500
    assert bench.pin("pwm").duty == 1


@pytest.mark.parametrize(("mode", "duty"), [("fixed", 0), ("spread", 1), ("external", 0.5)])
def test_sync(benches, mode, duty):
    clock = {"chip.sync_frequency": "302.9kHz"} if mode == "external" else {}
    bench = light(benches(BOARD, {"chip.sync": mode, **clock}))
    assert bench.pin("sync").duty == pytest.approx(duty, abs=0.01)
    assert bench.pin("sync").frequency_hz == pytest.approx(302.9e3 if clock else 0, rel=0.01)


@pytest.mark.parametrize(
    ("overrides", "level", "blind"),
    [
        ({}, 3, True),  # 16.6 us
        ({}, 4, False),  # 22.1 us
        ({"chip.dimsel": "50%"}, 3, False),
        ({"leds.strings": 1}, 70, True),
    ],
)
def test_status_says_when_a_short_would_pass_unseen(benches, overrides, level, blind):
    bench = settled(benches, overrides, level)
    assert ("led_short" in bench.status().get("blind", [])) == blind
    bench.cause("short", 1)
    bench.wait(seconds=4)
    assert bool(faults(bench)) != blind


@pytest.mark.parametrize(("level", "flagged"), [("4.5V", True), ("10V", False)])
def test_sht_decides_whether_two_shorted_leds_count(benches, level, flagged):
    bench = settled(benches, {"chip.short_detect": level})
    bench.cause("short", 1, 2)
    bench.wait(ms=200)
    assert bool(faults(bench)) == flagged


def test_bundled_pins_add_their_currents(benches):
    bench = settled(benches, {"chip.bundle": 3, "leds.strings": 2, "leds.current": "227mA"}, 100)
    assert bench.leds.current(2) == pytest.approx(3 * AMPS)
    bench.cause("open", 2)
    assert "led_open" in verdict(bench)
