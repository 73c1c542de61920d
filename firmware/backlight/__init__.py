"""Controller firmware for ROHM LCD-backlight drivers.

Nothing heavy is imported here, so that boot.py gets to the pins at once.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Main

VERSION = "0.1.0"


def make_safe() -> None:
    """Drive EN and every other output low."""
    from .ports import open_port

    open_port().make_safe()


def run(main: "Main | None" = None, shell: bool = True) -> None:
    """Run the backlight, and `await main(bl)` beside it. However this ends, the light is off."""
    from .app import run_safely

    run_safely(main, shell)
