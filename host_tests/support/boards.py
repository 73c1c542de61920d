"""The shipped profiles, and the ways in which the simulator can read their datasheets."""

from pathlib import Path

from backlight_sim import chips
from backlight_tools import profile

SHIPPED = sorted(path.stem for path in (Path(__file__).parents[2] / "boards").glob("*.toml"))
ONE_OF_EACH_IC = ["pico-bd9423", "pico-bd9489", "pico-bd83a04", "pico-bd82a26", "pico-bd81a74"]
CORNERS = ["min", "typ", "max"]


def readings(board):
    """The default readings, then each other choice in turn."""
    model = chips.find(profile.load(board).chip.part)
    others = [{name: c} for name, choices in model.READINGS.items() for c in choices[1:]]
    return [{}, *others]
