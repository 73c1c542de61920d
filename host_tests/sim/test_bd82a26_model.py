"""The simulated BD82A26, with the test in the MCU's place."""

import pytest

from backlight_sim.circuit import Circuit
from backlight_sim.clock import MS, Clock
from backlight_sim.wave import HIGH, LOW, Wave
from backlight_tools import profile

ALL = [1, 2, 3, 4, 5, 6]
PERIOD = 5e6


class Rig(Circuit):
    def __init__(self, overrides=None, **options):
        super().__init__(profile.load("pico-bd82a26", overrides).schematic(), Clock(), **options)

    def wait(self, ms):
        self.clock.advance(round(ms * MS))
        return self

    def pwm(self, high_ns, period_ns=PERIOD):
        self.drive("pwm", Wave.of(period_ns, high_ns))
        return self

    def enable(self):
        self.drive("en", HIGH)
        return self.wait(20)

    def start(self, high_ns=2e6, period_ns=PERIOD):
        return self.enable().pwm(high_ns, period_ns).wait(50)

    @property
    def low(self):
        return [n for n in (1, 2) if self.level(f"fail{n}") is False]

    @property
    def broken(self):
        return [violation.rule for violation in self.referee.broken]


@pytest.mark.parametrize(("corner", "timer_ms"), [("min", 10.5), ("typ", 13.1), ("max", 15.7)])
def test_steady_pwm_starts_after_self_diagnosis_and_one_more_count(corner, timer_ms):
    rig = Rig(corner=corner).pwm(PERIOD)
    rig.drive("en", HIGH)
    assert rig.wait(timer_ms - 0.1).chip.describe() == "self-diagnosis"
    assert rig.wait(timer_ms).chip.describe() == "waiting for PWM"
    assert rig.wait(0.2).chip.describe() == "pre-boost"
    assert rig.wait(10).leds.lit() == ALL


def test_dimsel_waits_for_the_fourth_edge():
    rig = Rig({"chip.dimsel": "25%"}).enable().pwm(1e6)
    assert rig.wait(14.9).chip.describe() == "waiting for PWM"
    assert rig.wait(0.2).chip.describe() == "pre-boost"


@pytest.mark.parametrize(("reading", "low"), [("dips", [1]), ("quiet", [])])
def test_pre_boost_reaches_ovp(reading, low):
    rig = Rig(readings={"pre_boost_fail1": reading}).enable().pwm(500).wait(5)
    assert rig.vout == pytest.approx(37, abs=0.1)
    assert rig.low == low
    assert rig.wait(700).low == []


def test_pwm_low_is_timed_from_the_last_falling_edge():
    rig = Rig(corner="min").start(1e6, 10e6).pwm(0)
    assert rig.wait(1.4).chip.describe() == "running"
    assert "off" in rig.wait(0.2).chip.describe()
    assert rig.wait(5).vout == 12
    assert rig.pwm(1e6, 10e6).wait(10).leds.lit() == ALL


@pytest.mark.parametrize(
    ("pullup", "just_after", "later"), [("mcu", [2], []), ("reg", [2], [1, 2])]
)
def test_fail2_is_low_just_after_en_falls(pullup, just_after, later):
    divider = {"parts.r_fail_bottom": "150k"} if pullup == "reg" else {}
    rig = Rig({"chip.fail_pullup": pullup, **divider}).start()
    rig.drive("en", LOW)
    assert rig.wait(0.1).low == just_after
    assert rig.wait(50).low == later


@pytest.mark.parametrize(
    ("cause", "row", "low", "lit", "latches"),
    [
        (("vin", 2.7), "uvlo", [], [], False),
        (("temp", 175), "thermal_shutdown", [2], [], False),
        (("reg_overheat",), "thermal_shutdown", [], [], False),
        (("temp", 140), "thermal_warning", [1], ALL, False),
        (("overcurrent",), "ocp", [], ALL, False),
        (("runaway",), "ovp", [1], ALL, False),
        (("open", 3), "led_open", [2], [1, 2, 4, 5, 6], True),
        (("ground", 3), "led_open", [2], ALL, True),
        (("short", 3), "led_short", [2], [1, 2, 4, 5, 6], True),
        (("ovp_pin_short",), "scp", [2], [], True),
        (("input_overcurrent",), "input_ocp", [2], [], False),
        (("output_short",), "input_ocp", [2], [], False),
        (("iset_short",), "iset_short", [2], [], False),
    ],
)
def test_a_row_of_the_table(cause, row, low, lit, latches):
    rig = Rig().start()
    rig.cause(*cause)
    rig.wait(40)
    assert row in rig.chip.detected
    assert (rig.low, rig.leds.lit()) == (low, lit)
    rig.heal()
    assert rig.wait(60).low == (low if latches else [])
    assert (rig.leds.lit() != ALL) == latches
    rig.set_vin(0)
    rig.set_vin(12)
    assert (rig.wait(60).low, rig.leds.lit()) == ([], ALL)


