"""What the rp2 port does differently on an RP2350."""

import pytest

from support.light import light, logged
from support.programs import printed, run_program


def test_pwm_counts_at_150_mhz(benches):
    bench = light(benches("pico2-bd9423", {"dimming.frequency": "20kHz"}))
    assert bench.send("info")["pwm_steps"] == 7500
    assert bench.pin("pwm").frequency_hz == pytest.approx(20_000)


def test_the_high_gpios_have_slices_of_their_own(benches):
    source = """
        from backlight.ports.rp2 import Pwm
        outputs = [Pwm(0x400A8000, gpio, 1000) for gpio in (15, 47)]
        for each, hz in zip(outputs, (5000, 10000)):
            each.tune(hz, 100, 50000, 0)
        print(*[each.steps for each in outputs], machine.mem32[0x400A8000 + 11 * 20 + 16])
    """
    assert printed(run_program(benches, source, board="pico2-bd9423")) == ["30000 15000 14999"]


def test_the_watchdog_bites_and_can_be_stopped(benches):
    bench = light(benches("pico2-bd9423"))
    bench.type(b"py __import__('time').sleep(9)\r")
    bench.wait_for_reset(seconds=3)
    assert logged(bench) == ["watchdog"]
    bench.ctrl_c()
    bench.wait(seconds=30)
    assert bench.device.boots == 2
