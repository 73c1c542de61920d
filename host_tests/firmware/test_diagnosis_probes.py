"""What each probe does on the pins, and how few of them it takes. docs/faults.md has the rules."""

import pytest

from backlight.diagnosis import search
from support.diagnosing import diagnose, named, verdict
from support.light import cie, dark, faults, light, rises, states, waves

both_modes = pytest.mark.parametrize("mode", ["latch", "one-shot"])


def halve(suspects, guilty):
    """The strings named, and the groups that were tried."""
    tried = []

    def trips(group):
        tried.append(group)
        yield 0
        return bool(group & guilty)

    steps = search(suspects, trips)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value, tried


def test_halving_names_any_set_of_six_and_never_tries_a_cleared_string_again():
    for guilty in range(64):
        named, tried = halve(0b111111, guilty)
        assert named == guilty
        cleared = 0
        for group in tried:
            assert not group & cleared
            cleared |= 0 if group & guilty else group


@pytest.mark.parametrize("guilty", [0, 0b100])
def test_a_lone_suspect_takes_one_probe(guilty):
    assert halve(0b100, guilty) == (guilty, [0b100])


@pytest.mark.parametrize("board", ["pico-bd9423", "pico-bd81a74"])
@pytest.mark.parametrize(("level", "duty"), [(100, 0.125), (30, cie(30))])
def test_a_probe_runs_at_the_users_duty_up_to_an_eighth(benches, board, level, duty):
    bench = light(benches(board), level)
    began = bench.clock.now
    bench.send("diagnose")
    bench.wait(ms=200)
    assert max(e.value.duty for e in waves(bench, "pwm", began)) == pytest.approx(duty, rel=0.01)


def test_leden_never_drops_a_string_for_good(benches):
    bench = light(benches("pico-bd81a74", {"faults.min_strings": 1}), 70)
    bench.leds.short(4)
    bench.wait_for("recovering")
    bench.heal()
    bench.wait_for("on")
    assert bench.leds.lit() == [1, 2, 3, 4]
    assert bench.status()["retries_left"] == 2


@pytest.mark.parametrize(("strings", "broken"), [(4, 1), (4, 4), (3, 3), (2, 2)])
def test_leden_tries_each_fitted_set_and_then_the_guilty_one_again(benches, strings, broken):
    bench = light(benches("pico-bd81a74", {"leds.strings": strings}), 70)
    bench.leds.open(broken)
    result = verdict(bench)
    (fault,) = result["faults"]
    assert "led_open" in fault["causes"]
    assert "uvlo" not in fault["causes"] or broken == 1
    assert fault["strings"] == [broken]
    assert result["probes"] == (strings if broken == 1 else strings - broken + 3)


def test_leden_names_no_string_for_a_shorted_output(benches):
    bench = light(benches("pico-bd81a74"), 70)
    bench.send("diagnose")
    bench.wait(ms=120)
    bench.cause("output_short")
    bench.wait_until(lambda: faults(bench), step_us=10_000)
    fault = faults(bench)[0]
    assert "scp" in fault["causes"]
    assert fault["strings"] == []


def test_a_leden_probe_lasts_five_seconds_at_most(benches):
    bench = benches("pico-bd81a74")
    began = bench.clock.now
    assert diagnose(bench)["faults"] == []
    assert 5e9 < bench.clock.now - began < 5.3e9
    assert dark(bench)


@both_modes
def test_a_healthy_panel_takes_three_probes_and_one_soft_start(benches, mode):
    bench = light(benches("pico-bd9423", {"chip.fail_mode": mode}), 100)
    began = bench.clock.now
    assert diagnose(bench) == {"event": "diagnosis", "probes": 3, "faults": []}
    assert bench.clock.now - began < 0.5e9
    bench.wait_for("on", seconds=0.4)
    assert len(rises(bench, "en", began)) == 3  # in the dark, to probe, and for the user
    assert bench.status()["retries_left"] == 3


