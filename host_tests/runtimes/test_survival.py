"""The watchdog and bus recovery, on MicroPython itself."""

import pytest

from support.light import dark, falls, faults, light, logged

SHORT_LEASH = {"faults.watchdog": "1s"}


def survive(bench):
    light(bench)
    since = bench.clock.now
    for cause in ("bus_hung", "bus_timeout", "bus_bad_read"):
        bench.cause(cause)
        bench.wait(ms=250)
        bus = bench.circuit.bus()
        assert not (bus.stuck or bus.timeouts or bus.corrupt_reads)
    assert len(falls(bench, "scl", since)) >= 9
    assert (falls(bench, "en", since), faults(bench)) == ([], [])

    bench.cause("dvdd_dip", 1e-4)
    bench.wait_until(lambda: faults(bench), seconds=0.5)
    assert faults(bench)[0]["causes"] == ["register_loss"]
    bench.wait_for("on", seconds=1)

    since = bench.clock.now
    bench.type(b"py __import__('time').sleep(9)\r")
    bench.wait_for_reset()
    assert 950e6 < falls(bench, "en", since)[0] - since < 1100e6
    assert logged(bench).count("watchdog") == 1

    bench.send("reboot")
    assert logged(bench).count("watchdog") == 1

    bench.ctrl_c()
    bench.soft_reset(main=False)
    boots = bench.device.boots
    bench.wait(ms=1200)
    assert bench.device.boots == boots
    assert not bench.running and dark(bench)


def test_on_the_unix_port(unix_benches):
    survive(unix_benches(overrides=SHORT_LEASH))


@pytest.mark.emulator
def test_on_the_emulated_pico(picos):
    survive(picos(overrides=SHORT_LEASH))
