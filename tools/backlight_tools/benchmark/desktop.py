"""The rows that come from the simulator."""

import time

from backlight_sim.bench import Bench

from ..simulation import make_bench
from .figures import TUNED, Values

_ROUNDS = 7
_ROUND_S = 60
_IN_PHASE: dict[str, object] = {"chip.phases": 1}  # with phase shift the IC stops at 20 kHz


def _lit(program: str, board: str, frequency: str, settings: dict[str, object]) -> Bench:
    bench = make_bench(
        board, {"mcu.tuned": program == TUNED, "dimming.frequency": frequency, **settings}
    )
    bench.send("set 50")
    bench.wait_for("on")
    bench.wait(seconds=4)
    return bench


def hybrid(program: str) -> Values:
    with _lit(program, "pico-bd83a04", "100Hz", {"dimming.mode": "hybrid"}) as bench:
        currents = []
        for level in ("100", "min"):
            bench.send(f"set {level}")
            bench.wait(seconds=3)
            currents.append(bench.leds.total_current())
        bench.check()
    return {"hybrid.ratio": currents[0] / currents[1]}


def _speed(bench: Bench) -> float:
    began = time.process_time()
    bench.wait(seconds=_ROUND_S)
    took = time.process_time() - began
    if not bench.leds.lit():
        raise RuntimeError("the light went out")
    return _ROUND_S / took


def speed(program: str) -> Values:
    """The two take turns, and the best round counts, so that other work on the host does not."""
    with (
        _lit(program, "pico-bd9423", "100Hz", _IN_PHASE) as low,
        _lit(program, "pico-bd9423", "25kHz", _IN_PHASE) as high,
    ):
        rounds = [(_speed(low), _speed(high)) for _ in range(_ROUNDS)]
    slow, fast = map(max, zip(*rounds, strict=True))
    return {"desktop.slow": slow, "desktop.fast": fast, "desktop.share": fast / slow}
