"""The simulated BD9489F, with the test in the MCU's place."""

import pytest
from pytest import approx

from backlight_sim.circuit import Circuit
from backlight_sim.clock import MS, US, Clock
from backlight_sim.schematic import Schematic
from backlight_sim.wave import HIGH, LOW, Wave

PARTS = {
    "r_rt": 75e3,  # a clock lasts 5 us
    "r_s": 2.0,
    "c_ss": 100e-9,
    "c_cp": 470e-9,
    "c_reg": 1e-6,
    "c_out": 22e-6,
    "r_ovp_top": 150e3,
    "r_ovp_bottom": 10e3,
    "r_uvlo_top": 170e3,
    "r_uvlo_bottom": 30e3,
    "r_cs": 0.3,
    "l": 100e-6,
}


class Rig(Circuit):
    def __init__(self, stb=3.3, adim=2.88, **options):
        schematic = Schematic(
            "BD9489F",
            {"en": 6, "pwm": 2, "fail": 7},
            PARTS,
            {"vin": 24.0, "stb": stb, "adim": adim},
            {"strings": [1], "series": 12, "vf": 3.25, "current": 0.48},
        )
        super().__init__(schematic, Clock(), **options)

    def wait(self, ms=0, us=0):
        self.clock.advance(round(ms * MS + us * US))

    def pwm(self, duty, hz=200):
        self.drive("pwm", Wave.of(1e9 / hz, duty * 1e9 / hz))

    def start(self, duty=1.0, hz=200, ms=200):
        self.drive("en", HIGH)
        self.wait(ms=1)
        self.pwm(duty, hz)
        self.wait(ms)
        return self

    def outputs(self):
        """The columns of table 2.7: GATE, DIMOUT, SS charged, RT."""
        chip = self.chip
        return chip.converter.switching, chip.dimout, chip.soft_start.progress > 0, chip.rt_volts


RUNNING, LATCHED, UNDERVOLTAGE = (True, 1, True, 2), (False, 0, False, 0), (False, 0, False, 2)


@pytest.mark.parametrize(
    ("cause", "outputs", "after_healing"),
    [
        (("gate_open",), LATCHED, LATCHED),
        (("short", 1), LATCHED, LATCHED),
        (("rt_ground",), (False, 0, True, 0), RUNNING),
        (("rt_high",), (False, 0, True, 5.8), RUNNING),
        (("vin", 17.9), UNDERVOLTAGE, RUNNING),
        (("reg_short",), UNDERVOLTAGE, RUNNING),
        (("vcc", 7.1), UNDERVOLTAGE, RUNNING),
        (("open", 1), LATCHED, LATCHED),
        (("overcurrent",), RUNNING, RUNNING),
        (("switch_short",), LATCHED, LATCHED),
    ],
)
def test_each_protection_acts_and_ends_as_tables_2_6_and_2_7_say(cause, outputs, after_healing):
    rig = Rig().start()
    assert rig.outputs() == RUNNING
    rig.cause(*cause)
    rig.wait(ms=600)
    assert rig.outputs() == outputs
    rig.heal()
    rig.wait(ms=10)
    rig.pwm(0)
    rig.pwm(1)
    rig.wait(ms=200)
    assert rig.outputs() == after_healing


@pytest.mark.parametrize(("adim", "isense"), [(0.7, 0.233), (2, 0.667), (3, 1), (3.3, 1.015)])
def test_isense_is_a_third_of_adim_up_to_the_clamp(adim, isense):
    assert Rig(adim=adim).start().leds.current(1) * 2 == approx(isense, abs=0.001)


@pytest.mark.parametrize(("corner", "ms"), [("min", 406), ("typ", 470), ("max", 548)])
def test_over_boost_latches_after_the_cp_time(corner, ms):
    rig = Rig(corner=corner).start()
    rig.cause("output_short")
    rig.wait(ms=ms - 1)
    assert rig.chip.latched is None
    rig.wait(ms=2)
    assert rig.chip.latched == "over_boost"


@pytest.mark.parametrize(("pulse_us", "latched"), [(19, None), (21, "over_boost")])
def test_over_boost_needs_a_pulse_of_four_clocks(pulse_us, latched):
    rig = Rig().start(pulse_us / 5000)
    rig.cause("output_short")
    rig.wait(ms=1000)
    assert rig.chip.latched == latched


def test_led_ocp_holds_dimout_high_for_four_clocks_after_a_short_pulse():
    rig = Rig().start(1 / 5000, ms=199)
    rig.cause("short", 1, 6)
    rig.wait(ms=1, us=19)
    assert rig.outputs() == (False, 1, True, 2)
    rig.wait(us=2)
    assert rig.chip.latched == "led_ocp"


@pytest.mark.parametrize(
    ("cause", "latched"), [(("vin", 15), "ocp"), (("vcc", 7), None), (("reg_short",), None)]
)
def test_vcc_and_reg58_uvlo_reset_a_latch_and_the_uvlo_pin_does_not(cause, latched):
    rig = Rig().start()
    rig.cause("switch_short")
    rig.wait(ms=1)
    rig.cause(*cause)
    rig.heal()
    assert rig.chip.latched == latched


@pytest.mark.parametrize(("corner", "ms"), [("min", 449), ("typ", 700), ("max", 1286)])
def test_dimout_and_rt_outlast_stb_until_reg58_has_run_down(corner, ms):
    rig = Rig(corner=corner).start(0.5)
    rig.drive("en", LOW)
    rig.wait(ms=ms - 1)
    assert rig.outputs()[:3] == (False, 0.5, False)
    assert rig.level("fail") is False
    rig.wait(ms=2)
    assert rig.outputs() == LATCHED
    assert rig.level("fail") is True


@pytest.mark.parametrize(("stb", "vout"), [(12, 38.4), (3.3, 24)])
def test_a_high_stb_holds_vout_at_the_ovp_pins_next_tenth_of_a_volt_down(stb, vout):
    rig = Rig(stb).start()
    rig.pwm(0)
    rig.wait(ms=5000)
    assert rig.vout == approx(vout)


@pytest.mark.parametrize(("stb", "lit"), [(12, [1]), (3.3, [])])
def test_the_hold_speeds_up_a_start_at_low_duty(stb, lit):
    rig = Rig(stb, readings={"soft_start_boost": "pwm_high"}).start(0.001, ms=130)
    assert rig.leds.lit() == lit


@pytest.mark.parametrize(
    ("board", "hz", "rules"),
    [
        ({}, 90, []),
        ({"stb": 8.5, "adim": 0.2}, 2000, []),
        ({}, 89, ["pwm_frequency"]),
        ({}, 2001, ["pwm_frequency"]),
        ({"adim": 0.19}, 200, ["adim_range"]),
        ({"stb": 7}, 200, ["stb_level"]),
    ],
)
def test_the_referee_keeps_the_operating_ranges(board, hz, rules):
    rig = Rig(**board).start(0.5, hz)
    assert [violation.rule for violation in rig.referee.broken] == rules


def test_the_referee_minds_the_strings_rating():
    rig = Rig()
    rig.leds.rated_amps = 0.4
    assert [violation.rule for violation in rig.start().referee.broken] == ["led_current_rating"]
