"""`backlight monitor`"""

import argparse
import contextlib
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ._port import add_port_arguments

if TYPE_CHECKING:
    from rich.console import Console

    from ..client import Event

HELP = "a live view of a running board; piped, one line for each event"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from ..client.feed import follow
    from ..live.view import terminal

    console = None if args.json else terminal()
    feed = follow(args.port, args.baud, args.timeout, poll=console is not None)
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(feed):
        if console:
            _show(filter(None, feed), console)
        else:
            _print(filter(None, feed), args.json)
    return 0


def _show(events: Iterator["Event"], console: "Console") -> None:
    from rich.live import Live

    from ..live.facts import Facts
    from ..live.view import View

    facts = Facts()
    facts.take(next(events))  # a board that is not there is an error, before the screen is taken
    with Live(View(facts, "Ctrl-C leaves"), console=console, screen=True, refresh_per_second=5):
        for event in events:
            facts.take(event)


def _print(events: Iterator["Event"], as_json: bool) -> None:
    from ..live.facts import clock, one_line

    for event in events:
        if as_json:
            print(json.dumps({**event.report(), "time": round(event.time, 3)}), flush=True)
        else:
            print(clock(event.time), one_line(event), flush=True)
