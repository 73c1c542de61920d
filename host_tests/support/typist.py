"""Nonsense for the shell: each line must get one reply, and a refusal must change nothing."""

import json

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from support import fuzz

LONGEST_LINE = 256
NAMES = "set on off status info faults clear diagnose reg json help py reboot"
WORDS = (
    "0 1 40 100 101 -1 +5 0.5% 40,5 % %% . , 1.2.3 1e3 0x10 1_0 nan inf min max on off 2s 300ms 0s"
    " 3600s 3601s 1h ms 99999999999999999999999 0.00000000000000000001 ² ٤٠ ß İ \xa0 \x85 \u2028"
    ' " \\ {} %s ok error: ! OVPSET LEDPHASE LOPMSK OVPMSK FOSC SFTONT 63V 9V 2x pin 400kHz'
)
READ_ONLY = (b"status", b"info", b"faults", b"help")
# Short to type and to answer, as it follows every line.
DIGEST = b"py digest = lambda: ('seen', hash(repr((bl.status(), bl.registers(), bl.faults()))))"


def _one_line(data):
    return data.translate(None, b"\x03\r\n")


def _mistype(line, at, length, extra):
    at %= len(line) + 1
    return line[:at] + extra + line[at + length :]


_word = st.sampled_from([word.encode() for word in (WORDS + " " + NAMES).split(" ")])
_commands = st.builds(
    lambda name, case, gap, words: gap.join([case(name.encode()), *words]),
    st.sampled_from(NAMES.split()[:-1] + ["set", "reg"] * 4),
    st.sampled_from([bytes.lower, bytes.upper]),
    st.sampled_from([b" ", b" ", b"\t ", b""]),
    st.lists(_word, max_size=3),
)
_keys = st.sampled_from([b"\x08", b"\x7f", b"\x15", b"\x1b", b"\x1b[A", b"\x1bO", b"\x04", b" "])
# Overlong, a surrogate, beyond Unicode, and cut short
_not_utf8 = st.sampled_from([b"\xc0\x8a", b"\xed\xa0\x80", b"\xf7\xbf\xbf\xbf", b"\xe2\x82"])
_noise = _keys | _not_utf8 | _word | st.binary(max_size=2)
_mistyped = st.builds(_mistype, _commands, st.integers(0, 30), st.integers(0, 2), _noise)
_long = st.builds(bytes.ljust, _commands, st.integers(254, 259), st.sampled_from([b" ", b"9"]))
_usual = [_commands, _mistyped] * 6 + [st.binary(max_size=24), _noise] * 3
LINES = st.tuples(
    st.sampled_from([*_usual, _long]).flatmap(lambda kind: kind).map(_one_line),
    st.sampled_from([b"\r", b"\n", b"\r\n"]),
)


def edited(keys, in_json):
    """What is left of a line once the editing keys have acted."""
    line, previous, in_sequence = bytearray(), 0, False
    for key in keys:
        if in_sequence:
            in_sequence = key < 0x40
        elif previous == 0x1B and key in b"[O" and not in_json:
            del line[-1:]
            in_sequence = True
        elif key in b"\x08\x7f\x15":
            del line[0 if key == 0x15 else -1 :]
        else:
            line.append(key)
        previous = key
    return bytes(line)


class Typist:
    def __init__(self, bench, in_json, lit):
        self.bench, self.in_json, self.lit = bench, in_json, lit
        self.typed = 0
        self._start()

    def type(self, keys, ending=b"\r"):
        line = edited(keys, self.in_json)
        words = line.replace(b"\t", b" ").lower().split(b" ")
        words = [word for word in words if word]
        if words == [b"reboot"] or (words[:1] == [b"py"] and words[1:]):
            return
        self.typed += 1
        self.bench.circuit.trace.clear()
        expected = int(bool(words) or len(line) > LONGEST_LINE)
        *replies, digest = self._exchange(keys + ending + b"py digest()\r")
        assert len(replies) == expected, f"{keys!r} was answered with {replies}"
        if not replies or not replies[0]["ok"]:
            assert digest == self._digest, f"{keys!r} changed something"
            assert not self.bench.circuit.trace.of("wave"), f"{keys!r} moved a pin"
        elif words[0] == b"reg" and words[2:]:
            self.bench.send("reboot")
            self._start()
        elif words[0] not in READ_ONLY or digest != self._digest:
            self._settle()

    def _start(self):
        assert self.bench.send(DIGEST.decode())["ok"]
        self._settle()

    def _settle(self):
        """Back to a steady state, in which only a command can change anything."""
        bench = self.bench
        assert bench.send("set 40 0" if self.lit else "off 0")["ok"]
        bench.wait_for("on" if self.lit else "off")
        if not self.in_json:
            bench.send("json off")
        bench.drain()
        bench.read()
        (self._digest,) = self._exchange(b"py digest()\r")

    def _exchange(self, keys):
        """The replies, up to and with the digest's."""
        # The prompt was read with the last reply; it tells the echo from an answer.
        bench, received = self.bench, bytearray(b"" if self.in_json else b"> ")

        def answered():
            received.extend(bench.read())
            _, found, rest = received.rpartition(b"('seen', ")
            return not bench.running or (found and rest.endswith((b"}\r\n", b"\r\nok\r\n> ")))

        bench.type(keys)
        bench.wait_until(answered, seconds=2, step_us=2000)
        bench.check()
        try:
            return list(self._replies(received.decode()))
        except ValueError as error:
            raise AssertionError(f"{keys!r} was answered with {received!r}") from error

    def _replies(self, text):
        body = []
        for line in text.split("\r\n")[:-1]:
            if line.startswith("{"):
                message = json.loads(line)
                assert ("ok" in message) != ("event" in message), line
                if "ok" in message:
                    assert message["ok"] is True or message["error"], line
                    yield message
            elif line == "ok":
                yield {"ok": True, "result": body[-1:]}
            elif line.startswith("error: "):
                assert line[7:].strip(), "an error with no reason"
                assert min(line) >= " ", f"a control character in {line!r}"
                yield {"ok": False}
            else:
                assert not self.in_json or "ok\r\n" in text, f"{line!r} is not JSON"
                body.append(line)


def fuzz_shell(bench, in_json, lit, steps):
    typist = Typist(bench, in_json, lit)

    def batch(number):
        before, lines = typist.typed, []

        @seed(f"{in_json} {lit} {number}")
        @settings(fuzz.SETTINGS, max_examples=min(steps, 500) // 10)
        @given(st.lists(LINES, min_size=10, max_size=10))
        def draw(some):
            lines.extend(some)

        # Typed afterwards: the bench lives on, so Hypothesis could not replay a failure.
        draw()
        for line in lines:
            typist.type(*line)
        return typist.typed - before

    fuzz.run_for(steps, batch)
