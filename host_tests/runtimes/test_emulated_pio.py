"""The tuned path's state machines, on the emulated RP2040."""

import pytest

from support.light import falls, light

pytestmark = pytest.mark.emulator


def test_one_shot_mode_cuts_stb_without_the_cpu(picos):
    pico = light(picos(overrides={"chip.fail_mode": "one-shot", "faults.watchdog": "off"}))
    pico.wait_until(lambda: not pico.board.busy, step_us=100)
    for stuck in (False, True):
        if stuck:
            pico.type(b"py while True: pass\r")
            pico.wait(ms=30)
        start = pico.clock.now
        pico.cause("fail_glitch", 19.5e-6)
        pico.wait(ms=1)
        assert not falls(pico, "en", start)

        start = pico.clock.now
        assert pico.board.busy or not stuck
        pico.cause("fail_glitch", 100e-6)
        pico.wait(us=200)
        assert 20_000 <= falls(pico, "en", start)[0] - start <= 21_000
        assert pico.leds.lit() == []
        if not stuck:
            pico.wait_until(lambda: pico.events[-1].get("state") == "recovering", seconds=1)
            pico.wait_for("on", seconds=2)