@pytest.mark.parametrize("cause", ["ovp_pin_open", "ovp_pin_short"])
def test_self_diagnosis_latches_a_broken_ovp_divider(cause):
    rig = Rig()
    rig.cause(cause)
    rig.start().heal()
    assert (rig.wait(50).low, rig.leds.lit(), rig.chip.detected) == ([1, 2], [], {"ovp_pin"})


def test_the_thermal_warning_has_ten_degrees_of_hysteresis():
    rig = Rig().start()
    for celsius, low in [(139, []), (140, [1]), (131, [1]), (130, [])]:
        rig.set_temperature(celsius)
        assert rig.low == low


@pytest.mark.parametrize(("dimsel", "ms"), [("off", 131), ("12.5%", 16.4), ("50%", 65.5)])
def test_the_short_timer_counts_only_while_current_flows(dimsel, ms):
    rig = Rig({"chip.dimsel": dimsel}).start(PERIOD / 10)
    rig.cause("short", 2)
    assert rig.wait(ms - 1).low == []
    assert rig.wait(2).low == [2]


def clock(hz, duty=0.5):
    return Wave.of(1e9 / hz, duty * 1e9 / hz)


def synced(rig, wave):
    rig.drive("sync", wave)
    rig.start()


def restart_at_once(rig):
    rig.start().drive("en", LOW)
    rig.wait(0.5).drive("en", HIGH)


def burn(rig):
    rig.start().cause("ground", 1)


@pytest.mark.parametrize(
    ("rule", "overrides", "act"),
    [
        ("pwm_frequency", {}, lambda rig: rig.start(5e6, 10.1e6)),
        ("pwm_frequency", {}, lambda rig: rig.start(10e3, 39e3)),
        ("pwm_frequency", {"chip.phase_delay": True}, lambda rig: rig.start(10e3, 99e3)),
        ("pwm_frequency_changed", {}, lambda rig: rig.start().pwm(PERIOD).pwm(2e6, 4e6)),
        ("pwm_high_time", {}, lambda rig: rig.start(499)),
        ("pwm_low_time", {}, lambda rig: rig.start(PERIOD - 499)),
        ("pwm_step", {}, lambda rig: rig.start(2e6).pwm(2e6 + 249)),
        ("dimsel_band", {"chip.dimsel": "12.5%"}, lambda rig: rig.start(625_499)),
        ("dimsel_band", {"chip.dimsel": "25%"}, lambda rig: rig.start(1_249_501)),
        ("dimsel_band", {"chip.dimsel": "50%"}, lambda rig: rig.start(2_500_000)),
        ("discharge_before_start", {}, restart_at_once),
        ("sync_before_en", {}, lambda rig: rig.start().drive("sync", clock(280e3))),
        ("sync_changed", {}, lambda rig: rig.start().drive("sync", HIGH)),
        ("sync_frequency", {}, lambda rig: synced(rig, clock(304e3))),
        ("sync_frequency", {}, lambda rig: synced(rig, clock(241e3))),
        ("sync_duty", {}, lambda rig: synced(rig, clock(280e3, 0.39))),
        ("grounded_cathode", {}, burn),
        (None, {"faults.keep_running": True}, burn),
        (None, {}, lambda rig: rig.start(500).pwm(750).pwm(PERIOD - 500)),
        (None, {}, lambda rig: rig.start().pwm(100).wait(5).pwm(2e6)),
        (None, {"chip.dimsel": "12.5%"}, lambda rig: rig.start(625e3 + 500).pwm(625e3 - 500)),
    ],
)
def test_the_referee(rule, overrides, act):
    rig = Rig(overrides)
    act(rig)
    assert rig.wait(60).broken == ([rule] if rule else [])
