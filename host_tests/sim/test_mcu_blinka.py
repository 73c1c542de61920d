"""The Blinka stand-in offers nothing that the installed Blinka lacks."""

import importlib
import sys

import pytest

from backlight_tools.blinka.host import Host
from support.signatures import differences


@pytest.fixture
def installed(monkeypatch):
    monkeypatch.setenv("BLINKA_OS_AGNOSTIC", "1")
    before = set(sys.modules)
    yield importlib.import_module
    for name in set(sys.modules) - before:
        del sys.modules[name]


@pytest.fixture
def stand_ins(benches):
    return benches("blinka-bd9423").device.runtime.sandbox.stand_ins


@pytest.mark.parametrize("name", ["digitalio", "pwmio", "busio", "microcontroller"])
def test_signatures_match_blinka(stand_ins, installed, name):
    assert differences(stand_ins[name], installed(name), name) == []


def test_the_host_module_matches_that_of_backlight_run(stand_ins, installed, tmp_path):
    hardware = installed("backlight_tools.blinka.hardware").Hardware()
    real = Host(hardware, [], tmp_path)
    for name, member in vars(stand_ins["backlight_host"]).items():
        if callable(member):
            assert differences(member, getattr(real, name), name) == []
        elif not name.startswith("_"):
            assert type(member) is type(getattr(real, name))
