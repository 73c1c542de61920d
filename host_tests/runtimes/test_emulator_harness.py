"""The emulated Pico itself, driven from its REPL."""

import pytest

from backlight_sim.emulator import ImageMissing, find_image
from backlight_sim.wave import LOW
from support.light import waves


def run(pico, line):
    pico.read()
    pico.type(line.encode() + b"\r")
    pico.drain()
    return pico.read().decode().partition(line)[2].split("\r\n")[1:-1]


def test_a_missing_image_says_where_to_put_one(monkeypatch, tmp_path):
    monkeypatch.setenv("BACKLIGHT_MICROPYTHON_UF2", str(tmp_path / "absent.uf2"))
    with pytest.raises(ImageMissing, match=r"absent\.uf2.*BACKLIGHT_MICROPYTHON_UF2"):
        find_image()


@pytest.mark.emulator
def test_pwm_is_latched_and_costs_nothing_while_the_cpu_sleeps(picos):
    pico = picos(firmware=False)
    run(pico, "from machine import *; pwm = PWM(Pin(2), freq=200, duty_u16=16384)")
    run(pico, "pwm.duty_u16(32768)")
    first, second = waves(pico, "pwm")[-2:]
    assert second.value.duty == pytest.approx(0.5, abs=1e-4)
    periods = (second.time_ns - first.time_ns) / first.value.period_ns
    assert periods == pytest.approx(round(periods), abs=1e-5)

    run(pico, "fast = PWM(Pin(20), freq=2_000_000, duty_u16=32768)")
    core = pico.board.mcu.core
    cycles, start = core.cycles, pico.clock.now
    pico.wait(seconds=1)
    assert pico.clock.now - start == pytest.approx(1e9, abs=100)
    assert core.cycles - cycles < 0.02 * 125e6

    run(pico, "Pin(2, Pin.OUT, value=0)")
    assert pico.pin("pwm") == LOW


@pytest.mark.emulator
def test_every_reset_frees_the_pins_and_keeps_the_flash(picos):
    pico = picos(firmware=False, files={"boot.py": "from machine import *"})
    run(pico, "file = open('note', 'w'); file.write('kept'); file.close()")
    assert pico.read_file("note") == b"kept"
    for line in ("reset()", "WDT(timeout=50)", None):
        run(pico, "PWM(Pin(2), freq=200, duty_u16=16384)")
        assert pico.pin("pwm").pulsing
        if line:
            pico.type(line.encode() + b"\r")
            pico.wait_for_reset()
        else:
            pico.reset()
        boots = pico.board.boots
        pico.wait(ms=200)
        assert pico.board.boots == boots
        assert pico.pin("pwm") == LOW
        cause = "WDT_RESET" if line else "PWRON_RESET"
        assert run(pico, f"open('note').read(), reset_cause() == {cause}") == ["('kept', True)"]

    run(pico, "1 / 0")
    assert "ZeroDivisionError" in str(pico.crash)
