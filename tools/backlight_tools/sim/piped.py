"""Input from a pipe or a file, in virtual time."""

import codecs
import os
import re
from collections.abc import Iterator

from backlight_sim.bench import Bench

from .session import Session


def serve(bench: Bench, source: int) -> Session:
    session = Session(bench, lambda line: print(line, flush=True))
    for line in _lines(source):
        session.enter(line.removeprefix(codecs.BOM_UTF8))
    session.finish()
    return session


def _lines(source: int) -> Iterator[bytes]:
    """Each as soon as it is complete, since a program may wait for one reply before it goes on."""
    rest = b""
    while chunk := os.read(source, 65536):
        *lines, rest = re.split(rb"[\r\n]", rest + chunk)
        yield from lines
    yield rest
