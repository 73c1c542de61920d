"""Registers, start-up and the converter of a healthy BD9423."""

import pytest
from pytest import approx

from backlight_sim.bus import Nack
from backlight_sim.wave import HIGH, LOW
from support.bd9423_rig import ALL, PINS, Rig


def test_registers_read_back_without_their_unused_bits():
    rig = Rig()
    assert rig.read(0, 9) == bytes(9)
    rig.write(0, *[0xFE] * 9)
    assert rig.read(0, 9) == bytes.fromhex("02 3E FE FE FE 3E FE 3E 3E")


def test_only_address_46h_answers():
    with pytest.raises(Nack, match="23h"):
        Rig().bus("sda").write(0x23, b"\0", 100_000)


@pytest.mark.parametrize(("code", "amps"), [(0x00, 0.1), (0x08, 0.075), (0x0F, 0.053)])
def test_current_is_adim_times_gain_over_rs(code, amps):
    rig = Rig().start(0.25, {0x03: code})
    assert (rig.leds.peak_current(3), rig.leds.current(3)) == approx((amps, amps / 4))
    assert rig.luminance() == approx(amps / 0.4)
    assert rig.leds.pin_voltage(3) == approx(0.8)


def test_too_low_an_led_lv_starves_the_sinks():
    assert Rig().start(registers={0x08: 0x0F}).leds.peak_current(1) < 0.05


def test_adim_follows_its_rc_filter():
    rig = Rig().start(1)
    rig.pulse("adim", 0.2, 20_000)
    rig.wait(ms=4.7)
    assert rig.chip.adim_volts == approx(0.5 + 0.5 / 2.718, rel=0.01)


def test_leddis_waits_for_pwm_low():
    rig = Rig().start(1)
    rig.write(0x01, 0x01)
    rig.wait(ms=100)
    assert rig.leds.lit() == ALL
    rig.pwm(0.5)
    rig.wait(us=2499)
    assert rig.leds.lit() == ALL
    rig.wait(us=1)
    assert rig.leds.lit() == ALL[1:]


def test_ledphase_waits_for_the_next_rise():
    rig = Rig().start()
    rig.wait(ms=1)
    rig.write(0x02, 3)
    rig.wait(us=3999)
    assert rig.chip.driver.registers.phases == 1
    rig.wait(us=1)
    assert rig.chip.driver.registers.phases == 3


@pytest.mark.parametrize("duty", [0.0002, 1])
@pytest.mark.parametrize(("corner", "ss_ms"), [("min", 101.3), ("typ", 133.3), ("max", 186.6)])
def test_soft_start_begins_with_pwm_and_reaches_regulation(duty, corner, ss_ms):
    rig = Rig(corner=corner).enable()
    rig.wait(ms=500)
    rig.pwm(duty)
    rig.wait(ms=ss_ms * 0.19)
    assert (rig.vout, rig.leds.lit()) == (24, [])
    rig.wait(ms=ss_ms * 0.81)
    assert (rig.vout, rig.chip.describe()) == (approx(58.4), "soft start")
    rig.wait(ms=0.1)
    assert rig.chip.describe() == "running"
    assert rig.clock.next_due() is None
    rig.referee.check()


@pytest.mark.parametrize(("trigger", "lit"), [("edge", []), ("level", ALL)])
def test_pwm_already_high_at_stb_is_read_two_ways(trigger, lit):
    rig = Rig(readings={"soft_start_trigger": trigger})
    rig.drive("pwm", HIGH)
    rig.enable().wait(ms=200)
    assert rig.leds.lit() == lit


def test_vout_lingers_and_lights_the_strings_at_a_quick_restart():
    rig = Rig().start()
    rig.stop()
    rig.wait(ms=200)
    assert rig.vout == approx(58.4 * 0.970, rel=0.002)  # 300 kOhm x 22 uF = 6.6 s
    rig.drive("en", HIGH)
    rig.pwm(0.5)
    assert rig.leds.lit() == ALL
    rig.stop()
    rig.wait(ms=10_000)
    assert (rig.vout, rig.clock.next_due()) == (24, None)


@pytest.mark.parametrize(("duty", "volts"), [(0.5, 58.4), (0.001, 63.7)])
def test_vout_falls_slowly_at_low_duty(duty, volts):
    rig = Rig().start()
    rig.cause("runaway")
    rig.wait(ms=10)
    rig.pwm(duty)
    rig.heal()
    rig.wait(ms=100)
    assert rig.vout == approx(volts, abs=0.1)


def test_the_string_with_the_highest_vf_sets_vout():
    rig = Rig().start()
    rig.leds.set_vf(2, 3.3)
    rig.wait(ms=10)
    assert (rig.leds.pin_voltage(2), rig.leds.pin_voltage(1)) == approx((0.8, 2.6))


def test_a_dvdd_dip_silently_restores_the_defaults():
    rig = Rig().start(registers={0x03: 0x0F})
    rig.cause("dvdd_dip")
    with pytest.raises(Nack):
        rig.read(0)
    rig.wait(ms=10)
    assert rig.read(0, 9) == bytes(9)
    assert (rig.leds.peak_current(1), rig.failing) == (approx(0.1), False)


def test_dvdd_en_powers_the_registers():
    rig = Rig(pins=PINS | {"dvdd_en": 8})
    for _ in range(2):
        with pytest.raises(Nack):
            rig.read(4)
        rig.drive("dvdd_en", HIGH)
        rig.wait(ms=1)
        assert rig.read(4) == b"\0"
        rig.write(4, 0xA9)
        rig.drive("dvdd_en", LOW)
    rig.referee.check()


@pytest.mark.parametrize(("leddis", "failing"), [(0x00, True), (0x34, False)])
def test_an_empty_channel_is_open_unless_disabled(leddis, failing):
    rig = Rig(leds={"strings": [1, 2, 4]}).start(registers={0x01: leddis})
    rig.wait(ms=100)
    assert rig.failing == failing


def test_a_slave_by_register_does_not_boost():
    assert Rig().start(registers={0x05: 0x30}).vout == 24


def test_standalone_runs_on_its_pins_and_resets_through_fail_rst():
    pins = {"en": 6, "pwm": 2, "fail": 7, "fail_rst": 8}
    supply = {"adim": 1.0, "lsp": 1.8, "led_lv": 0.8}
    rig = Rig(pins=pins, supply=supply, leds={"strings": [1, 2, 3]}).start()
    rig.leds.short(2)
    rig.wait(ms=110)
    assert (rig.failing, rig.leds.lit()) == (True, [1, 3])
    rig.drive("fail_rst", HIGH)
    assert (rig.failing, rig.leds.lit()) == (False, [1, 2, 3])
    rig.referee.check()
