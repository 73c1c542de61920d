"""The simulated BD83A04, with the test in the MCU's place."""

import pytest

from backlight_sim.chips.bd83a04 import BD83A04
from backlight_sim.circuit import Circuit
from backlight_sim.clock import MS, Clock
from backlight_sim.wave import HIGH, LOW, Wave
from backlight_tools import profile

ALL = [1, 2, 3, 4]


def pulses(hz, duty=0.5):
    return Wave.of(1e9 / hz, duty * 1e9 / hz)


def wait(rig, ms):
    rig.clock.advance(round(ms * MS))


def board(overrides=None, **options):
    rig = Circuit(profile.load("pico-bd83a04", overrides).schematic(), Clock(), **options)
    rig.drive("adim", pulses(20e3, 1.2 / 3.3))
    wait(rig, 50)
    return rig


def running(overrides=None, pwm=HIGH, sync=LOW, **options):
    rig = board(overrides, **options)
    rig.drive("sync", sync)
    rig.drive("en", HIGH)
    rig.drive("pwm", pwm)
    wait(rig, 60)
    return rig


def edges_ms(rig, since_ns):
    edges = rig.trace.of("level", "fail")
    return [(edge.time_ns - since_ns) / MS for edge in edges if edge.time_ns >= since_ns]


@pytest.mark.parametrize(("corner", "ms"), [("min", 5.34), ("typ", 7.12), ("max", 8.9)])
def test_self_diagnosis_pulls_fail_low_and_pre_boost_comes_before_light(corner, ms):
    rig = board(corner=corner)
    began = rig.clock.now
    rig.drive("en", HIGH)
    rig.drive("pwm", HIGH)
    wait(rig, 2 * ms - 0.01)
    assert edges_ms(rig, began) == pytest.approx([0, ms])
    assert rig.leds.lit() == []
    wait(rig, 0.02)
    assert rig.leds.lit() == ALL


def test_vout_settles_at_the_strings_plus_the_control_voltage():
    rig = running()
    assert rig.vout == pytest.approx(8 * 3.2 + 0.76, abs=0.01)
    assert rig.leds.current(1) == pytest.approx(0.08)


@pytest.mark.parametrize(("low_ms", "lit"), [(28, ALL), (29, [])])
def test_pre_boost_repeats_after_a_long_pwm_low(low_ms, lit):
    rig = running()
    rig.drive("pwm", LOW)
    wait(rig, low_ms)
    rig.drive("pwm", HIGH)
    assert rig.leds.lit() == lit
    wait(rig, 7.2)
    assert rig.leds.lit() == ALL


def test_adim_is_clamped_at_1_21_volts():
    rig = running()
    rig.drive("adim", HIGH)
    wait(rig, 50)
    assert rig.leds.current(1) == pytest.approx(1.21 / 15)


def test_the_short_counter_runs_only_while_pwm_is_high():
    rig = running()
    rig.drive("pwm", pulses(200, 0.1))
    began = rig.clock.now
    rig.cause("short", 2)
    wait(rig, 100)
    assert edges_ms(rig, began) == pytest.approx([35.6])


@pytest.mark.parametrize(("us", "lit"), [(19, ALL), (20, [1, 3, 4])])
def test_a_short_needs_pulses_of_20_us(us, lit):
    rig = running()
    rig.drive("pwm", Wave(100e3, us * 1e3))
    rig.cause("short", 2)
    wait(rig, 100)
    assert rig.leds.lit() == lit


@pytest.mark.parametrize(("reading", "edges"), [("pulsed", [0.01, 3.57, 3.58]), ("held", [0.01])])
def test_ocph_tries_again_every_3_56_ms_and_ends_in_a_self_diagnosis(reading, edges):
    rig = running(readings={"ocph_flag": reading})
    began = rig.clock.now
    rig.cause("input_overcurrent")
    wait(rig, 5)
    assert edges_ms(rig, began) == pytest.approx(edges)
    rig.heal()
    wait(rig, 30)
    assert edges_ms(rig, began)[-1] == pytest.approx(3.58 + 3.56 + 7.12)
    assert rig.leds.lit() == ALL


