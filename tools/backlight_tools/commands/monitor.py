"""`backlight monitor`"""

import argparse
import contextlib
import json
import time
from typing import TYPE_CHECKING

from ._port import add_port_arguments

if TYPE_CHECKING:
    from ..client import Event

HELP = "print a running board's events as they happen"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from ..client.feed import follow

    show = _as_json if args.json else _as_text
    feed = follow(args.port, args.baud, args.timeout)
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(feed):
        for event in filter(None, feed):
            print(show(event), flush=True)
    return 0


def _as_json(event: "Event") -> str:
    return json.dumps({**event.report(), "time": round(event.time, 3)})


def _as_text(event: "Event") -> str:
    from backlight.text import describe, describe_event

    if event.kind == "status":
        shown = {key: event.data[key] for key in ("state", "brightness", "faults")}
        text = "status " + ", ".join(describe(shown).splitlines())
    elif event.kind == "text":
        text = event.data["line"]
    else:
        text = describe_event(event.report()).removeprefix("! ").strip()
        text = text if event.data else event.kind
    return f"{time.strftime('%H:%M:%S', time.localtime(event.time))} {text}"
