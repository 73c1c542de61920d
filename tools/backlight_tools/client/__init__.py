"""Drive a running board from a test fixture. See docs/client.md."""

from .board import Client
from .errors import AtPrompt, ClientError, Disconnected, Refused, Timeout
from .reports import Event, Fault, Report, State, Status

__all__ = [
    "AtPrompt",
    "Client",
    "ClientError",
    "Disconnected",
    "Event",
    "Fault",
    "Refused",
    "Report",
    "State",
    "Status",
    "Timeout",
]
