"""What goes on the CIRCUITPY drive."""

import asyncio
import subprocess
import sysconfig

import pytest

from backlight_tools import build, libraries, profile
from backlight_tools.errors import UserError


def test_the_drive_gets_source_and_the_libraries_with_their_licences():
    files = build.compiled(profile.load("pico-circuitpython-bd9423"))
    assert {"code.py", "lib/asyncio/core.py", "lib/adafruit_ticks.py"} <= set(files)
    assert not {"boot.py", "main.py", "backlight/ports/mpy.py"} & set(files)
    notices = [data for path, data in files.items() if not path.endswith(".py")]
    assert len(notices) == 2
    assert all(b"Permission is hereby granted" in notice for notice in notices)


def test_the_host_keeps_its_own_asyncio():
    libraries.files()
    assert asyncio.__file__.startswith(sysconfig.get_path("stdlib"))


def test_a_library_that_cannot_be_fetched_is_named(monkeypatch):
    commands = []

    def offline(command, **_):
        commands.append(command)
        return subprocess.CompletedProcess(command, 1, "", "ERROR: no network\n")

    monkeypatch.setattr(libraries, "_find", lambda _name: None)
    monkeypatch.setattr(subprocess, "run", offline)
    with pytest.raises(UserError, match=r"no network.*pip install --no-deps 'adafruit-circ"):
        libraries.files()
    assert {"--no-deps", "--target"} <= set(commands[0])
