"""`select`, whose waits pass virtual time, and the USB console that it polls."""

from binascii import hexlify

import link

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_POLL_REQUEST = 3
_FOREVER = 1 << 61


class poll:
    def __init__(self):
        self._streams = []  # (stream, events), in a list so that the order is repeatable

    def register(self, stream, events=POLLIN | POLLOUT):
        self.unregister(stream)
        self._streams.append((stream, events))

    modify = register

    def unregister(self, stream):
        self._streams = [entry for entry in self._streams if entry[0] is not stream]

    def poll(self, timeout_ms=-1):
        link.spend()
        end = _FOREVER if timeout_ms < 0 else link.now + timeout_ms * 1_000_000
        while True:
            found = []
            for stream, wanted in self._streams:
                if events := stream.ioctl(_POLL_REQUEST, wanted):
                    found.append((stream, events))
            if found or link.now >= end:
                return found
            link.call("link", "idle", (end,))

    ipoll = poll


class Console:
    """`sys.stdin.buffer` or `sys.stdout.buffer`. A read blocks until it is complete."""

    def ioctl(self, _request, wanted):
        readable = link.taken < len(link.incoming)
        return wanted & (POLLIN * readable | POLLOUT * (link.room > 0))

    def readinto(self, buffer):
        link.spend()
        for index in range(len(buffer)):
            while link.taken == len(link.incoming):
                link.call("link", "idle", (_FOREVER,))
            buffer[index] = link.incoming[link.taken]
            link.taken += 1
        return len(buffer)

    def read(self, count):
        buffer = bytearray(count)
        self.readinto(buffer)
        return bytes(buffer)

    def write(self, data):
        link.spend()
        if len(data) > link.room:
            return link.call("stdout", "write", ({"bytes": hexlify(data)},))
        link.written.extend(data)
        link.room -= len(data)
        return len(data)


class TextConsole:
    def __init__(self):
        self.buffer = Console()
        self.ioctl = self.buffer.ioctl

    def write(self, text):
        self.buffer.write(text.encode().replace(b"\n", b"\r\n"))
        return len(text)