def test_shorts_are_sought_in_one_phase_with_the_quickest_timer(benches):
    bench = benches("pico-bd9423")
    bench.leds.open(6)
    bench.send("diagnose")
    chip = bench.circuit.chip
    bench.wait_until(lambda: chip.registers[1] and bench.pin("pwm").duty, seconds=3)
    assert chip.registers[1] == 0b100000  # section 1.13: LED6DIS
    assert chip.registers[2] & 7 <= 1  # one phase
    assert chip.registers[3] >> 6 == 0b11  # a quarter of the CP time
    assert chip.registers[6:8] == bytes([0b111111, 0b100000])


def test_a_fault_that_stands_spends_one_retry_and_waits_for_the_back_off(benches):
    overrides = {"faults.keep_running": False, "faults.backoff": "1s"}
    bench = light(benches("pico-bd9423", overrides), 100)
    bench.leds.open(2)
    assert verdict(bench)["faults"] == [named("led_open", 2)]
    ended = bench.clock.now
    assert (bench.status()["state"], bench.status()["retries_left"]) == ("recovering", 2)
    bench.wait(ms=1100)
    assert rises(bench, "en", ended)[0] - ended == pytest.approx(1e9, abs=0.1e9)


def test_a_low_supply_is_diagnosed_once_and_polled_with_en_mostly_low(benches):
    bench = light(benches("pico-bd9423"), 100)
    bench.cause("vin", 15.0)
    assert verdict(bench)["faults"] == [named("uvlo")]
    began, seen = bench.clock.now, len(states(bench))
    bench.wait(seconds=1.5)
    assert (states(bench)[seen:], len(faults(bench))) == ([], 1)
    assert 5 <= len(rises(bench, "en", began)) <= 15
    assert bench.status()["retries_left"] == 3
    bench.heal()
    bench.wait_for("on", seconds=1)


def test_a_clean_diagnose_withdraws_what_the_last_one_found(benches):
    bench = benches("pico-bd9423")
    bench.cause("output_short")
    assert diagnose(bench)["faults"] == bench.status()["faults"] == [named("scp")]
    bench.heal()
    assert diagnose(bench)["faults"] == bench.status()["faults"] == []


def test_only_diagnose_tries_a_dropped_string(benches):
    bench = light(benches("pico-bd9423"), 100)
    bench.leds.short(1)
    bench.wait_for("degraded")
    bench.leds.short(2)
    assert verdict(bench)["faults"] == [named("led_short", 2)]
    assert bench.status()["faults"] == [named("led_short", 1), named("led_short", 2)]
    assert diagnose(bench)["faults"] == bench.status()["faults"] == [named("led_short", 1, 2)]


def test_dropping_a_string_withdraws_the_fault_that_was_being_retried(benches):
    bench = light(benches("pico-bd9423"), 100)
    bench.cause("output_short")
    assert verdict(bench)["faults"] == [named("scp")]
    bench.heal()
    bench.leds.open(3)
    assert verdict(bench)["faults"] == bench.status()["faults"] == [named("led_open", 3)]
    assert bench.status()["retries_left"] == 2


@both_modes
def test_a_short_circuit_during_the_search_is_not_blamed_on_the_strings(benches, mode):
    bench = benches("pico-bd9423", {"chip.fail_mode": mode})
    bench.send("diagnose")
    bench.wait_until(lambda: bench.pin("pwm").duty)
    bench.cause("output_short")
    bench.wait_for("off")
    assert bench.status()["faults"] == [named("scp")]


@both_modes
@pytest.mark.parametrize(
    ("cause", "name"), [(("vin", 15.0), "uvlo"), (("dvdd_dip",), "register_loss")]
)
def test_nor_is_a_supply_that_dips(benches, mode, cause, name):
    bench = benches("pico-bd9423", {"chip.fail_mode": mode})
    bench.send("diagnose")
    bench.wait_until(lambda: bench.pin("pwm").duty)
    bench.cause(*cause)
    bench.wait_for("off")
    assert [fault["causes"] for fault in faults(bench)] == [[name]]
