"""One module per runtime: the only code that touches `machine` and its like."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._types import OpenDrain, Port

# In the order in which they go low. DVDD outlasts the signals that it receives.
OUTPUTS = ("en", "pwm", "adim", "sync", "fail_rst", "leden1", "leden2", "dvdd_en")


def open_port() -> "Port":
    """The port that the build chose, holding the build's config."""
    config = __import__("backlight_config")
    port: Port = __import__("backlight.ports." + config.PORT, None, None, ("Port",)).Port(config)
    return port


def clock_free(sda: "OpenDrain", scl: "OpenDrain", pause_us: "Callable[[int], object]") -> None:
    """A target that holds SDA lets go within nine clocks. A STOP then ends its transfer."""
    for _ in range(9):
        if sda.value():
            break
        for level in (0, 1):
            scl.value(level)
            pause_us(5)
    for pin, level in ((scl, 0), (sda, 0), (scl, 1), (sda, 1)):
        pin.value(level)
        pause_us(5)
