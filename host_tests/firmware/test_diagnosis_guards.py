"""Diagnosis with a glitch, a dip or a command at the worst moment. No string may be misnamed."""

import pytest

from support.diagnosing import diagnose, named, verdict
from support.light import faults, light, rises

BD9423 = "pico-bd9423"
BD81A74 = "pico-bd81a74"
ONE_SHOT = {"chip.fail_mode": "one-shot"}


def until(bench, role, high=True):
    bench.wait_until(lambda: bool(bench.pin(role).duty) == high, step_us=500)


def dip(bench, ms):
    bench.cause("vin", 15.0)
    bench.wait(ms=ms)
    bench.cause("vin", 24.0)


def test_the_slowest_soft_start_runs_again_after_every_channel_has_latched(benches):
    overrides = {"leds.strings": 2, "chip.phases": 2, "faults.min_strings": 1}
    bench = benches(BD9423, overrides, corner="max")
    bench.leds.open(1)
    bench.leds.open(2)
    assert diagnose(bench)["faults"] == [named("led_open", 1, 2)]


def test_a_dip_that_restarts_soft_start_clears_no_shorted_string(benches):
    bench = light(benches(BD9423), 100)
    bench.send("diagnose")
    bench.leds.open(6)
    bench.leds.short(1)
    chip = bench.circuit.chip
    bench.wait_until(lambda: chip.registers[1] and bench.pin("pwm").duty)
    bench.wait(ms=20)
    dip(bench, ms=0.3)
    assert verdict(bench)["faults"] == [named("led_open", 6), named("led_short", 1)]


def test_the_charge_of_an_open_string_that_has_healed_hides_no_short(benches):
    bench = light(benches(BD9423, {"parts.c_out": "470uF"}), 8)
    bench.leds.open(1)
    bench.wait_for("diagnosing")
    bench.heal()
    bench.leds.short(3)
    assert verdict(bench)["faults"] == [named("led_short", 3)]


def test_no_probe_shines_into_a_flag_that_came_with_stb(benches):
    bench = benches(BD9423)
    bench.send("diagnose")
    until(bench, "en")
    until(bench, "en", high=False)
    dip(bench, ms=40)
    bench.wait_for("off")
    assert [fault["causes"] for fault in faults(bench)] == [["uvlo"]]
    assert rises(bench, "pwm") == []


def test_a_glitch_between_one_shot_probes_does_not_darken_the_next(benches):
    bench = light(benches(BD9423, ONE_SHOT), 100)
    bench.send("diagnose")
    registers = bench.circuit.chip.driver.registers
    bench.wait_until(lambda: registers.fail_reset, step_us=500)
    bench.cause("fail_glitch", 100e-6)
    bench.wait_until(lambda: not registers.fail_reset, step_us=200)
    bench.leds.short(3)
    assert verdict(bench)["faults"] == [named("led_short", 3)]


def test_a_glitch_in_the_dark_is_no_low_supply(benches):
    bench = benches(BD9423)
    bench.send("diagnose")
    until(bench, "en")
    bench.wait(ms=10)
    bench.cause("fail_glitch", 30e-6)
    assert verdict(bench)["faults"] == []


def test_nor_is_a_one_shot_flag_that_ends_as_soon_as_an_ovp_would(benches):
    bench = benches(BD9423, ONE_SHOT)
    bench.send("diagnose")
    until(bench, "en")
    bench.cause("fail_glitch", 10e-3)
    assert verdict(bench)["faults"] == []


def test_a_short_circuit_is_named_only_if_it_latches_again(benches):
    bench = benches(BD9423)
    bench.cause("output_short")
    bench.send("diagnose")
    bench.wait_until(lambda: bench.circuit.chip.driver.registers.fail_reset, step_us=200)
    bench.heal()
    assert verdict(bench)["faults"] == []


def test_an_output_that_shorts_in_every_leden_probe_is_no_string(benches):
    bench = light(benches(BD81A74), 70)
    bench.send("diagnose")
    for _ in range(4):
        until(bench, "en", high=False)
        bench.heal()
        until(bench, "pwm")
        bench.wait(ms=80)
        bench.cause("output_short")
    (fault,) = verdict(bench)["faults"]
    assert "scp" in fault["causes"]
    assert fault["strings"] == []


def test_a_glitch_on_fail1_does_not_end_a_leden_probe(benches):
    bench = light(benches(BD81A74), 70)
    bench.send("diagnose")
    until(bench, "pwm")
    bench.cause("fail1_glitch", 1e-3)
    assert verdict(bench) == {"event": "diagnosis", "probes": 1, "faults": []}


def test_a_leden_verdict_has_every_cause_of_table_2_that_latches_fail2(benches):
    bench = light(benches(BD81A74), 70)
    bench.leds.short(4)
    (fault,) = diagnose(bench)["faults"]
    assert sorted(fault["causes"]) == ["led_open", "led_short", "scp"]


def test_dimming_during_a_leden_diagnosis_blames_no_healthy_string(benches):
    bench = light(benches(BD81A74), 70)
    bench.leds.short(3)
    bench.send("diagnose")
    until(bench, "pwm")
    bench.send("set 20")
    until(bench, "pwm", high=False)
    until(bench, "pwm")
    bench.send("set 70")  # so the second probe alone is too faint to flag in time
    (fault,) = verdict(bench)["faults"]
    assert ("led_short" in fault["causes"], fault["strings"]) == (True, [])


@pytest.mark.parametrize("gap_us", [0, 100, 150, 200, 350])
def test_a_second_ctrl_c_leaves_no_mask(benches, gap_us):
    bench = benches(BD9423)
    bench.send("diagnose")
    until(bench, "pwm")
    bench.type(b"\x03")
    bench.wait_until(lambda: not bench.pin("en").duty, step_us=10)
    bench.wait(us=gap_us)
    bench.ctrl_c()
    assert isinstance(bench.crash, KeyboardInterrupt | None)
    assert bench.circuit.chip.registers[6:8] == bytes(2)
