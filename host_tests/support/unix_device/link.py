"""The pipe to the host, and the device's copy of virtual time and of the serial buffers.

Every answer gives a horizon before which nothing can happen outside. Up to it, clocks and console
are served from the copy, which is exact and saves most round trips.
"""

import builtins
import io
import json
import sys
from binascii import hexlify, unhexlify

import micropython

CALL_NS = 2_000

now = 0
horizon = 0
incoming = b""
taken = 0  # of `incoming`
room = 0
written = bytearray()
handlers = {}  # by GPIO or state machine: (handler, its argument, hard)


class _Heap:
    """Lets a stand-in allocate inside a hard handler, where the firmware may not."""

    locked = False
    depth = 0

    def __enter__(self):
        if self.locked and not self.depth:
            micropython.heap_unlock()
        self.depth += 1

    def __exit__(self, kind, error, traceback):
        self.depth -= 1
        if self.locked and not self.depth:
            micropython.heap_lock()


heap = _Heap()


def spend(ns=CALL_NS):
    global now  # noqa: PLW0603
    now += ns
    if now >= horizon:
        with heap:
            call("link", "sync")


def call(target, name, args=(), named=None):
    """Call a method on the host. Pin handlers may run before it returns."""
    global now, horizon, incoming, taken, room, written
    while True:
        message = json.dumps([now, taken, hexlify(written), target, name, args, named]) + "\n"
        sys.stdout.write(message)
        answer = json.loads(sys.stdin.buffer.read(int(sys.stdin.buffer.read(6))))
        now, horizon, incoming, room, kind, value = answer
        incoming, taken, written = unhexlify(incoming), 0, bytearray()
        if kind == "return":
            return value
        if kind == "raise":
            raise getattr(builtins, value[0])(*value[1])
        target, name, args, named = "link", "finished", (_handle(value),), None


def attempt(action, argument):
    """What `action` raised, or None."""
    try:
        action(argument)
    except BaseException as error:
        return error
    return None


def describe(error):
    if error is None:
        return None
    text = io.StringIO()
    sys.print_exception(error, text)
    return type(error).__name__, text.getvalue()


def _handle(source):
    handler, argument, hard = handlers[source]
    outer = heap.locked, heap.depth
    heap.locked, heap.depth = hard, 0
    if hard:
        micropython.heap_lock()
    error = attempt(handler, argument)
    if hard:
        micropython.heap_unlock()
    heap.locked, heap.depth = outer
    return describe(error)
