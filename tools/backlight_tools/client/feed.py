"""An endless stream of a board's events, for any display."""

import time
from collections.abc import Generator

from ..serial_ports import BAUD
from .board import Client
from .errors import ClientError
from .reports import Event

_TICK_S = 0.25


def follow(
    port: str | None = None, baud: int = BAUD, timeout: float = 5
) -> Generator[Event | None, None, None]:
    """Events, and None for each quiet quarter of a second. Close it to release the port.

    A `status` event follows each connection and restart, since events may have been missed. Only
    the first connection can raise; later trouble is one `waiting` event for each new reason.
    """
    with Client(port, baud=baud, timeout=timeout) as client:
        yield Event("connected", {"port": client.port})
        stale, trouble = True, ""
        while True:
            try:
                event = client.next_event(0 if stale else _TICK_S)
                if event:
                    stale = stale or event.kind in ("reconnected", "restarted", "output_lost")
                elif stale:
                    report = client.send("status")
                    del report["ok"]
                    event, stale, trouble = Event("status", report), False, ""
            except ClientError as error:
                event = None if str(error) == trouble else Event("waiting", {"reason": str(error)})
                stale, trouble = True, str(error)
                time.sleep(_TICK_S)
            yield event
