"""The shell on a UART, through stock MicroPython's driver."""

import json

import pytest

from support.light import cie, dark

pytestmark = pytest.mark.emulator


def test_the_shell_answers_on_the_uart_and_on_usb(picos):
    pico = picos(overrides={"pins.uart_tx": 0, "pins.uart_rx": 1})

    def say(data, ms):
        pico.uart.type(data)
        pico.wait(ms=ms)
        return pico.uart.read()

    assert pico.uart.baud == pytest.approx(115_200, rel=1e-3)
    assert b"set 40 0\r\nok\r\n" in say(b"set 40 0\r\n", ms=500)
    assert pico.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3)
    assert pico.status()["brightness"] == 40

    assert b"error" in say(b"\x03\r", ms=50)
    assert pico.running

    # The replies are longer than the FIFO and the driver's buffer together.
    say(b"json on\n", ms=50)
    pico.send("set 70 0")
    replies = [json.loads(line) for line in say(b"info\n" * 4 + b"status\n", ms=500).splitlines()]
    assert [reply["ok"] for reply in replies] == [True] * 5
    assert replies[-1]["brightness"] == 70

    pico.send("off 0")
    events = [json.loads(line) for line in say(b"", ms=400).splitlines()]
    assert events[-1]["state"] == "off" and dark(pico)
