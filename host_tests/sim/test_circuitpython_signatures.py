"""The CircuitPython stand-ins accept nothing that circuitpython-stubs does not."""

from types import SimpleNamespace

import pytest

from backlight_sim.mcu.circuitpython.pins import Peripheral
from support.signatures import differences, from_object, from_stub, stub_file

MODULES = "busio countio digitalio keypad memorymap pwmio storage supervisor usb_cdc watchdog"
PLUMBING = {*dir(Peripheral), "runtime", "pads"} - {"deinit"}


def stub(name):
    return from_stub(stub_file("circuitpython", f"{name}/__init__.pyi"))


def offered(thing):
    api = from_object(thing)
    for each in api.members.values():
        each.members = {key: value for key, value in each.members.items() if key not in PLUMBING}
    return api


@pytest.fixture
def modules(benches):
    return benches("pico-circuitpython-bd9423").device.runtime.sandbox.stand_ins


@pytest.mark.parametrize("name", [*MODULES.split(), "traceback", "microcontroller"])
def test_a_module_offers_no_more_than_the_stubs(modules, name):
    ours = offered(modules[name])
    if name == "microcontroller":
        del ours.members["pin"]  # a submodule, which the stubs leave out
    for key, value in vars(modules[name]).items():
        if isinstance(value, type) and hasattr(value, "__members__"):  # an enum is not called
            ours[key].positional, ours[key].keywords, ours[key].any_keyword = 0, set(), False
    assert differences(ours, stub(name), name) == []


@pytest.mark.parametrize(
    ("path", "module", "kind"),
    [
        ("microcontroller.cpu", "microcontroller", "Processor"),
        ("microcontroller.nvm", "nvm", "ByteArray"),
        ("microcontroller.watchdog", "watchdog", "WatchDogTimer"),
        ("supervisor.runtime", "supervisor", "Runtime"),
        ("supervisor.status_bar", "supervisor", "StatusBar"),
        ("usb_cdc.console", "usb_cdc", "Serial"),
    ],
)
def test_a_singleton_offers_no_more_than_its_class(modules, path, module, kind):
    parent, name = path.split(".")
    thing = getattr(modules[parent], name)
    names = vars(thing) if isinstance(thing, SimpleNamespace) else dir(type(thing))
    public = {each for each in names if not each.startswith("_")} - PLUMBING - {"deinit"}
    assert public <= set(stub(module)[kind].members)
