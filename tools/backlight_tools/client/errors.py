"""What can go wrong between a fixture and its board."""

from ..errors import UserError


class ClientError(UserError):
    """The base of the others."""


class Refused(ClientError):
    """The board answered with an error."""

    def __init__(self, command: str, reason: str) -> None:
        super().__init__(f"{command}: {reason}")
        self.command = command
        self.reason = reason


class Timeout(ClientError, TimeoutError):
    """A reply, event or state did not come in time."""


class Disconnected(ClientError):
    """The port cannot be opened, has gone, or the board reset in the middle of a command."""


class AtPrompt(ClientError):
    """Python's prompt answers instead of the firmware."""
