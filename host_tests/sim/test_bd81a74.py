"""The simulated BD81A74, with the test in the MCU's place."""

import pytest

from backlight_sim.circuit import Circuit
from backlight_sim.clock import MS, Clock
from backlight_sim.wave import HIGH, LOW, Wave
from backlight_tools import profile
from support.bd81a74 import BOARD, FAST, ON_REG, TOPOLOGIES, low_lines

ALL = [1, 2, 3, 4]


def pulses(hz, duty=0.5):
    return Wave.of(1e9 / hz, duty * 1e9 / hz)


def play(circuit, *steps):
    """A number is a wait in ms, and a pair drives a pin."""
    for step in steps:
        if isinstance(step, tuple):
            circuit.drive(*step)
        else:
            circuit.clock.advance(round(step * MS))
    return circuit


def board(overrides=None, corner="typ", **readings):
    return Circuit(profile.load(BOARD, overrides).schematic(), Clock(), corner, readings)


START = (("en", HIGH), ("pwm", HIGH), 150)


def lit(*args, **readings):
    return play(board(*args, **readings), *START)


@pytest.mark.parametrize(("topology", "at_rest", "vout"), [
    ("boost", 12, 26.6), ("buck", 0, 17), ("buck-boost", 0, 17),
])  # fmt: skip
def test_each_topology_leaves_one_volt_on_the_led_pins(topology, at_rest, vout):
    circuit = board(TOPOLOGIES[topology])
    assert circuit.vout == at_rest
    play(circuit, *START)
    assert circuit.vout == pytest.approx(vout)
    assert circuit.leds.current(4) == pytest.approx(0.05)


def test_pre_boost_runs_without_pwm_to_one_volt_on_the_ovp_pin():
    circuit = play(board(), ("en", HIGH), 60)
    assert circuit.vout == pytest.approx(13, abs=0.1)
    assert circuit.leds.lit() == []


def test_vdisc_empties_a_buck_boost_and_a_boost_stays_charged():
    assert play(lit(), ("en", LOW), 8).vout < 17 / 4
    assert play(lit(TOPOLOGIES["boost"]), ("en", LOW), 8).vout > 26


@pytest.mark.parametrize(
    ("overrides", "corner", "duty", "ms"),
    [
        ({}, "min", 1, 70),
        ({}, "typ", 1, 109.2),
        ({}, "max", 1, 130),
        ({}, "typ", 0.25, 436.9),
        (FAST, "typ", 1, 16.4),
    ],
)
def test_the_short_counter_takes_32770_clocks_of_pwm_high(overrides, corner, duty, ms):
    circuit = play(lit(overrides, corner), ("pwm", pulses(1000, duty)))
    circuit.cause("short", 2)
    assert low_lines(play(circuit, ms - 0.2)) == []
    assert low_lines(play(circuit, 0.4)) == ["fail2"]
    assert circuit.leds.lit() == [1, 3, 4]


def test_scp_latches_everything_off_until_en_or_uvlo_resets_it():
    for reset in (
        lambda circuit: play(circuit, ("en", LOW), 30, ("en", HIGH)),
        lambda circuit: (circuit.set_vin(3.4), circuit.set_vin(12)),
    ):
        circuit = lit()
        circuit.cause("output_short")
        assert low_lines(play(circuit, 109)) == ["fail1"]
        play(circuit, 1).heal()
        assert low_lines(play(circuit, 200)) == ["fail1", "fail2"]
        assert circuit.leds.lit() == []
        reset(circuit)
        assert low_lines(play(circuit, 100)) == []
        assert circuit.leds.lit() == ALL


def test_a_grounded_cathode_burns_until_scp():
    circuit = lit()
    circuit.cause("ground", 4)
    assert play(circuit, 105).leds.current(4) > 0.1
    assert play(circuit, 20).leds.lit() == []
    assert [violation.rule for violation in circuit.referee.broken] == ["grounded_cathode"]


@pytest.mark.parametrize(
    ("reading", "low"), [("latches", ["fail1", "fail2"]), ("follows", ["fail2"])]
)
def test_an_open_string_passes_through_ovp(reading, low):
    circuit = lit(fail1=reading)
    circuit.cause("open", 2)
    assert low_lines(play(circuit, 300)) == low
    assert circuit.leds.lit() == [1, 3, 4]


@pytest.mark.parametrize(
    ("cause", "on", "off", "back"), [("vin", 3.6, 3.5, (3.9, 4.01)), ("temp", 174, 175, (151, 150))]
)
def test_uvlo_and_tsd_have_hysteresis(cause, on, off, back):
    circuit = lit()
    for value, strings in ((on, ALL), (off, []), (back[0], []), (back[1], ALL)):
        circuit.cause(cause, value)
        assert play(circuit, 100).leds.lit() == strings


def test_the_flags_with_en_low_follow_the_reading_or_the_regulator():
    assert low_lines(board()) == []
    assert low_lines(board(flags_en_low="low")) == low_lines(board(ON_REG)) == ["fail1", "fail2"]


@pytest.mark.parametrize(
    ("reading", "gap_ms", "strings"),
    [("latches", 109, ALL), ("latches", 110, []), ("resumes", 110, ALL)],
)
def test_pwm_low_for_32768_clocks_stops_the_ic(reading, gap_ms, strings):
    circuit = play(lit(pwm_low_stop=reading), ("pwm", LOW), gap_ms, ("pwm", HIGH), 100)
    assert circuit.leds.lit() == strings
    assert low_lines(circuit) == []


@pytest.mark.parametrize(
    ("rule", "overrides", "steps"),
    [
        ("pwm_frequency", {}, (*START, ("pwm", pulses(99)))),
        ("pwm_frequency", {}, (*START, ("pwm", pulses(20_100)))),
        ("pwm_high_time", {}, (*START, ("pwm", Wave(5e6, 990)))),
        ("pwm_after_stop", {}, (("en", HIGH), 110, ("pwm", HIGH))),
        ("en_low_time", TOPOLOGIES["boost"], (*START, ("en", LOW), 1.9, ("en", HIGH))),
        ("restart_discharge", {}, (*START, ("en", LOW), 7, ("en", HIGH))),
        ("leden_changed", {}, (*START, ("leden2", HIGH))),
        ("leden_unused", {"leds.strings": 3}, (("en", HIGH),)),
        ("sync_before_en", {}, (*START, ("sync", pulses(300e3)))),
        ("sync_changed", {}, (("sync", pulses(300e3)), *START, ("sync", LOW))),
        ("sync_frequency", {}, (("sync", pulses(361e3)), *START)),
        ("sync_duty", {}, (("sync", pulses(300e3, 0.39)), *START)),
    ],
)
def test_the_referee_names_the_rule(rule, overrides, steps):
    circuit = play(board(overrides), *steps)
    assert [violation.rule for violation in circuit.referee.broken] == [rule]
