"""One module per runtime: the only code that touches `machine` and its like."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Port

# In the order in which they go low. DVDD outlasts the signals that it receives.
OUTPUTS = ("en", "pwm", "adim", "sync", "fail_rst", "leden1", "leden2", "dvdd_en")


def open_port() -> "Port":
    """The port that the build chose, holding the build's config."""
    config = __import__("backlight_config")
    port: Port = __import__("backlight.ports." + config.PORT, None, None, ("Port",)).Port(config)
    return port
