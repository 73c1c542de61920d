"""Saved state in the emulated Pico's flash, through stock MicroPython's littlefs."""

import pytest

from support.light import cie, dark
from support.stored import STATE, VERSION_1, log, sealed

pytestmark = pytest.mark.emulator


def test_lockout_then_a_level_and_the_log_outlast_the_power(picos):
    pico = picos(files={STATE: VERSION_1})
    assert pico.status()["state"] == "lockout" and dark(pico)
    before = log(pico)
    assert [entry["count"] for entry in before] == [300, 1]
    pico.send("clear")
    pico.send("set 25 0")
    pico.wait(seconds=2.5)
    saved = pico.read_file(STATE)
    assert saved != VERSION_1 and saved == sealed(saved[:-4])

    pico.power_cycle(seconds=0.1)
    pico.wait_for("on", seconds=2)
    pico.wait(ms=350)
    assert pico.pin("pwm").duty == pytest.approx(cie(25), rel=1e-3)
    assert log(pico) == before
    assert (pico.status()["storage"], pico.send("info")["boot"]) == ("ok", 9)
