"""A master and a slave (section 3.4), and a DVDD that the MCU switches."""

import pytest
from pytest import approx

from backlight_sim.bus import BusTimeout, Nack
from backlight_sim.wave import HIGH
from support.bd9423_rig import PAIR, PINS, Rig

TWELVE = list(range(1, 13))


def test_one_converter_serves_the_highest_string_of_either_ic():
    rig = Rig(**PAIR).start()
    assert (rig.leds.lit(), rig.vout) == (TWELVE, approx(58.4))
    rig.leds.set_vf(9, 3.3)
    rig.wait(ms=10)
    assert rig.vout == approx(18 * 3.3 + 0.8)
    rig.referee.check()


@pytest.mark.parametrize("string", [2, 8])
def test_either_ic_pulls_the_joined_fail_low(string):
    rig = Rig(**PAIR).start()
    rig.leds.short(string)
    rig.wait(ms=110)
    assert rig.failing
    assert rig.leds.lit() == [n for n in TWELVE if n != string]
    assert rig.chip.describe() == f"running; latched off {string}"


def test_the_converter_runs_until_the_last_channel_of_both_has_stopped():
    rig = Rig(**PAIR).start(registers={0x04: 0xAF})
    for string in range(1, 7):
        rig.leds.open(string)
    rig.wait(ms=1000)
    assert (rig.leds.lit(), rig.vout) == (TWELVE[6:], approx(58.4))
    for string in range(7, 13):
        rig.leds.open(string)
    rig.wait(ms=1000)
    assert not rig.chip.switching


def test_a_short_needs_its_witness_on_the_same_ic():
    rig = Rig(pins=PAIR["pins"], leds={"strings": [1, 2, 7]})
    rig.start(registers={0x01: 0x3C}, slave={0x01: 0x3E})
    rig.leds.short(7)
    rig.wait(ms=300)
    assert (rig.failing, rig.leds.lit()) == (False, [1, 2, 7])


@pytest.mark.parametrize(("ic", "kept"), [((1,), [0, 0xA9]), ((2,), [0xA9, 0]), ((), [0, 0])])
def test_a_dip_resets_the_ic_that_it_names(ic, kept):
    rig = Rig(**PAIR).start()
    rig.cause("dvdd_dip", 1e-3, *ic)
    rig.wait(ms=2)
    assert [driver.registers.values[4] for driver in rig.chip.drivers] == kept
    assert rig.leds.lit() == TWELVE  # the CS pins still tell master from slave


@pytest.mark.parametrize(
    ("cause", "error"), [(("bus_stuck", 2), BusTimeout), (("bus_nack", 1, 2), Nack)]
)
def test_a_bus_fault_can_hit_the_slave_alone(cause, error):
    rig = Rig(**PAIR)
    rig.cause(*cause)
    assert rig.read(4) == b"\0"
    with pytest.raises(error):
        rig.write(4, bus="sda2")


@pytest.mark.parametrize(
    ("board", "cause", "words"),
    [
        (PAIR, ("bus_stuck", 3), "no IC 3"),
        (PAIR, ("dvdd_dip", 1.0, 0), "no IC 0"),
        ({}, ("bus_stuck", 2), "usage: bus_stuck$"),
    ],
)
def test_an_ic_that_is_not_there_is_refused(board, cause, words):
    rig = Rig(**board)
    with pytest.raises(ValueError, match=words):
        rig.cause(*cause)
    assert rig.read(4) == b"\0"


def test_a_switched_dvdd_goes_with_vcc_and_returns_a_millisecond_after_it():
    rig = Rig(pins=PINS | {"dvdd_en": 9})
    rig.drive("dvdd_en", HIGH)
    rig.wait(ms=1)
    rig.write(4, 0xA9)
    for volts, ms in (0, 10), (24, 0.9):
        rig.set_vin(volts)
        rig.wait(ms)
        with pytest.raises(Nack):
            rig.read(4)
    rig.wait(ms=0.2)
    assert (rig.read(4), rig.broken) == (b"\0", [])
