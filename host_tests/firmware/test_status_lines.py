"""The FAIL lines' levels in `status`."""

import pytest

from support.light import light

PORTS = ["pico-bd9423", "esp32-bd9423", "pico-circuitpython-bd9423"]


def slow_but_the_first(values):
    return [values[0], *(pytest.param(value, marks=pytest.mark.slow) for value in values[1:])]


def test_an_open_string_asserts_fail2_alone_until_the_ic_is_off(benches):
    bench = light(benches("pico-bd81a74", {"faults.keep_running": True, "faults.retries": 0}), 70)
    assert bench.status()["lines"] == {"fail1": False, "fail2": False}
    bench.leds.open(2)
    bench.wait_until(lambda: bench.status()["lines"]["fail2"], seconds=2)
    bench.send("off 0")
    bench.wait(seconds=1)
    assert bench.status()["lines"]["fail2"] is False


def test_the_text_shell_names_the_level(bench):
    bench.type(b"status\r")
    bench.drain()
    assert b"lines: fail released\r\n" in bench.read()


@pytest.mark.parametrize("board", slow_but_the_first(PORTS))
def test_a_pulse_that_status_sees_first_is_still_a_fault(benches, board):
    bench = light(benches(board), 100)
    # `py` holds supervision up, so only `status` looks while the line is low and after it is back.
    bench.clock.after(10_000_000, lambda: bench.cause("vin", 15.0))
    bench.clock.after(20_000_000, bench.heal)
    look = "bl.status()['lines']['fail']"
    reply = bench.send(f"py [({look}, __import__('time').sleep_ms(2))[0] for _ in range(30)]")
    assert reply["result"].startswith("[False") and reply["result"].endswith("False]")
    assert "True" in reply["result"]
    bench.wait(seconds=1)
    assert "uvlo" in bench.send("faults")["faults"][0]["causes"]
