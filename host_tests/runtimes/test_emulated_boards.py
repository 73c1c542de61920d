"""Each `pico-` profile on the emulated RP2040."""

import pytest

from support.boards import SHIPPED
from support.light import cie, dark, faults, light

pytestmark = pytest.mark.emulator

MICROPYTHON_PICOS = [b for b in SHIPPED if b.startswith("pico-") and "circuitpython" not in b]


@pytest.mark.parametrize("board", MICROPYTHON_PICOS)
def test_it_starts_dims_reports_a_fault_and_stops(picos, board):
    pico = light(picos(board), "min")
    least = pico.circuit.luminance()
    pico.send("set 70 50ms")
    pico.wait(ms=300)
    assert 0 < least < 0.01
    assert pico.circuit.luminance() == pytest.approx(cie(70), rel=0.03)
    assert faults(pico) == []

    pico.leds.open(1)
    pico.wait_until(lambda: faults(pico), seconds=4)
    assert "led_open" in faults(pico)[0]["causes"]

    pico.send("off 0")
    pico.wait_for("off", seconds=5)
    assert dark(pico)


def test_an_open_and_a_short_are_named_and_dropped(picos):
    pico = light(picos(), 100)
    for kind, n, cause in (("open", 4, "led_open"), ("short", 3, "led_short")):
        began = pico.clock.now
        pico.cause(kind, n)
        pico.wait_for("diagnosing", seconds=1)
        pico.wait_for("degraded", seconds=2)
        fell = next(e for e in pico.circuit.trace.of("level", "fail") if e.time_ns > began)
        assert pico.clock.now - fell.time_ns < 2e9
        assert pico.status()["faults"][-1] == {"causes": [cause], "strings": [n]}
    assert pico.leds.lit() == [1, 2, 5, 6]
