"""The CircuitPython build on the emulated RP2040. Each boot compiles it all, so there are two."""

import pytest

from support.light import cie, dark, falls, faults, light, logged, rises

pytestmark = pytest.mark.emulator


def starts_dark(pico):
    booted_s = pico.clock.now / 1e9
    assert pico.send("info")["runtime"].startswith("CircuitPython")
    assert pico.status()["state"] == "off"
    assert not rises(pico, "en") and not rises(pico, "pwm")
    free = int(
        pico.send("py (__import__('gc').collect(), __import__('gc').mem_free())[1]")["result"]
    )
    print(f"\nidle {booted_s:.2f} s after power-on, with {free} bytes of heap free")
    assert free > 40_000


def dims(pico):
    light(pico, "min")
    assert 0 < pico.circuit.luminance() < 0.01
    pico.send("set 70 50ms")
    pico.wait(ms=100)
    assert rises(pico, "en")[0] < rises(pico, "pwm")[0]
    assert pico.pin("pwm").duty == pytest.approx(cie(70), rel=1e-3)
    assert pico.pin("pwm").frequency_hz == pytest.approx(200, rel=0.01)
    assert pico.leds.peak_current(1) == pytest.approx(0.1, rel=0.02)
    assert pico.leds.lit() == [1, 2, 3, 4, 5, 6] and faults(pico) == []


def answers_on_usb_too(pico):
    pico.serial.clear()
    pico.board.type_on_usb(b"set 100 0\r")
    pico.wait(ms=100)
    assert b"\r\nok\r\n" in b"".join(packet.data for packet in pico.serial)
    assert pico.pin("pwm").duty == 1


def names_and_drops_an_open_string(pico):
    began = pico.clock.now
    pico.leds.open(4)
    pico.wait_for("degraded", seconds=4)
    fell = next(e.time_ns for e in pico.circuit.trace.of("level", "fail") if e.time_ns > began)
    print(f"FAIL to STB low: {(falls(pico, 'en', fell)[0] - fell) / 1e6:.1f} ms")
    print(f"FAIL to degraded: {(pico.clock.now - fell) / 1e9:.2f} s")
    assert pico.status()["faults"] == [{"causes": ["led_open"], "strings": [4]}]
    assert pico.leds.lit() == [1, 2, 3, 5, 6]


def catches_a_short_fail_pulse(pico):
    assert faults(pico) == []
    pico.cause("fail_glitch", 50e-6)
    pico.wait_until(lambda: faults(pico), seconds=1)
    pico.wait_for("on", seconds=4)


def comes_back_from_nvm(pico):
    before = logged(pico)
    pico.wait(seconds=2.5)
    pico.power_cycle(seconds=0.1)
    pico.wait_until(pico.leds.lit, seconds=2)
    assert "led_open" in before and logged(pico)[: len(before)] == before
    assert (pico.status()["storage"], pico.status()["level"]) == ("ok", 100)
    assert pico.send("info")["boot"] == 2


def stops(pico):
    pico.send("off 0")
    pico.wait_for("off", seconds=1)
    assert dark(pico)
    light(pico)
    pico.ctrl_c()
    assert not pico.running and dark(pico) and pico.pin("adim").duty == 0
    boots = pico.board.boots
    pico.wait(seconds=9)  # longer than any watchdog
    assert pico.board.boots == boots


def test_from_a_dark_boot_through_faults_and_a_power_cut_to_ctrl_c(circuitpython_picos):
    pico = circuitpython_picos()
    starts_dark(pico)
    dims(pico)
    answers_on_usb_too(pico)
    catches_a_short_fail_pulse(pico)
    names_and_drops_an_open_string(pico)
    pico.heal()
    comes_back_from_nvm(pico)
    stops(pico)
