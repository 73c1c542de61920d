"""Shorthands for the tests of board profiles."""

import pytest

from backlight_tools import config, profile

# The least that a BD9423 board is expected to say, with none of the optional parts.
PLAIN = """
[mcu]
target = "rp2040"
runtime = "micropython"

[chip]
part = "BD9423EFV"
fail_mode = "latch"
ovp = "68V"
short_detect = "9V"
phases = 6

[pins]
en = 6
pwm = 2
adim = 10
fail = 7
sda = 4
scl = 5

[parts]
r_rt = "100k"
r_s = "2R"
c_ss = "100nF"
c_cp = "100nF"
r_ovp_top = "290k"
r_ovp_bottom = "10k"

[supply]
vin = "24V"

[leds]
strings = 6
series = 18
vf = "3.2V"
current = "100mA"

[dimming]
frequency = "200Hz"
mode = "pwm"
fade = "300ms"
power_on = "last"

[faults]
filter = "20us"
retries = 3
"""


def config_of(overrides=None, board="pico-bd9423"):
    return config.values(profile.load(board, overrides))


def refusal(overrides=None, board="pico-bd9423"):
    with pytest.raises(profile.ProfileError) as caught:
        profile.load(board, overrides)
    return caught.value


def assert_refused(overrides, key, words, board="pico-bd9423"):
    """`key` is blamed, in a message that has `words`."""
    error = refusal(overrides, board)
    assert any(key == found.key and words in found.message for found in error.problems), str(error)
