"""From a board profile to its firmware running on a simulated bench."""

from collections.abc import Mapping
from dataclasses import replace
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
    version: tuple[int, int, int] | None = None,
    **options: Any,
) -> Bench:
    """A booted bench. `files` adds or replaces device files; `options` are those of `Bench`.

    `version` is the MicroPython release that an ESP32 imitates.
    """
    loaded = profile.load(board, overrides)
    tree = {**build.sources(loaded), **(files or {})}
    schematic = loaded.schematic()
    if version:
        schematic = replace(schematic, mcu={**schematic.mcu, "version": version})
    return Bench(schematic, tree, corner, readings, **options)
