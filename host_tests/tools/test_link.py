import importlib
import sys

import pytest

from backlight_sim.bench import Bench
from backlight_tools import build, link, profile
from support.boards import SHIPPED
from support.light import light

SOURCES = {
    "backlight/__init__.py": "VERSION = '1'",
    "backlight/units.py": (
        "KILO = 1000\nMEGA = KILO * KILO\n_LIMIT = 1\ndef show(n): return n + _LIMIT\n"
        "def half(n): return n // 2"
    ),
    "backlight/top.py": (
        "from . import units\nfrom .units import MEGA\n_LIMIT = 2\n"
        'def show(n): return f\'{units.show(n) + MEGA + _LIMIT:>9}{{}} {dict(a="b")["a"]!r}\'\n'
        "def halved(show):\n    half = units.half(show)\n    return half\n"
        "def later():\n    from .rare.tool import use\n    return use()"
    ),
    "backlight/rare/__init__.py": "",
    "backlight/rare/tool.py": "from ..units import KILO, show\ndef use(): return show(KILO)",
}


@pytest.fixture
def linked(tmp_path, monkeypatch):
    """The joined package, importable on CPython in place of the real one."""
    files = link.link(SOURCES, [["backlight.top"]])
    for path, text in files.items():
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(text)
    real = {name: sys.modules.pop(name) for name in list(sys.modules) if is_ours(name)}
    monkeypatch.syspath_prepend(tmp_path)
    yield files
    for name in filter(is_ours, list(sys.modules)):
        del sys.modules[name]
    sys.modules.update(real)


def is_ours(name):
    return name.partition(".")[0] == "backlight"


def test_names_that_clash_keep_their_own_meanings(linked):
    top = importlib.import_module("backlight.top")
    assert top.top_show(5) == "  1000008{} 'b'"
    assert top.halved(8) == 4
    assert "MEGA" not in linked["backlight/top.py"]
    assert "backlight/units.py" not in linked


def test_a_module_imported_inside_a_function_stays_apart_until_it_is_used(linked):
    top = importlib.import_module("backlight.top")
    assert "backlight.tool" not in sys.modules
    assert top.later() == 1001
    assert sys.modules["backlight.units"] is top


@pytest.mark.parametrize(
    "name", [name for name in SHIPPED if profile.load(name).mcu.runtime == "micropython"]
)
def test_every_joined_build_lights_and_reports_a_fault(name):
    board = profile.load(name)
    with Bench(board.schematic(), build.linked(board)) as bench:
        assert bench.send("py import sys; print(sys.modules['backlight.watch'].__name__)") == {
            "ok": True,
            "printed": "backlight.controller\n",
        }
        light(bench, 70).leds.open(1)
        bench.wait(seconds=3)
        assert "led_open" in bench.send("faults")["faults"][0]["causes"]
        bench.check()
