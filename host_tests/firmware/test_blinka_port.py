"""The Blinka port against a simulated Linux board."""

import pytest

from support.boards import ONE_OF_EACH_IC
from support.light import cie, dark, falls, faults, light, waves

BOARD = "blinka-bd9423"


def test_the_least_pulse_survives_blinkas_truncation(benches):
    bench = light(benches(BOARD), "min")
    assert 2000 <= bench.pin("pwm").high_ns < 2200


def test_no_gap_is_shorter_than_the_host_can_make(benches):
    bench = light(benches(BOARD), 99)
    bench.send("set 99.9 0")
    bench.wait(ms=20)
    bench.send("set 100 1s")
    bench.wait(seconds=1.1)
    trains = [each.value for each in waves(bench, "pwm") if each.value.pulsing]
    assert 1900 <= min(wave.period_ns - wave.high_ns for wave in trains) < 2200
    assert bench.pin("pwm").duty == 1


def test_the_pwm_pin_is_never_taken_as_a_gpio_so_it_lights_again(benches):
    bench = light(benches(BOARD), 50)
    bench.send("off 0")
    bench.wait_for("off")
    assert light(bench, 50).pin("pwm").pulsing


def test_en_falls_before_pwm_on_the_way_out(benches):
    bench = light(benches(BOARD), 50)
    since = bench.clock.now
    bench.ctrl_c()
    assert falls(bench, "en", since)[0] < falls(bench, "pwm", since)[0]


def test_bus_recovery_leaves_the_pins_with_the_kernel(benches):
    bench = benches(BOARD)
    bench.circuit.bus().timeouts = 2
    assert light(bench, 50).leds.lit() == [1, 2, 3, 4, 5, 6]
    assert bench.circuit.bus().timeouts == 0


@pytest.mark.slow
def test_the_alarm_ends_a_stalled_program_dark(benches):
    bench = light(benches(BOARD, overrides={"faults.watchdog": "1s"}), 50)
    bench.type(b"py import time; time.sleep(5)\r")
    bench.wait(seconds=1.1)
    assert dark(bench)


@pytest.mark.slow
@pytest.mark.parametrize("board", ONE_OF_EACH_IC)
def test_every_ic_dims_through_this_port(benches, board):
    bench = benches(board, overrides={"mcu": {"target": "blinka"}, "dimming.min_pulse": "2us"})
    light(bench, "min")
    for level in (99.999, 40):
        bench.send(f"set {level} 50ms")
        bench.wait(seconds=2)
        assert bench.circuit.luminance() == pytest.approx(cie(level), rel=0.07)
    assert faults(bench) == []
