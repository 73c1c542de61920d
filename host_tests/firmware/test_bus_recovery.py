import pytest

from support.light import dark, falls, faults, light, logged, rises

PAIR = "pico-bd9423-12"
PASSING = ["bus_nack", "bus_timeout", "bus_bad_read", "bus_bad_write"]
LASTING = [("bus_nack", 9999), ("bus_timeout", 9999), ("bus_bad_read", 9999), ("bus_stuck",)]


@pytest.mark.parametrize("cause", PASSING)
def test_a_start_rides_out_two_spoilt_transfers(benches, cause):
    expected = light(benches()).circuit.chip.registers
    bench = benches()
    bench.wait(ms=20)
    bench.cause(cause, 2)
    light(bench)
    assert bench.circuit.chip.registers == expected
    assert logged(bench) == []


@pytest.mark.parametrize("cause", ["bus_nack", "bus_timeout", "bus_bad_read"])
def test_two_spoilt_transfers_do_not_blink_the_light(bench, cause):
    light(bench).cause(cause, 2)
    bench.wait(seconds=1)
    assert (falls(bench), logged(bench)) == ([], [])


@pytest.mark.parametrize("pulses", [1, 5, 9])
@pytest.mark.parametrize(("ic", "scl", "other"), [(1, "scl", "scl2"), (2, "scl2", "scl")])
def test_a_hung_target_is_clocked_free_under_a_steady_light(benches, pulses, ic, scl, other):
    bench = light(benches(PAIR))
    since = bench.clock.now
    bench.cause("bus_hung", pulses, ic)
    bench.wait(ms=600)
    assert pulses <= len(falls(bench, scl, since)) <= pulses + 1  # a STOP may take one more
    assert falls(bench, other, since) == []
    assert (falls(bench, since_ns=since), logged(bench)) == ([], [])
    assert bench.send("reg")["ok"]


def test_recovery_ends_with_a_stop_condition(bench):
    """SDA rises while SCL is high."""
    light(bench).cause("bus_hung")
    bench.wait(ms=300)
    assert falls(bench, "scl")[-1] < rises(bench, "scl")[-1] < rises(bench, "sda")[-1]


@pytest.mark.parametrize("cause", LASTING)
def test_a_dead_bus_puts_the_light_out_until_it_is_back(bench, cause):
    light(bench).cause(*cause)
    bench.wait_until(lambda: dark(bench), seconds=0.5)
    bench.wait(ms=50)
    assert faults(bench)[0]["causes"] == ["bus"]
    bench.heal()
    bench.wait_for("on", seconds=2)
    assert bench.status()["brightness"] == 40


@pytest.mark.parametrize("cause", [*LASTING, ("bus_bad_write", 9999)])
def test_stb_never_rises_on_registers_that_could_not_be_proved(bench, cause):
    bench.cause(*cause)
    bench.send("set 40 0")
    bench.wait_for("lockout")
    assert rises(bench) == []
    assert logged(bench) == ["bus"] * 4


def test_the_attempts_are_bounded(bench):
    light(bench).cause("bus_nack", 9999)
    bench.wait_until(lambda: faults(bench), seconds=1)
    assert sum(not e.value.acknowledged for e in bench.circuit.trace.of("i2c")) == 5


def test_the_shell_stays_alive_on_a_stuck_bus(bench):
    bench.cause("bus_stuck")
    asked_at = bench.clock.now
    assert not bench.send("reg")["ok"]
    assert bench.clock.now - asked_at < 100e6
    bench.wait(seconds=5)
    assert (bench.status()["state"], bench.device.boots) == ("off", 1)
