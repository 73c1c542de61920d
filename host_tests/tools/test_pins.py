"""The pins that each target cannot use, and the ones that it suggests instead."""

import random
import re

import pytest

from backlight_tools import profile
from backlight_tools.profile.targets import TARGETS
from support.profiles import assert_refused, config_of, refusal

ROLES = ("en", "pwm", "adim", "fail", "sda", "scl")
SOUND = {
    "rp2040": (6, 2, 10, 9, 4, 5),
    "rp2350": (6, 2, 10, 9, 4, 5),
    "esp32": (25, 26, 27, 32, 21, 22),
    "esp32s3": (4, 5, 6, 7, 8, 9),
    "esp32c3": (0, 1, 3, 4, 5, 6),
    "blinka": (17, 18, 19, 27, 2, 3),
}


def wired(target, runtime=None, **pins):
    mcu = {"target": target} | ({"runtime": runtime} if runtime else {})
    return {"mcu": mcu, "pins": dict(zip(ROLES, SOUND[target], strict=True)) | pins}


@pytest.mark.parametrize(
    ("target", "runtime", "port"),
    [
        ("rp2040", None, "rp2"),
        ("rp2350", None, "rp2"),
        ("esp32", None, "esp32"),
        ("esp32s3", None, "esp32"),
        ("esp32c3", None, "esp32"),
        ("rp2040", "circuitpython", "circuitpython"),
        ("esp32s3", "CircuitPython", "circuitpython"),
        ("blinka", None, "blinka"),
    ],
)
def test_each_target_gets_its_port(target, runtime, port):
    assert config_of(wired(target, runtime))["PORT"] == port


def test_a_runtime_with_no_port_is_told_which_has_one():
    assert_refused(wired("esp32c3", "circuitpython"), "mcu.runtime", "use micropython")


@pytest.mark.parametrize(
    ("target", "words", "gpios"),
    [
        ("rp2040", "has no GPIO", (30, 40)),
        ("rp2350", "has no GPIO", (48,)),
        ("rp2350", "RP2350B", (30, 47)),
        ("esp32", "has no GPIO", (20, 24, 28, 31, 40)),
        ("esp32", "flash", (6, 11)),
        ("esp32", "PSRAM", (16, 17)),
        ("esp32", "console", (1, 3)),
        ("esp32", "strapping", (0, 2, 5, 12, 15)),
        ("esp32", "input-only", (34, 39)),
        ("esp32s3", "has no GPIO", (22, 25, 49)),
        ("esp32s3", "flash", (26, 32)),
        ("esp32s3", "PSRAM", (33, 37)),
        ("esp32s3", "USB data", (19, 20)),
        ("esp32s3", "console", (43, 44)),
        ("esp32s3", "strapping", (0, 3, 45, 46)),
        ("esp32c3", "has no GPIO", (22,)),
        ("esp32c3", "flash", (11, 17)),
        ("esp32c3", "USB data", (18, 19)),
        ("esp32c3", "console", (20, 21)),
        ("esp32c3", "strapping", (2, 8, 9)),
    ],
)
def test_en_is_kept_off_a_pin_that_cannot_carry_it(target, words, gpios):
    for gpio in gpios:
        assert_refused(wired(target, en=gpio), "pins.en", words)


def test_an_input_only_pin_reads_fail_but_carries_no_i2c():
    assert config_of(wired("esp32", fail=34, uart_rx=35, uart_tx=4))["PINS"]["fail"] == 34
    assert_refused(wired("esp32", sda=34), "pins.sda", "input-only")


def test_a_profile_may_vouch_for_psram_and_strapping_pins_but_not_for_the_flash():
    assert_refused(wired("esp32", en=16), "pins.en", "add 16 to mcu.allow_pins if")
    vouched = {"mcu.allow_pins": [16, "GPIO2", 6]}
    assert config_of(wired("esp32", en=16, pwm=2) | vouched)["PINS"]["en"] == 16
    assert "allow_pins" not in str(refusal(wired("esp32", en=6) | vouched))


@pytest.mark.parametrize(
    ("tx", "rx"), [(0, 1), (12, 17), (28, 13), (16, 29), (8, 21), (20, 25), (24, 21)]
)
def test_the_rp2_uarts_are_where_the_datasheet_has_them(tx, rx):
    assert config_of(wired("rp2040", uart_tx=tx, uart_rx=rx))["PINS"]["uart_rx"] == rx


