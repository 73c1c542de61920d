"""The shell on one serial line: editing, echo and output, none of which ever blocks."""

import asyncio

from .shell import Shell

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Console, Port, Report
    from .controller import Backlight

LONGEST_LINE = 256
_BACKLOG = 1024  # bytes of unsent output beyond which more is dropped
_STALL_MS = 200  # a host that takes nothing for this long has stopped reading
# Bytes in and out before the other tasks get their turn
_BURST_IN = 8
_BURST_OUT = 16

_ESCAPE = 0x1B
_KILL = 0x15  # Ctrl-U


def _are_characters(raw: bytes) -> bool:
    """MicroPython decodes overlong forms and surrogates, which no host could read in a reply."""
    for index in range(len(raw) - 1):
        pair = raw[index] << 8 | raw[index + 1]
        overlong = 0xC000 <= pair < 0xC200 or 0xE000 <= pair < 0xE0A0 or 0xF000 <= pair < 0xF090
        if overlong or 0xEDA0 <= pair < 0xEE00 or pair >= 0xF490:
            return False
    return True


class Terminal:
    def __init__(self, light: "Backlight", port: "Port", console: "Console") -> None:
        self._light = light
        self._port = port
        self._console = console
        self._shell = Shell(light)
        self._line = bytearray(LONGEST_LINE)
        self._length = 0  # counts on past the buffer's end
        self._unechoed = bytearray()
        self._previous = 0
        self._in_sequence = False  # of an arrow key or the like
        self._prompted = False
        self._queue: list[bytes] = []
        self._offset = 0
        self._backlog = 0
        self._dropped = 0
        self._stalled = False
        self._output_waiting = asyncio.Event()
        light.subscribe(self._announce)

    async def run(self) -> None:
        await asyncio.gather(self._listen(), self._transmit())

    # Input

    async def _listen(self) -> None:
        console = self._console
        while True:
            byte = await console.receive()
            self._light.attend()
            taken = 0
            while byte >= 0:
                self._take(byte)
                taken += 1
                if taken == _BURST_IN or byte in (10, 13):
                    break
                byte = console.read()
            self._echo(b"")
            self._light.attend()
            # A host that sends faster than it reads is slowed down. One that has stopped reading
            # is still obeyed: its next command may be `off`.
            limit = 0 if self._shell.rebooting else _BACKLOG // 2
            while self._backlog > limit and not self._stalled:
                await asyncio.sleep_ms(2)
            if self._shell.rebooting:
                await asyncio.sleep_ms(50)  # for the last packet to leave
                self._light.reboot()

    def _take(self, byte: int) -> None:
        previous, self._previous = self._previous, byte
        if 32 <= byte < 127 and not self._in_sequence and previous != _ESCAPE:
            self._append(byte)
        elif byte in (10, 13):
            if byte == 13 or previous != 13:
                self._finish_line()
        elif self._in_sequence:
            self._in_sequence = byte < 0x40
        elif previous == _ESCAPE and byte in (0x5B, 0x4F) and not self._shell.json:
            self._length -= 1
            self._in_sequence = True
        elif byte in (8, 0x7F, _KILL):
            self._erase(self._length if byte == _KILL else 1)
        else:
            self._append(byte)

    def _append(self, byte: int) -> None:
        if self._length < LONGEST_LINE:
            self._line[self._length] = byte
            if not self._shell.json and byte != _ESCAPE:
                self._unechoed.append(byte if 32 <= byte < 127 else 0x3F)
        self._length += 1

    def _erase(self, count: int) -> None:
        shown = min(self._length, LONGEST_LINE)
        self._length = max(0, self._length - count)
        self._echo(b"\b \b" * max(0, shown - self._length))

    def _finish_line(self) -> None:
        length, self._length = self._length, 0
        self._in_sequence = False
        self._echo(b"\r\n")
        try:
            line = self._text(length)
        except ValueError as error:
            self._send(self._shell.refusal(str(error)).encode())
        else:
            if line:
                self._send(self._shell.answer(line).encode("utf-8", "replace"))
        self._prompted = not self._shell.json
        self._echo(b"> ")
        if self._backlog <= 2 * _BURST_OUT:
            self._write_some()  # a short reply is out before the work that it accepted begins

    def _text(self, length: int) -> str:
        if length > LONGEST_LINE:
            raise ValueError(f"the line has {length} bytes; the limit is {LONGEST_LINE}")
        raw = bytes(self._line[:length]).replace(b"\t", b" ")
        try:
            if not raw or (min(raw) >= 32 and (max(raw) < 128 or _are_characters(raw))):
                return raw.decode().strip(" ")
        except UnicodeError:
            pass
        raise ValueError("the line has bytes that are not text; send it again")

    # Output

    def _echo(self, data: bytes) -> None:
        if self._unechoed:  # a burst of typing goes out as one message
            data, self._unechoed = bytes(self._unechoed) + data, bytearray()
        if data and not self._shell.json and self._backlog < _BACKLOG:
            self._send(data)

    def _announce(self, event: "Report") -> None:
        """An event gets a line of its own, and what was being typed is shown again below it."""
        if self._length or self._prompted:
            self._echo(b"\r\n" if self._length else b"\r")
        self._send(self._shell.announce(event).encode())
        if self._prompted:
            self._echo(b"> ")
        typed = self._line[: min(self._length, LONGEST_LINE)]
        self._echo(bytes(byte if 32 <= byte < 127 else 0x3F for byte in typed))

    def _send(self, data: bytes) -> None:
        """Queue a message whole, or drop it whole."""
        if self._backlog >= (_BACKLOG if self._stalled else 8 * _BACKLOG):
            self._dropped += 1
            return
        self._queue.append(data)
        self._backlog += len(data)
        self._output_waiting.set()

    async def _transmit(self) -> None:
        while True:
            await self._output_waiting.wait()
            self._output_waiting.clear()
            moved_at = self._port.ticks_ms()
            while self._queue:
                self._light.attend()
                if self._write_some():
                    self._light.attend()
                    moved_at = self._port.ticks_ms()
                    await asyncio.sleep_ms(0)
                else:
                    self._stalled = self._stalled or self._port.since_ms(moved_at) > _STALL_MS
                    await asyncio.sleep_ms(50 if self._stalled else 1)
            if self._dropped:
                dropped, self._dropped = self._dropped, 0
                self._announce({"event": "output_lost", "messages": dropped})

    def _write_some(self) -> bool:
        queue = self._queue
        write = self._console.write
        sent = 0
        while queue and sent < _BURST_OUT:
            data = queue[0]
            start = at = self._offset
            end = min(len(data), at + _BURST_OUT - sent)
            while at < end and write(data[at]):
                at += 1
            sent += at - start
            self._offset = at
            if at < len(data):
                break
            queue.pop(0)
            self._offset = 0
        self._backlog -= sent
        self._stalled = self._stalled and not sent
        return sent > 0
