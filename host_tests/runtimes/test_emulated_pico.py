"""The built tree on the emulated RP2040. A boot is slow, so there are few."""

import pytest

from support.light import cie, dark, falls, faults, light, rises

pytestmark = pytest.mark.emulator


def fail_to_stb_us(pico, since_ns):
    fail = next(e.time_ns for e in pico.circuit.trace.of("level", "fail") if e.time_ns >= since_ns)
    return (falls(pico, "en", since_ns)[0] - fail) / 1000


def test_from_a_dark_boot_through_a_fault_to_ctrl_c(picos):
    pico = picos()
    pico.wait(ms=100)
    assert pico.status()["state"] == "off"
    assert not rises(pico, "en") and not rises(pico, "pwm")

    assert pico.send("set 40") == {"ok": True}
    pico.wait_for("on", seconds=1)
    pico.wait(ms=350)
    stb = rises(pico, "en")[0]
    before_stb = [e.value for e in pico.circuit.trace.of("i2c") if e.time_ns < stb]
    written = next(transfer.data for transfer in before_stb if len(transfer.data) > 1)
    assert written[0] == 0 and len(written[1:]) == 9
    assert written[1:] in b"".join(t.data for t in before_stb if t.direction == "read")
    assert stb < rises(pico, "pwm")[0]
    assert pico.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3)
    assert pico.pin("pwm").frequency_hz == pytest.approx(200, rel=1e-3)
    assert pico.leds.lit() == [1, 2, 3, 4, 5, 6]
    assert pico.leds.peak_current(1) == pytest.approx(0.1, rel=0.02)

    start = pico.clock.now
    pico.leds.open(3)
    pico.wait_until(lambda: falls(pico, "en", start), seconds=1)
    pico.wait(ms=1)
    assert 20 <= fail_to_stb_us(pico, start) < 30_000
    assert dark(pico)
    pico.heal()
    pico.wait_for("on", seconds=2)
    assert "led_open" in faults(pico)[0]["causes"]
    assert pico.leds.lit() == [1, 2, 3, 4, 5, 6]

    pico.ctrl_c()
    assert not pico.running
    assert dark(pico) and pico.pin("adim").duty == 0
    assert b"KeyboardInterrupt" in pico.read()


def test_a_dead_bus_a_one_shot_fault_and_a_soft_reset(picos):
    pico = picos(overrides={"chip.fail_mode": "one-shot"})
    for cause in (("bus_nack", 1000), ("bus_stuck",)):
        pico.cause(*cause)
        pico.events.clear()
        pico.send("set 40 0")
        pico.wait_until(lambda: faults(pico), seconds=1)
        assert faults(pico)[0]["causes"] == ["bus"]
        pico.send("off 0")
        pico.heal()
    assert not rises(pico, "en")

    start = light(pico).clock.now
    pico.leds.open(3)
    pico.wait_for("diagnosing", seconds=1)
    assert 20 <= fail_to_stb_us(pico, start) <= 21
    pico.heal()
    pico.wait_for("on", seconds=2)

    # With its own way out disabled, the firmware leaves the light to boot.py, as any program may.
    pico.send("py from backlight.ports.mpy import MpyPort")
    assert pico.send("py MpyPort.make_safe = type(bl).shutdown = lambda self: None")["ok"]
    pico.ctrl_c()
    assert not pico.running and pico.leds.lit()
    pico.soft_reset(main=False)
    pico.wait_until(lambda: not pico.running, seconds=1)
    assert dark(pico) and pico.pin("adim").duty == 0