@pytest.mark.parametrize(
    ("pins", "key", "words"),
    [
        ({"uart_tx": 14, "uart_rx": 13}, "pins.uart_tx", "no UART's TX; use GPIO12"),
        ({"uart_tx": 0, "uart_rx": 3}, "pins.uart_rx", "no UART's RX; use GPIO1"),
        ({"uart_tx": 8, "uart_rx": 13}, "pins.uart_rx", "not an RX of UART1"),
        ({"uart_tx": 0}, "pins.uart_rx", "goes with pins.uart_tx"),
        ({"uart_rx": 1}, "pins.uart_tx", "goes with pins.uart_rx"),
        ({"scl": 8}, "pins.scl", "odd GPIO"),
    ],
)
def test_a_signal_on_a_pin_without_that_function(pins, key, words):
    assert_refused(wired("rp2040", **pins), key, words)


@pytest.mark.parametrize(("gpio", "words"), [(8, "an odd GPIO; use GPIO7"), (19, "pins.pwm is on")])
def test_one_shot_on_circuitpython_needs_a_fail_pin_that_can_count(gpio, words):
    board = wired("rp2040", "circuitpython", fail=gpio)
    assert config_of(board)["PINS"]["fail"] == gpio
    assert_refused(board | {"chip.fail_mode": "one-shot"}, "pins.fail", words)


def test_the_rp2350bs_upper_pins_have_four_slices_of_their_own():
    vouched = {"mcu.allow_pins": [34, 42]}
    assert config_of(wired("rp2350", adim=34) | vouched)["PINS"]["adim"] == 34
    assert_refused(wired("rp2350", pwm=34, adim=42) | vouched, "pins.adim", "shares a PWM slice")


def test_the_c3_has_no_bus_for_a_second_ic():
    assert_refused(wired("esp32c3", sda2=7, scl2=10), "pins.sda2", "one I2C bus", "pico-bd9423-12")


def test_the_baud_rate_reaches_the_config():
    assert profile.load("pico-bd9423", {"mcu.uart_baud": 9600}).mcu.uart_baud == 9600


def test_a_full_board_is_told_so():
    full = wired("esp32c3", uart_tx=7, uart_rx=10, dvdd_en=7)
    assert_refused(full, "pins.dvdd_en", "no free pin")


def causes(pinout, pins):
    return {(found.key, found.message.partition(";")[0]) for found in pinout.problems(pins)}


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: f"{target.name}-{target.runtime}")
def test_taking_a_suggestion_removes_that_error_and_adds_none(target):
    rng, taken = random.Random(5), 0
    roles = (*ROLES, "sync", "fail2", "sda2", "scl2", "uart_tx", "uart_rx")
    for _ in range(40):
        pinout = rng.choice((target.pinout, target.one_shot_pinout or target.pinout))
        top = rng.choice((8, 24, 50))
        pins = {role: rng.randrange(top) for role in rng.sample(roles, rng.randint(2, 9))}
        before = causes(pinout, pins)
        for key, message in pinout.problems(pins):
            cause, fix = message.split("; ")
            if fix.startswith("swap"):
                role, other = key.removeprefix("pins."), fix.rpartition(".")[2]
                swapped = pins | {role: pins[other], other: pins[role]}
                assert causes(pinout, swapped) <= before - {(key, cause)}, (pins, message)
                continue
            move = re.match(r"use GPIO(\d+)(?:, and GPIO(\d+) for pins\.(\w+))?", fix)
            if not move:
                assert len(pins) > 6, f"{pins} leaves room for {key}"
                continue
            moved = pins | {key.removeprefix("pins."): int(move[1])}
            if move[3]:
                moved[move[3]] = int(move[2])
            assert causes(pinout, moved) <= before - {(key, cause)}, (pins, message)
            taken += 1
    assert taken > 20


def test_two_crossed_wires_are_swapped_and_not_moved():
    assert_refused({"pins.sda": 5, "pins.scl": 4}, "pins.sda", "swap it with pins.scl")
    crossed = {"pins.uart_tx": 1, "pins.uart_rx": 0}
    assert_refused(crossed, "pins.uart_rx", "swap it with pins.uart_tx")
