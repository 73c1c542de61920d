from itertools import pairwise

import pytest

from support.light import cie, dark, falls, faults, light, rises


def short_the_output(bench):
    light(bench)
    bench.cause("output_short")


@pytest.mark.parametrize("mode", ["latch", "one-shot"])
@pytest.mark.parametrize(("width", "heeded"), [(300e-6, False), (700e-6, True)])
@pytest.mark.parametrize("tuned", [True, False])
def test_only_a_pulse_longer_than_the_filter_counts(benches, mode, width, heeded, tuned):
    settings = {"chip.fail_mode": mode, "faults.filter": "500us", "mcu.tuned": tuned}
    bench = light(benches(overrides=settings))
    bench.cause("fail_glitch", width)
    bench.wait(seconds=2)
    assert bool(faults(bench)) == heeded
    assert bool(falls(bench)) == (heeded and mode == "one-shot")
    assert bench.status()["state"] == "on"


@pytest.mark.parametrize("retries", [0, 1, 3])
def test_lockout_comes_after_the_profiles_retries(benches, retries):
    bench = benches(overrides={"faults.retries": retries})
    short_the_output(bench)
    bench.wait_for("lockout", seconds=10)
    assert len(faults(bench)) == retries + 1
    locked_at = bench.clock.now
    bench.wait(seconds=5)
    assert dark(bench)
    assert rises(bench, since_ns=locked_at) == []
    assert sum(entry["count"] for entry in bench.send("faults")["faults"]) == retries + 1


def test_the_back_off_doubles(bench):
    short_the_output(bench)
    bench.wait_for("lockout", seconds=10)
    rests = [(up - down) / 1e6 for down, up in zip(falls(bench), rises(bench)[1:], strict=False)]
    long_rests = [rest for rest in rests if rest > 100]
    assert long_rests == pytest.approx([250 + 40, 500 + 40, 1000 + 40], abs=10)  # ADIM settles
    assert all(a < b for a, b in pairwise(long_rests))


def test_a_fault_that_goes_away_is_survived_at_the_users_level(bench):
    short_the_output(bench)
    bench.wait_until(lambda: faults(bench), seconds=1)
    assert "scp" in bench.status()["faults"][0]["causes"]
    bench.heal()
    bench.wait(seconds=2)
    status = bench.status()
    assert (status["state"], status["faults"]) == ("on", [])
    assert bench.circuit.luminance() == pytest.approx(cie(40), rel=0.02)
    assert len(bench.send("faults")["faults"]) == 1


def test_retries_are_given_back_only_after_a_long_quiet(bench):
    short_the_output(bench)
    bench.wait_until(lambda: faults(bench), seconds=1)
    bench.heal()
    bench.wait(seconds=20)
    assert bench.status()["retries_left"] == 2
    bench.wait(seconds=15)
    assert bench.status()["retries_left"] == 3


def test_lockout_refuses_light_until_clear(bench):
    short_the_output(bench)
    bench.wait_for("lockout", seconds=10)
    bench.heal()
    for line in ("set 80", "on"):
        assert "clear" in bench.send(line)["error"]
    assert bench.send("clear") == {"ok": True}
    bench.wait_for("on", seconds=1)
    assert bench.status()["brightness"] == 40
    assert bench.status()["retries_left"] == 3


def test_clear_after_off_stays_dark(bench):
    short_the_output(bench)
    bench.wait_for("lockout", seconds=10)
    bench.send("off")
    assert bench.status()["state"] == "lockout"
    bench.send("clear")
    bench.wait(seconds=1)
    assert bench.status()["state"] == "off"
    assert dark(bench)


def test_off_and_on_do_not_get_round_the_retry_limit(bench):
    bench.cause("output_short")
    for _ in range(4):
        assert bench.send("on")["ok"]
        bench.wait_for("recovering" if len(faults(bench)) < 3 else "lockout", seconds=2)
        bench.wait(ms=150)
        bench.send("off")
    assert bench.status()["state"] == "lockout"


def test_off_cancels_a_retry(bench):
    short_the_output(bench)
    bench.wait_until(lambda: faults(bench), seconds=1)
    bench.send("off")
    asked_at = bench.clock.now
    bench.wait(seconds=3)
    assert rises(bench, since_ns=asked_at) == []
    assert bench.status()["state"] == "off"


def test_a_low_supply_is_waited_out(bench):
    light(bench)
    bench.cause("vin", 15.0)
    bench.wait(seconds=10)
    assert bench.status()["faults"] == [{"causes": ["uvlo"], "strings": []}]
    assert bench.status()["state"] == "recovering"
    bench.heal()
    bench.wait_for("on", seconds=1)
