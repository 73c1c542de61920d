"""From a board profile to its firmware running on a simulated bench."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from backlight_sim.bench import Bench

from . import build, profile


def make_bench(
    board: str | Path = "pico-bd9423",
    overrides: dict[str, Any] | None = None,
    corner: str = "typ",
    readings: Mapping[str, str] | None = None,
    files: Mapping[str, str | bytes] | None = None,
    **options: Any,
) -> Bench:
    """A booted bench. `files` adds or replaces device files; `options` are those of `Bench`."""
    loaded = profile.load(board, overrides)
    tree = {**build.sources(loaded), **(files or {})}
    return Bench(loaded.schematic(), tree, corner, readings, **options)
