"""What `backlight run` refuses. The fake hosts have no digitalio, so no pin can be touched."""

import os
import sys
from types import SimpleNamespace

import pytest

from backlight_tools import cli, profile
from backlight_tools.blinka.hardware import Hardware
from backlight_tools.errors import UserError

PI = "adafruit_blinka.microcontroller.generic_linux.raspberry_pi_pwmout"
BLINKA = {"mcu": {"target": "blinka"}, "dimming.min_pulse": "100us"}


def open_bus(scl, sda):
    if (scl, sda) != (3, 2):
        raise ValueError("No Hardware I2C")
    return SimpleNamespace(deinit=lambda: None)


@pytest.fixture
def host(monkeypatch):
    monkeypatch.setenv("BLINKA_SKIP_DEPENDENCY_CHECK", "0")

    def make(name="RASPBERRY_PI_4B", hardware_pwm=(), backend=PI, **replaced):
        modules = {
            "adafruit_blinka.agnostic": SimpleNamespace(
                board_id=name,
                detector=SimpleNamespace(board=SimpleNamespace(any_embedded_linux=True)),
            ),
            "busio": SimpleNamespace(I2C=open_bus),
            "board": SimpleNamespace(**{f"D{n}": n for n in range(28)}),
            "pwmio": SimpleNamespace(PWMOut=SimpleNamespace(__module__=backend)),
            "adafruit_blinka_raspberry_pi_pwm._hardware": SimpleNamespace(
                discover=lambda pin: "route" if pin in hardware_pwm else None
            ),
            "digitalio": None,
        }
        for key, module in (modules | replaced).items():
            monkeypatch.setitem(sys.modules, key, module)
        return Hardware()

    return make


def problems(hardware, overrides=None, board="blinka-bd9423"):
    return dict(hardware.problems(profile.load(board, overrides)))


def test_the_shipped_profile_suits_a_pi_with_hardware_pwm(host):
    assert problems(host(hardware_pwm=[18])) == {}


def test_software_pwm_needs_longer_pulses_and_the_advice_works(host):
    assert 'use "100us"' in problems(host())["dimming.min_pulse"]
    assert problems(host(), {"dimming.min_pulse": "100us"}) == {}


def test_an_unknown_backend_counts_as_software(host):
    assert "software" in problems(host(backend="new.pwm"))["dimming.min_pulse"]
    assert problems(host(backend="generic_linux.sysfs_pwmout")) == {}


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        ({"dimming.frequency": "12kHz"}, "dimming.frequency", "5kHz"),
        ({"pins.adim": 19, "supply.adim": None}, "pins.adim", "stops at 10kHz"),
        ({"chip.fail_mode": "one-shot"}, "chip.fail_mode", "only the firmware"),
        ({"pins.sda": 4}, "pins.sda", "enable I2C"),
        ({"pins.en": 40}, "pins.en", "has no GPIO40"),
    ],
)
def test_what_a_pi_without_hardware_pwm_cannot_do(host, overrides, key, words):
    assert words in problems(host(), overrides)[key]


def test_build_points_to_run(capsys, tmp_path):
    assert cli.main(["build", "blinka-bd9423", "--out", str(tmp_path)]) == 1
    assert "backlight run blinka-bd9423" in capsys.readouterr().err


def test_sync_needs_hardware_pwm(host):
    synced = BLINKA | {"chip.sync": "external", "chip.sync_frequency": "300kHz", "pins.sync": 19}
    assert "software PWM" in problems(host(), synced, "pico-bd81a74")["pins.sync"]
    assert "pins.sync" not in problems(host(hardware_pwm=[19]), synced, "pico-bd81a74")
    at_the_limit = synced | {"chip.sync_frequency": "359kHz"}
    assert (
        "may come out"
        in problems(host(hardware_pwm=[19]), at_the_limit, "pico-bd81a74")["pins.sync"]
    )


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ({"name": None}, "detects no board"),
        ({"name": "FTDI_FT232H", "pwmio": None}, "no pwmio on the FTDI_FT232H"),
        ({"adafruit_blinka.agnostic": None}, "pip install adafruit-blinka"),
    ],
)
def test_a_host_that_cannot_dim_at_all(host, setup, words):
    with pytest.raises(UserError, match=words):
        host(**setup)
    assert os.environ["BLINKA_SKIP_DEPENDENCY_CHECK"] == "1"


@pytest.mark.parametrize(
    ("board", "words"), [("pico-bd9423", "is for the rp2040"), ("blinka-bd9423", "min_pulse")]
)
def test_the_command_says_why(host, capsys, board, words):
    host()
    assert cli.main(["run", board]) == 1
    assert words in capsys.readouterr().err
