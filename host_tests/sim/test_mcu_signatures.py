"""The stand-ins for `machine` and `rp2` accept nothing that the published stubs refuse."""

import pytest

from backlight_sim.mcu import rp2, uart
from support.programs import run_program
from support.signatures import differences, from_object, from_stub, stub_file

BOARDS = {"pico-bd9423": "rp2", "pico2-bd9423": "rp2", "esp32-bd9423": "esp32"}

# What MicroPython's machine_pin.c and machine_wdt.c accept, and the stubs do not.
UNPUBLISHED = {
    "rp2": ["machine.Pin.irq takes 3 positional, not 2", "machine.WDT takes 2 positional, not 0"],
    "esp32": ["machine.Pin takes hold=", "machine.Pin.init takes hold="],
}


def stand_in(benches, board, name="machine"):
    return run_program(benches, "", board=board).device.runtime.sandbox.stand_ins[name]


@pytest.mark.parametrize(("board", "port"), BOARDS.items())
def test_machine_offers_no_more_than_the_stubs(benches, board, port):
    published = from_stub(stub_file(port, "machine.pyi"))
    assert differences(stand_in(benches, board), published, "machine") == UNPUBLISHED[port]


@pytest.mark.parametrize("port", UNPUBLISHED)
def test_nor_do_the_objects_that_it_makes(port):
    published = from_stub(stub_file(port, "machine.pyi"))
    made = {"UART": uart.MachineUart}
    if port == "rp2":
        made |= {"PWM": rp2.pwm.Pwm, "WDT": rp2.watchdog.Wdt}
    for name, kind in made.items():
        for method, api in from_object(kind).members.items():
            if method != "ready":  # how the simulator polls a stream
                assert differences(api, published[name][method], f"{name}.{method}") == []


def test_rp2_offers_no_more_than_the_stubs(benches):
    published = from_stub(stub_file("rp2", "rp2/__init__.pyi"))
    offered = from_object(stand_in(benches, "pico-bd9423", "rp2"))
    offered["PIOASMError"].members.clear()  # what it inherits from CPython's Exception
    assert differences(offered, published, "rp2") == []
    for method, api in from_object(rp2.state_machine.StateMachine).members.items():
        assert differences(api, published["StateMachine"][method], method) == []


def test_the_comparison_finds_what_would_fail_on_the_device(tmp_path):
    class Pin:
        def value(self, level=None): ...
        def on(self, now, /): ...
        def blink(self): ...

    stub = tmp_path / "machine.pyi"
    stub.write_text("class Pin:\n def value(self, x=None, /): ...\n def on(self): ...\n")
    assert differences(Pin, from_stub(stub)["Pin"], "Pin") == [
        "Pin.blink does not exist",
        "Pin.on takes 1 positional, not 0",
        "Pin.value takes level=",
    ]
