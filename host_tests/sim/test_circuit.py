"""What the circuit offers whatever the IC."""

import dataclasses
import math

import pytest
from pytest import approx

from backlight_sim.bus import BusTimeout, Nack, Transfer
from backlight_sim.circuit import Circuit
from backlight_sim.clock import MS, US, Clock
from backlight_sim.referee import Referee, Rule
from backlight_sim.timing import Agenda, Countdown
from backlight_sim.wave import HIGH, LOW, Wave
from support.bd9423_rig import Rig


def test_unknown_parts_corners_and_readings_are_refused():
    with pytest.raises(ValueError, match="no simulation of 'LM317'"):
        Circuit(dataclasses.replace(Rig().schematic, part="LM317"), Clock())
    with pytest.raises(ValueError, match="min, typ, max"):
        Rig(corner="slow")
    with pytest.raises(ValueError, match="this IC has phase_slots"):
        Rig(readings={"slots": "fixed"})
    with pytest.raises(ValueError, match="fixed or packed"):
        Rig(readings={"phase_slots": "loose"})


@pytest.mark.parametrize(
    ("cause", "message"),
    [
        (("open", 7), "no string 7"),
        (("open",), "usage: open STRING"),
        (("short", 1, 19), "1 to 18"),
        (("short", 1, 0), "1 to 18"),
        (("vin", -1), "0 to 1000 V"),
        (("vin", math.nan), "0 to 1000 V"),
        (("fail_glitch", 0), "1 ns or more"),
        (("dvdd_dip", math.inf), "1 ns or more"),
        (("bus_nack", 0), "1 or more"),
        (("temp", 150), "unknown cause 'temp'"),
    ],
)
def test_a_bad_cause_is_explained_and_changes_nothing(cause, message):
    rig = Rig().start()
    before = rig.show()
    with pytest.raises(ValueError, match=message):
        rig.cause(*cause)
    rig.wait(ms=200)
    assert rig.show() == before


def test_a_released_pin_is_pulled_to_its_idle_level():
    rig = Rig().start()
    rig.drive("en", None)
    rig.drive("sda", None)
    assert (rig.driven("en"), rig.leds.lit(), rig.level("sda")) == (LOW, [], True)


def test_watchers_see_both_edges_of_a_glitch():
    rig = Rig()
    seen = []
    rig.watch(lambda role: seen.append((rig.clock.now, role, rig.level(role))))
    rig.cause("fail_glitch", 5e-6)
    rig.wait(ms=1)
    assert seen == [(0, "fail", False), (5 * US, "fail", True)]


def test_a_watcher_may_drive_pins():
    rig = Rig().start()
    rig.watch(lambda role: rig.stop())
    rig.leds.short(1)
    rig.wait(ms=110)
    assert [entry.value for entry in rig.trace.of("level", "fail")] == [False, True]


def test_a_cut_fail_wire_floats_whatever_the_ic_says():
    rig = Rig().start()
    rig.cause("fail_cut")
    rig.set_vin(10)
    assert rig.level("fail") is None
    rig.heal()
    assert rig.level("fail") is True


def test_bus_faults_lose_transfers():
    rig = Rig()
    rig.cause("bus_nack")
    with pytest.raises(Nack):
        rig.write(4, 0xA9)
    assert rig.read(4) == b"\0"
    rig.cause("bus_stuck")
    with pytest.raises(BusTimeout):
        rig.read(4)
    assert rig.level("sda") is False
    rig.heal()
    assert rig.read(4) == b"\0"


def test_the_trace_keeps_order_and_analog_values_only_on_request():
    rig = Rig().start()
    assert [entry.name for entry in rig.trace.entries] == ["adim", "sda", "sda", "en", "pwm"]
    assert rig.trace.of("i2c")[0].value == Transfer("write", 0x46, b"\x04\xa9", True)
    rig.trace.analog = True
    rig.drive("pwm", HIGH)
    assert rig.trace.of("vout")[-1].value == approx(58.4)
    assert rig.trace.of("current", "6")[-1].value == approx(0.1)


def test_a_fade_schedules_no_events():
    rig = Rig().start()
    for step in range(1, 101):
        rig.pwm(step / 100)
        assert rig.clock.next_due() is None
        rig.wait(ms=2)


def test_show_names_what_was_done_to_a_string():
    rig = Rig().start()
    rig.leds.short(2, 3)
    assert rig.show()[3].endswith("pin 10.4 V, 3 LEDs shorted")


def test_a_gated_countdown_counts_only_its_share_of_time():
    clock = Clock()
    agenda = Agenda(clock)
    timer = Countdown(agenda)
    timer.run(True, MS, rate=0.1)
    assert agenda.due == 10 * MS
    clock.advance(5 * MS)
    timer.run(True, MS, rate=0)
    clock.advance(100 * MS)
    assert not timer.run(True, MS)
    clock.advance(MS // 2)
    assert timer.run(True, MS)


def test_a_lasting_state_is_recorded_each_time_it_turns_wrong():
    referee = Referee(Clock(), [Rule("pulse", "1", "1 us or more")])
    for high_ns in 999, 500, 1000, 0, 998:
        referee.high_time("pulse", True, Wave.of(5000, high_ns), 1000)
    assert [violation.detail[:3] for violation in referee.broken] == ["999", "998"]
