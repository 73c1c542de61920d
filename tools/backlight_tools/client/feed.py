"""An endless stream of a board's events, for any display."""

import time
from collections.abc import Generator

from ..serial_ports import BAUD
from .board import Client
from .errors import ClientError
from .reports import Event

_TICK_S = 0.25


def follow(
    port: str | None = None, baud: int = BAUD, timeout: float = 5, *, poll: bool = False
) -> Generator[Event | None, None, None]:
    """Events, and None for each quiet quarter of a second. Close it to release the port.

    A `status` event follows each connection and restart, since events may have been missed. Only
    the first connection can raise; later trouble is one `waiting` event for each new reason.

    With `poll`, a `status` also comes four times a second, since fades and FAIL levels raise no
    event; and `info` and `faults` events carry those replies whenever they may have changed.
    """
    with Client(port, baud=baud, timeout=timeout) as client:
        yield Event("connected", {"port": client.port})
        everything = ["info", "faults", "status"] if poll else ["status"]
        due, trouble, polled_at = list(everything), "", 0.0
        while True:
            try:
                if poll and not due and time.monotonic() >= polled_at + _TICK_S:
                    due = ["status"]
                event = client.next_event(0 if due else _TICK_S)
                if event and event.kind in ("reconnected", "restarted", "output_lost"):
                    due = list(everything)
                elif event and poll and event.kind == "fault":
                    due = [name for name in everything if name in due or name != "info"]
                elif due and not event:
                    report = client.send(due[0])
                    del report["ok"]
                    event, trouble, polled_at = Event(due.pop(0), report), "", time.monotonic()
            except ClientError as error:
                event = None if str(error) == trouble else Event("waiting", {"reason": str(error)})
                due, trouble = list(everything), str(error)
                time.sleep(_TICK_S)
            yield event
