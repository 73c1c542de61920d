import pytest

from backlight_sim.bus import BusTimeout
from backlight_sim.wave import LOW
from support.bd9423_rig import Rig


def pulse_scl(rig, count):
    for _ in range(count):
        rig.drive("scl", LOW)
        rig.drive("scl", None)


def test_time_outs_are_counted_off():
    rig = Rig()
    rig.cause("bus_timeout", 2)
    for _ in range(2):
        with pytest.raises(BusTimeout):
            rig.write(4, 0xA9)
    assert rig.read(4) == b"\0"


def test_a_bad_read_leaves_the_register_alone():
    rig = Rig()
    rig.cause("bus_bad_read")
    assert (rig.read(4), rig.read(4)) == (b"\1", b"\0")


def test_a_bad_write_spares_the_register_address_and_stays_in_the_ic():
    rig = Rig()
    rig.cause("bus_bad_write")
    assert rig.read(4) == b"\0"
    rig.write(4, 0xA9)
    assert rig.read(4) == b"\xa8"
    rig.write(4, 0xA9)
    assert rig.read(4) == b"\xa9"


@pytest.mark.parametrize(("cause", "freed"), [("bus_hung", True), ("bus_stuck", False)])
def test_nine_clocks_free_a_hung_target_but_not_a_short(cause, freed):
    rig = Rig()
    rig.cause(cause)
    pulse_scl(rig, 8)
    with pytest.raises(BusTimeout):
        rig.read(4)
    pulse_scl(rig, 1)
    assert rig.level("sda") is freed


@pytest.mark.parametrize("count", [0, -1, 1.5])
def test_a_count_must_be_whole_and_positive(count):
    with pytest.raises(ValueError, match="1 or more"):
        Rig().cause("bus_hung", count)
