"""The FAIL lines' levels in `status`."""

import pytest

from support.light import light

PORTS = ["pico-bd9423", "esp32-bd9423", "pico-circuitpython-bd9423"]


def slow_but_the_first(values):
    return [values[0], *(pytest.param(value, marks=pytest.mark.slow) for value in values[1:])]


def test_latched_flags_show_until_the_ic_is_off(benches):
    bench = light(benches("pico-bd81a74", {"faults.keep_running": True}), 70)
    assert bench.status()["lines"] == {"fail1": False, "fail2": False}
    bench.leds.open(2)  # VOUT rises to OVP, which latches FAIL1; the open string latches FAIL2
    bench.wait(seconds=1)
    assert bench.status()["lines"] == {"fail1": True, "fail2": True}
    bench.send("off 0")
    bench.wait(seconds=1)
    assert bench.status()["lines"] == {"fail1": False, "fail2": False}


def test_a_shorted_string_asserts_fail2_alone(benches):
    bench = light(benches("pico-bd81a74", {"faults.keep_running": True}), 100)
    bench.cause("short", 2)
    bench.wait(seconds=1)
    assert bench.status()["lines"] == {"fail1": False, "fail2": True}


def test_the_text_shell_names_the_level(bench):
    bench.type(b"status\r")
    bench.drain()
    assert b"lines: fail released\r\n" in bench.read()


@pytest.mark.parametrize("board", slow_but_the_first(PORTS))
def test_a_pulse_that_status_sees_first_is_still_a_fault(benches, board):
    bench = light(benches(board), 100)
    # `py` holds supervision up, so only `status` looks while the line is low and after it is back.
    bench.clock.after(40_000_000, lambda: bench.cause("vin", 15.0))
    bench.clock.after(50_000_000, bench.heal)
    look = "bl.status()['lines']['fail']"
    reply = bench.send(f"py [({look}, __import__('time').sleep(0.002))[0] for _ in range(50)]")
    assert reply["result"].startswith("[False") and reply["result"].endswith("False]")
    assert "True" in reply["result"]
    bench.wait(seconds=1)
    assert "uvlo" in bench.send("faults")["faults"][0]["causes"]
