"""Each rule has a way to break it, which breaks no other."""

import pytest

from backlight_sim.referee import RuleBroken
from backlight_sim.wave import HIGH
from support.bd9423_rig import PAIR, PINS, Rig

SWITCHED = {"pins": PINS | {"dvdd_en": 8}}
DC_ADIM = {role: gpio for role, gpio in PINS.items() if role != "adim"}
DVDD_ON = ("drive", "dvdd_en", HIGH)
START = ("start",)
LOW_GAIN_MASTER = ("start", 0.5, {0x03: 0x0F}, {0x03: 0x00})

# rule, how the board differs, what the MCU does
OFFENCES = [
    ("i2c_after_dvdd", SWITCHED, [DVDD_ON, ("wait", 0.9), ("write", 0)]),
    ("stb_after_dvdd", SWITCHED, [("drive", "en", HIGH)]),
    ("configure_before_stb", {}, [("drive", "en", HIGH)]),
    (
        "configure_before_stb",
        {},
        [("write", 4, 0xA9), ("cause", "dvdd_dip"), ("wait", 5), ("drive", "en", HIGH)],
    ),
    ("master_slave", PAIR, [("enable", None, {0x05: 0x10})]),
    ("master_slave", PAIR, [("enable", None, {0x05: 0x20})]),
    ("master_slave", PAIR, [("enable", {0x05: 0x30}, {0x05: 0x30})]),
    ("master_slave", PAIR, [("enable", {0x05: 0x00}, {0x05: 0x30})]),
    (
        "led_current_rating",
        PAIR | {"leds": {"strings": [1, 7], "current": 0.06}},
        [LOW_GAIN_MASTER],
    ),
    ("class_a_with_stb", {}, [START, ("write", 0x04, 0xA8)]),
    ("register_range", {}, [("write", 0x08, 0, 0)]),
    ("register_range", {}, [("read", 0x09)]),
    ("soft_off_undefined", {}, [("write", 0x05, 0x03)]),
    ("switching_frequency", {"parts": {"r_rt": 150e3}}, [("enable", {0x02: 0x08})]),
    ("switching_frequency", {"parts": {"r_rt": 50e3}}, [("enable", {0x02: 0xF8})]),
    ("pwm_frequency", {}, [START, ("pwm", 0.5, 99)]),
    ("pwm_frequency", {}, [START, ("pwm", 0.5, 25_100)]),
    ("pwm_frequency", {}, [("start", 0.5, {0x02: 2}), ("pwm", 0.5, 20_100)]),
    ("pwm_low_time", {}, [START, ("pwm", 0.9969, 20_000)]),
    ("adim_p_duty", {}, [START, ("pulse", "adim", 0.079, 20_000)]),
    ("adim_p_frequency", {}, [START, ("pulse", "adim", 0.4, 20_100)]),
    ("adim_range", {"pins": DC_ADIM, "supply": {"adim": 0.19}}, [START]),
    ("led_current_limit", {"parts": {"r_s": 0.49}, "leds": {"current": 0.4}}, [START]),
    ("led_current_rating", {}, [START, ("pulse", "adim", 0.45, 20_000), ("wait", 30)]),
    ("fail_rst_with_dvdd", {"pins": PINS | {"fail_rst": 8}}, [("drive", "fail_rst", HIGH)]),
    ("protection_masked", {}, [START, ("write", 0x06, 0x40)]),
    ("protection_masked", {}, [START, ("write", 0x06, 0x80)]),
    ("one_shot_ignored", {"mode": "one-shot"}, [START, ("cause", "short", 1), ("wait", 51)]),
    ("scl_rate", {}, [("fast_write",)]),
]


class Offender(Rig):
    def fast_write(self):
        self.write(0, hz=401_000)


@pytest.mark.parametrize(("rule", "board", "steps"), OFFENCES, ids=[row[0] for row in OFFENCES])
def test_an_offence_is_recorded_once(rule, board, steps):
    rig = Offender(**board)
    for action, *args in steps:
        assert rig.broken == []
        getattr(rig, action)(*args)
    rig.settle()
    assert rig.broken == [rule]
    with pytest.raises(RuleBroken, match=rf"{rule} \(section \d"):
        rig.referee.check()


def test_every_rule_has_an_offence():
    assert {row[0] for row in OFFENCES} == set(Rig().referee.rules)


def test_the_limits_themselves_are_allowed():
    rig = Rig().start()
    for duty, hz in (0.5, 100), (0.5, 25_000), (0.9968, 20_000), (1, 200):
        rig.pwm(duty, hz)
    for duty in 0.08, 0.44:
        rig.pulse("adim", duty, 20_000)
        rig.wait(ms=60)
    rig.write(0x04, 0xA9)  # class (A), but unchanged
    rig.write(0x05, 0x0A, 0x3F, 0x3F)
    assert rig.broken == []


def test_the_mcu_gets_half_a_second_to_notice_a_dvdd_dip():
    rig = Rig(leds={"current": 0.053}).start(registers={0x03: 0x0F, 0x04: 0})
    rig.cause("dvdd_dip", 1e-3)
    rig.wait(ms=500)
    assert rig.broken == []
    rig.wait(ms=2)
    assert rig.broken == ["led_current_rating"]


def test_stopping_in_time_satisfies_one_shot_mode():
    rig = Rig("one-shot").start()
    rig.leds.open(1)
    rig.wait(ms=49)
    rig.pwm(0)
    rig.wait(ms=500)
    assert (rig.failing, rig.broken) == (True, [])