@pytest.mark.parametrize(("reading", "cause"), [("pwm_high", "led_open"), ("always", "scp")])
def test_an_open_string_at_low_duty_races_the_scp_counter(reading, cause):
    rig = running(readings={"cathode_scp_counts": reading})
    rig.drive("pwm", pulses(200, 0.05))
    rig.cause("open", 1)
    wait(rig, 100)
    assert rig.chip.detected == {cause}


@pytest.mark.parametrize("release", ["en", "uvlo"])
def test_a_latch_outlasts_its_cause_until_en_or_uvlo(release):
    rig = running()
    rig.cause("open", 4)
    wait(rig, 10)
    rig.heal()
    wait(rig, 50)
    assert (rig.level("fail"), rig.leds.lit()) == (False, [1, 2, 3])
    if release == "en":
        rig.drive("en", LOW)
    else:
        rig.cause("vin", 4.0)
    rig.heal()
    rig.drive("en", HIGH)
    wait(rig, 30)
    assert (rig.level("fail"), rig.leds.lit()) == (True, ALL)


@pytest.mark.parametrize(
    ("name", "steps"), [("vin", (4.15, 4.05, 4.2, 4.3)), ("temp", (174, 175, 151, 149))]
)
def test_uvlo_and_thermal_shutdown_have_hysteresis(name, steps):
    rig = running()
    stopped = []
    for value in steps:
        rig.cause(name, value)
        stopped.append(bool(rig.chip.detected))
    assert stopped == [False, True, True, False]


SYNC = pulses(340e3)
MISDEEDS = [
    ("sync_before_en", {}, "sync", SYNC),
    ("sync_changed", {}, "sync", HIGH),
    ("sync_changed", {"sync": SYNC}, "sync", LOW),
    ("sync_changed", {"sync": SYNC}, "sync", pulses(350e3)),
    ("sync_frequency", {"sync": pulses(380e3)}, "pwm", HIGH),
    ("sync_duty", {"sync": pulses(340e3, 0.39)}, "pwm", HIGH),
    ("pwm_frequency", {}, "pwm", pulses(99)),
    ("pwm_frequency", {}, "pwm", pulses(25.1e3)),
    ("pwm_high_time", {}, "pwm", Wave(5e6, 499)),
    ("pwm_low_time", {}, "pwm", Wave(5e6, 5e6 - 499)),
    ("adim_range", {}, "adim", pulses(20e3, 0.39 / 3.3)),
    (
        "led_current_range",
        {"overrides": {"parts.r_iset": "30k", "leds.current": "40mA"}},
        "adim",
        pulses(20e3, 0.55 / 3.3),
    ),
    ("led_current_rating", {"overrides": {"leds.current": "60mA"}}, "pwm", HIGH),
]


@pytest.mark.parametrize(("rule", "setup", "role", "wave"), MISDEEDS)
def test_the_referee_names_a_misdeed(rule, setup, role, wave):
    rig = running(**setup)
    rig.drive(role, wave)
    wait(rig, 50)
    assert [violation.rule for violation in rig.referee.broken] == [rule]


@pytest.mark.parametrize(("waived", "broken"), [(False, ["grounded_cathode"]), (True, [])])
def test_a_flagged_grounded_cathode_may_burn_for_50_ms(waived, broken):
    rig = running({"faults.keep_running": waived})
    rig.cause("ground", 1)
    wait(rig, 49)
    assert rig.referee.broken == []
    wait(rig, 5)
    assert [violation.rule for violation in rig.referee.broken] == broken


def test_every_rule_is_tripped_above():
    tripped = {"grounded_cathode", *(misdeed[0] for misdeed in MISDEEDS)}
    assert tripped == {rule.name for rule in BD83A04.RULES}
