"""pytest fixtures. In a conftest.py: `from backlight_tools.testing import bench, benches`."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest

from backlight_sim.bench import Bench

from .simulation import make_bench

__all__ = ["Bench", "bench", "benches", "make_bench"]


@pytest.fixture
def benches() -> Iterator[Callable[..., Bench]]:
    """`make_bench`, for benches that fail the test on a broken rule or an unexpected crash."""
    with ExitStack() as teardown:

        def make(*args: Any, **options: Any) -> Bench:
            made = teardown.enter_context(make_bench(*args, **options))
            teardown.callback(made.check)
            return made

        yield make


@pytest.fixture
def bench(benches: Callable[..., Bench]) -> Bench:
    """The pico-bd9423 board, booted and dark."""
    return benches()
