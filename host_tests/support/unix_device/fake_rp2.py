"""`rp2`: the simulator's assembler runs here, and its state machines on the host."""

import assembler
import link
from link import call, heap

PIO = type("PIO", (), assembler.PIO_CONSTANTS)
PIOASMError = assembler.PIOASMError


def asm_pio(**settings):
    assemble = assembler.asm_pio(**settings)
    return lambda function: {"kept": call("link", "keep", (assemble(function),))}


def _forwarded(name):
    def method(self, argument=None):
        with heap:
            return call(self._remote, name, () if argument is None else (argument,))

    return method


class StateMachine:
    def __init__(self, number, program=None, *, freq=-1, **pins):
        pins = {name: pin.remote for name, pin in pins.items()}
        self._remote = call("rp2", "StateMachine", (number, program), dict(pins, freq=freq))

    active = _forwarded("active")
    restart = _forwarded("restart")
    exec = _forwarded("exec")
    get = _forwarded("get")
    put = _forwarded("put")
    rx_fifo = _forwarded("rx_fifo")
    tx_fifo = _forwarded("tx_fifo")

    def irq(self, handler, *, hard=False):
        if handler:
            link.handlers[self._remote] = (handler, self, hard)
        call(self._remote, "irq", (handler and {"handler": self._remote},), {"hard": hard})
