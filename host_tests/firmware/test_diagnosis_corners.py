"""Diagnosis at its awkward moments: a charged VOUT, a dip between probes, an early end."""

import pytest

from support.diagnosing import diagnose, named, verdict
from support.light import falls, faults, light, rises

BD9423 = "pico-bd9423"
BD81A74 = "pico-bd81a74"
ONE_SHOT = {"chip.fail_mode": "one-shot"}


def enabled_ns(bench, since_ns):
    """The length of each EN pulse that has ended."""
    ups = rises(bench, "en", since_ns)
    return [down - up for up, down in zip(ups, falls(bench, "en", ups[0]), strict=False)]


@pytest.mark.parametrize("overrides", [{}, ONE_SHOT], ids=["latch", "one-shot"])
@pytest.mark.parametrize("broken", [1, 6])
def test_the_charge_that_an_open_string_leaves_hides_no_short(benches, overrides, broken):
    bench = light(benches(BD9423, {"parts.c_out": "470uF", **overrides}), 18)
    bench.leds.open(broken)
    bench.leds.short(3)
    assert diagnose(bench)["faults"] == [named("led_open", broken), named("led_short", 3)]


def test_a_clean_probe_at_the_end_needs_no_second_look_in_the_dark(benches):
    bench = benches(BD9423)
    bench.leds.open(1)
    # In the dark; strings 1 to 6, 1 to 3, 1 alone, 2 to 6; and once for shorts.
    assert diagnose(bench)["probes"] == 6


def test_soft_start_runs_again_after_every_channel_has_latched(benches):
    bench = benches(BD9423, {"leds.strings": 2, "chip.phases": 2, "faults.min_strings": 1})
    bench.leds.open(1)
    bench.leds.open(2)
    assert diagnose(bench)["faults"] == [named("led_open", 1, 2)]  # section 3.2.2


def test_in_one_shot_mode_a_flag_cuts_a_probe_at_once(benches):
    bench = benches(BD9423, ONE_SHOT)
    bench.leds.short(2)
    diagnose(bench)
    flag = bench.circuit.trace.of("level", "fail")[0].time_ns
    assert falls(bench, "en", flag)[0] - flag < 100_000  # section 3.3.2: the IC stops nothing


@pytest.mark.parametrize(
    ("cause", "name"), [(("vin", 15.0), "uvlo"), (("dvdd_dip",), "register_loss")]
)
def test_a_brief_dip_in_the_search_for_shorts_names_no_string(benches, cause, name):
    bench = light(benches(BD9423), 100)
    bench.send("diagnose")
    bench.wait_until(lambda: bench.circuit.chip.registers[6])
    bench.wait(ms=5)
    bench.cause(*cause)
    bench.wait(ms=60)
    bench.heal()
    bench.wait_for("on")
    assert [fault["strings"] for fault in faults(bench)] == [[]]
    assert faults(bench)[0]["causes"] == [name]


def test_en_is_low_between_looks_at_a_low_supply(benches):
    bench = light(benches(BD9423), 100)
    bench.cause("vin", 15.0)
    verdict(bench)
    began = bench.clock.now
    bench.wait(ms=600)
    assert max(enabled_ns(bench, began)) < 50e6


def test_a_string_dropped_during_a_retry_withdraws_the_earlier_fault(benches):
    bench = light(benches(BD9423, ONE_SHOT), 100)
    bench.cause("output_short")
    verdict(bench)
    bench.heal()
    bench.leds.open(3)
    assert verdict(bench)["faults"] == bench.status()["faults"] == [named("led_open", 3)]


def test_the_flag_of_a_diagnosis_cut_short_goes_once_the_light_is_back(benches):
    bench = light(benches(BD9423), 100)
    bench.leds.open(3)
    bench.wait_for("diagnosing")
    bench.send("off")
    bench.heal()
    assert light(bench).status()["faults"] == []


def test_leden_drops_no_string_even_with_the_opt_in(benches):
    bench = benches(BD81A74, {"faults.keep_running": True, "faults.min_strings": 1})
    bench.leds.open(4)
    assert diagnose(bench)["faults"][0]["strings"] == [4]
    bench.heal()
    assert light(bench).leds.lit() == [1, 2, 3, 4]


def test_leden_probes_are_brief_and_every_string_is_retried(benches):
    bench = light(benches(BD81A74), 70)
    began = bench.clock.now
    bench.leds.open(3)
    verdict(bench)
    first, *others = enabled_ns(bench, began)
    assert max(others) < 4 * first  # a grounded string would conduct all that time
    bench.heal()
    bench.wait_for("on")
    assert bench.leds.lit() == [1, 2, 3, 4]


def test_one_string_alone_is_no_proof_against_its_short(benches):
    bench = light(benches(BD81A74, {"leds.strings": 2}), 70)
    bench.leds.short(2)
    assert diagnose(bench)["faults"][0]["strings"] == [1, 2]


@pytest.mark.parametrize(
    ("board", "opt_in", "lit", "cause", "state"),
    [
        (BD9423, False, True, ("open", 2), "lockout"),
        (BD9423, False, False, ("open", 2), "off"),
        (BD9423, False, True, ("output_short",), "recovering"),
        (BD81A74, True, True, ("open", 4), "recovering"),
    ],
)
def test_diagnose_locks_out_only_a_string_that_may_not_be_lit(
    benches, board, opt_in, lit, cause, state
):
    bench = benches(board, {"faults.keep_running": opt_in})
    if lit:
        light(bench, 70)
    bench.send("diagnose")
    bench.cause(*cause)
    verdict(bench)
    assert bench.status()["state"] == state


def test_diagnose_on_a_low_supply_earns_no_retry(benches):
    bench = benches(BD9423)
    bench.cause("vin", 15.0)
    assert diagnose(bench)["faults"] == [named("uvlo")]
    assert bench.status()["retries_left"] == 3


def test_a_flag_under_diagnosis_keeps_its_time_through_a_reset(benches):
    bench = light(benches(BD9423), 100)
    bench.wait(seconds=2)
    bench.leds.open(3)
    bench.wait_for("diagnosing")
    bench.wait(ms=300)
    bench.heal()
    bench.reset()
    (entry,) = bench.send("faults")["faults"]
    assert (entry["boot"], entry["uptime_s"]) == (1, 2)
