"""However the program ends, EN and PWM end low."""

import pytest

from support.light import cie, dark, light

STAYS_OFF = {"dimming.power_on": "off"}

CRASHING_TASK = """
import asyncio, backlight
async def crash():
    await asyncio.sleep(1)
    raise KeyError("mine")
async def main(bl):
    bl.set(100, 0)
    {}
backlight.run(main)
"""

OWN_MAIN = """
import asyncio, backlight
async def main(bl):
    bl.subscribe(lambda event: event.get("state") == "on" and bl.set(25.5, fade_ms=0))
    bl.set(60)
backlight.run(main, shell=False)
"""


@pytest.mark.parametrize("level", [40, 100])
@pytest.mark.parametrize("way", ["ctrl_c", "soft_reset", "reset"])
def test_from_the_console(benches, way, level):
    bench = light(benches(overrides=STAYS_OFF), level)
    getattr(bench, way)()
    bench.wait(ms=50)
    assert dark(bench)
    assert bench.pin("adim").duty == 0


@pytest.mark.parametrize("code", ["import machine; machine.soft_reset()", "raise SystemExit"])
def test_from_python(benches, code):
    bench = light(benches(overrides=STAYS_OFF))
    bench.type(f"py {code}\n".encode())
    bench.wait(ms=100)
    assert dark(bench)


def test_reboot_answers_then_restarts(benches):
    bench = light(benches(overrides=STAYS_OFF))
    bench.wait(seconds=2)
    assert bench.send("reboot") == {"ok": True}
    assert dark(bench)
    bench.wait(ms=500)
    assert bench.send("info")["uptime_s"] == 0


@pytest.mark.parametrize("call", ["await crash()", "asyncio.create_task(crash())"])
def test_an_exception_in_any_task(benches, call):
    bench = benches(files={"main.py": CRASHING_TASK.format(call)})
    bench.wait(ms=500)
    assert bench.leds.lit()
    bench.wait(seconds=1)
    assert dark(bench)
    assert isinstance(bench.crash, KeyError)


def test_boot_py_alone_darkens_a_board_that_was_left_lit(benches):
    main = "from machine import Pin\nPin(2, Pin.OUT, value=1)"
    bench = benches(files={"main.py": main})
    bench.wait(ms=50)
    assert bench.pin("pwm").duty == 1
    bench.soft_reset()
    bench.wait(ms=50)
    assert [entry.value.duty for entry in bench.circuit.trace.of("wave", "pwm")] == [1, 0, 1]


def test_a_program_of_ones_own(benches):
    bench = benches(files={"main.py": OWN_MAIN})
    bench.wait(seconds=1)
    assert bench.circuit.luminance() == pytest.approx(cie(25.5), rel=0.02)
    assert bench.read() == b""


@pytest.mark.parametrize("arguments", ["101", "-1", "float('nan')", "'40'", "40, -1", "40, 1.5"])
def test_the_class_refuses_bad_values(bench, arguments):
    assert bench.send(f"py bl.set({arguments})")["error"].startswith("ValueError")
    assert bench.status()["state"] == "off"
