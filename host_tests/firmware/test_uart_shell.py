"""The shell on a UART, for a product's main processor."""

import json

import pytest

from support.light import cie, faults, light

WIRED = {"pins.uart_tx": 0, "pins.uart_rx": 1}


def say(bench, data, ms=100):
    bench.uart.type(data)
    bench.wait(ms=ms)
    return bench.uart.read()


@pytest.mark.parametrize(("tx", "rx"), [(0, 1), (8, 9), (12, 17), (20, 21)])
def test_it_obeys_at_115200_baud(benches, tx, rx):
    bench = benches(overrides={"pins.uart_tx": tx, "pins.uart_rx": rx})
    assert say(bench, b"set 40 0\r\n", ms=400).startswith(b"set 40 0\r\nok\r\n")
    assert bench.uart.baud == 115_200
    assert bench.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3)


def test_each_line_has_its_own_mode_and_both_hear_events(benches):
    bench = benches(overrides=WIRED)
    say(bench, b"set 1")
    light(bench, 70)
    assert b"! state on\r\n" in bench.uart.read()
    assert b"\r\nok\r\n" in say(bench, b"0 0\r")
    assert bench.status()["brightness"] == 10


def test_ctrl_c_on_the_wire_is_only_noise(benches):
    bench = light(benches(overrides=WIRED))
    assert b"error: the line has bytes that are not text" in say(bench, b"\x03\r")
    assert bench.running
    assert bench.leds.lit()


def test_a_burst_of_commands_is_answered_in_full(benches):
    bench = benches(overrides=WIRED)
    say(bench, b"json on\n")
    replies = say(bench, b"info\n" * 60, ms=3000).splitlines()
    assert [json.loads(line)["ok"] for line in replies] == [True] * 60


def test_a_slow_line_does_not_hold_up_supervision(benches):
    bench = light(benches("pico-bd83a04", {**WIRED, "mcu.uart_baud": 1200}), 70)
    say(bench, b"help\r" * 4, ms=300)
    bench.leds.open(1)
    bench.wait(ms=60)
    assert faults(bench)
    assert bench.uart.baud == 1200
