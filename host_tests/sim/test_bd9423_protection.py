"""Sections 3.2 and 3.3, row by row, and what blinds or fools them."""

import pytest
from pytest import approx

from backlight_sim.wave import HIGH, LOW
from support.bd9423_rig import ALL, Rig

both_modes = pytest.mark.parametrize("mode", ["latch", "one-shot"])
SHORT_AT_15V = {0x04: 0xAF}  # so that OVP does not make healthy strings look shorted
STRETCH_MS = 100 + 1027 * 0.005


@both_modes
def test_stb_low_stops_everything_and_releases_fail(mode):
    rig = Rig(mode).start()
    rig.leds.short(2)
    rig.wait(ms=110)
    assert rig.failing
    rig.drive("en", LOW)
    assert (rig.failing, rig.leds.lit(), rig.chip.switching) == (False, [], False)
    assert rig.chip.detected == set()
    rig.drive("en", HIGH)
    assert rig.chip.describe() == "waiting for PWM"
    rig.wait(ms=130)
    assert not rig.failing
    assert rig.leds.lit() == ALL


@pytest.mark.parametrize("cause", ["open", "short"])
def test_latch_mode_stops_the_one_channel_after_the_cp_time(cause):
    rig = Rig().start(1, SHORT_AT_15V)
    rig.cause(cause, *{"open": (4,), "short": (4, 6)}[cause])
    rig.wait(ms=99.9)
    assert not rig.failing
    assert f"led_{cause}" in rig.chip.detected
    rig.wait(ms=0.2)
    assert rig.failing
    rig.heal()
    rig.wait(ms=500)
    assert rig.failing
    assert rig.leds.lit() == [1, 2, 3, 5, 6]
    assert rig.vout == approx(58.4)


@pytest.mark.parametrize(("corner", "cp_ms"), [("min", 88.18), ("typ", 100), ("max", 114.44)])
@pytest.mark.parametrize(("code", "factor"), [(0x00, 1), (0x40, 2), (0x80, 0.5), (0xC0, 0.25)])
def test_the_cp_time_follows_corner_and_cpadj(corner, cp_ms, code, factor):
    rig = Rig(corner=corner).start(1, {0x03: code})
    rig.cause("output_short")
    rig.wait(ms=cp_ms * factor - 0.1)
    assert not rig.failing
    rig.wait(ms=0.2)
    assert rig.failing


def test_a_fault_that_goes_away_discharges_cp():
    rig = Rig().start()
    for _ in range(3):
        rig.leds.short(1)
        rig.wait(ms=80)
        rig.heal()
        rig.wait(ms=10)
    assert not rig.failing


def test_cp_goes_on_charging_once_pwm_stops():
    rig = Rig().start()
    rig.leds.short(1)
    rig.wait(ms=10)
    rig.drive("pwm", LOW)
    rig.wait(ms=100)
    assert rig.failing


@pytest.mark.parametrize("cause", ["open", "short"])
def test_one_shot_mode_flags_at_once_stops_nothing_and_recovers(cause):
    rig = Rig("one-shot").start(1)
    rig.cause(cause, 4)
    rig.wait(us=34)
    assert not rig.failing
    rig.wait(us=2)
    assert rig.failing
    rig.wait(ms=300)
    rig.heal()
    assert rig.leds.lit() == ALL
    assert rig.chip.describe().startswith("running")
    rig.wait(ms=STRETCH_MS - 0.1)
    assert rig.failing
    rig.wait(ms=0.3)
    assert not rig.failing


@both_modes
@pytest.mark.parametrize(
    ("options", "trips", "between", "releases"),
    [
        ({}, 17.9, 19.4, 19.6),
        ({"parts": {"r_uvlo_top": 50e3, "r_uvlo_bottom": 10e3}}, 13.7, 14.9, 15.1),
        ({"parts": {"r_uvlo_top": 10e3, "r_uvlo_bottom": 10e3}}, 7.1, 7.4, 7.6),  # VCC is first
    ],
)
def test_uvlo_stops_the_ic_flags_and_restarts_softly(mode, options, trips, between, releases):
    rig = Rig(mode, **options).start()
    rig.set_vin(between)
    assert not rig.failing
    for volts in trips, between:
        rig.set_vin(volts)
        assert (rig.failing, rig.leds.lit(), rig.chip.switching) == (True, [], False)
    rig.set_vin(releases)
    rig.wait(ms=10)
    assert not rig.failing
    assert rig.chip.describe() == "soft start"


def test_uvlo_is_silent_in_standby_and_without_vcc():
    rig = Rig()
    rig.set_vin(10)
    assert not rig.failing
    assert rig.enable().failing
    rig.set_vin(2)
    assert not rig.failing
    separate = Rig(supply={"vcc": 12.0}).enable()
    separate.set_vin(0)
    assert separate.failing


def test_uvlo_clears_a_latch():
    rig = Rig().start()
    rig.leds.short(3)
    rig.wait(ms=110)
    rig.set_vin(10)
    rig.heal()
    assert (rig.failing, rig.leds.lit()) == (False, ALL)


@both_modes
def test_ovp_caps_vout_and_shows_only_in_one_shot_mode(mode):
    rig = Rig(mode).start()
    rig.cause("runaway")
    rig.wait(ms=300)
    assert rig.vout == approx(67.5)
    assert (rig.chip.detected, rig.chip.switching, rig.leds.lit()) == ({"ovp"}, False, ALL)
    assert rig.failing == (mode == "one-shot")
    assert rig.clock.next_due() is None
    rig.heal()
    rig.wait(us=100)  # 1.5 V of hysteresis takes 110 us at 300 mA from 22 uF
    assert rig.chip.detected == {"ovp"}
    rig.wait(us=20)
    assert (rig.chip.detected, rig.failing) == (set(), False)


@pytest.mark.parametrize("duty", [0, 0.5])
def test_scp_latches_every_channel_even_with_pwm_low(duty):
    rig = Rig().start()
    rig.pwm(duty)
    rig.cause("output_short")
    assert (rig.vout, rig.chip.switching, rig.failing) == (0, False, False)
    rig.wait(ms=101)
    rig.heal()
    rig.pwm(0.5)
    rig.wait(ms=300)
    assert (rig.failing, rig.leds.lit(), rig.vout) == (True, [], 24)
    assert rig.chip.describe() == "stopped; latched off 1, 2, 3, 4, 5, 6"


def test_scp_in_one_shot_mode_flags_and_lets_the_light_return():
    rig = Rig("one-shot").start()
    rig.drive("pwm", LOW)
    rig.cause("output_short")
    rig.wait(us=20)
    assert (rig.failing, rig.chip.switching) == (True, False)
    rig.wait(ms=300)
    rig.heal()
    rig.pwm(0.5)
    rig.wait(ms=120)
    assert (rig.failing, rig.leds.lit()) == (False, ALL)


@both_modes
def test_ocp_never_shows(mode):
    rig = Rig(mode).start()
    rig.cause("overcurrent")
    rig.wait(ms=500)
    assert (rig.chip.detected, rig.failing, rig.leds.lit()) == ({"ocp"}, False, ALL)


@pytest.mark.parametrize(
    ("cause", "masks", "others"),
    [
        (("open", 2), (0x02, 0x3F), (0x3D, 0x3F)),
        (("short", 2), (0x00, 0x02), (0x3F, 0x3D)),
        (("output_short",), (0xBF, 0x00), (0x7F, 0x3F)),
    ],
)
def test_a_mask_hides_its_own_fault_only(cause, masks, others):
    rig = Rig().start()
    rig.write(0x06, *masks)
    rig.cause(*cause)
    rig.wait(ms=300)
    assert not rig.failing
    rig.write(0x06, *others)
    rig.wait(ms=110)
    assert rig.failing


def test_with_ovp_masked_vout_runs_to_the_duty_limit():
    rig = Rig("one-shot").start(registers={0x06: 0x40})
    rig.cause("runaway")
    rig.wait(ms=50)
    assert (rig.vout, rig.failing) == (approx(24 / 0.11), False)


@both_modes
def test_failsorst_clears_and_masks_for_as_long_as_it_is_set(mode):
    rig = Rig(mode).start()
    rig.leds.short(5)
    rig.wait(ms=110)
    rig.write(0x00, 0x02)
    assert (rig.failing, rig.leds.lit()) == (False, ALL)
    rig.wait(ms=500)
    assert not rig.failing
    rig.write(0x00, 0x00)
    rig.wait(ms=110)
    assert rig.failing


@pytest.mark.parametrize("cause", [("vin", 10), ("runaway",)])
def test_failsorst_hides_neither_uvlo_nor_ovp(cause):
    rig = Rig("one-shot").start(registers={0x00: 0x02})
    rig.cause(*cause)
    rig.wait(ms=5)
    assert rig.failing


def test_nothing_is_detected_during_soft_start():
    rig = Rig("one-shot").enable()
    rig.leds.short(1)
    rig.pwm(1)
    rig.wait(ms=133)
    assert not rig.failing
    rig.wait(ms=1)
    assert rig.failing


@pytest.mark.parametrize(("high_us", "seen"), [(19, False), (21, True)])
def test_detection_needs_a_pulse_of_four_clocks(high_us, seen):
    rig = Rig().start(high_us / 5000)
    rig.leds.open(1)
    rig.wait(ms=500)
    assert rig.failing == seen


@pytest.mark.parametrize(
    ("duty", "registers", "slots", "seen"),
    [
        (1, {0x01: 0x3E}, "fixed", False),  # alone
        (0.17, {0x02: 6}, "fixed", False),  # 17 us of overlap with its neighbours
        (0.172, {0x02: 6}, "fixed", True),
        (0.05, {0x02: 3}, "fixed", True),  # string 4 shares its slot
        (0.05, {0x02: 2, 0x01: 0x3A}, "fixed", True),  # strings 1 and 3
        (0.05, {0x02: 2, 0x01: 0x3A}, "packed", False),
    ],
)
def test_a_short_needs_another_channel_on_at_the_same_time(duty, registers, slots, seen):
    rig = Rig(readings={"phase_slots": slots}).start(duty, registers)
    rig.leds.short(1)
    rig.wait(ms=500)
    assert rig.failing == seen


def test_too_few_shorted_leds_go_unseen():
    rig = Rig().start()
    rig.leds.short(1, 2)
    rig.wait(ms=500)
    assert (rig.leds.pin_voltage(1), rig.failing) == (approx(7.2), False)


def test_an_open_string_makes_the_healthy_ones_look_shorted():
    rig = Rig().start()
    rig.leds.open(4)
    rig.wait(ms=50)
    assert (rig.vout, rig.leds.pin_voltage(1)) == approx((67.5, 9.9))
    rig.wait(ms=60)
    assert rig.chip.describe().endswith("latched off 1, 2, 3, 4, 5, 6")
    assert not rig.chip.switching


def test_a_grounded_cathode_looks_open_and_burns_on_after_its_latch():
    rig = Rig().start(0.1, SHORT_AT_15V)
    rig.leds.ground(2)
    rig.wait(ms=50)
    assert "led_open" in rig.chip.detected
    assert rig.leds.current(2) > 0.2
    rig.wait(ms=100)
    assert rig.failing
    assert rig.leds.current(2) > 0.1
    rig.stop()
    rig.wait(ms=100)
    assert rig.leds.lit() == []
