"""How deep the light goes, and how evenly it fades."""

from backlight_sim.clock import MS

from .arithmetic import fade_flaws
from .figures import BASELINE, Values
from .rig import Rig

# Each datasheet's least PWM pulse
LEAST_NS = {"bd83a04": 500, "bd82a26": 500, "bd81a74": 1000}

_FADE_MS = 1000


def ratio(program: str, part: str) -> Values:
    least_ns = LEAST_NS[part]
    with Rig(program, f"pico-{part}", {"dimming.frequency": "100Hz"}, least_ns=least_ns) as rig:
        rig.order("set min 100ms")
        rig.wait(ms=150)
        if program != BASELINE:
            rig.check()
        wave = rig.pin("pwm")
        waves = [entry.value for entry in rig.circuit.trace.of("wave", "pwm")]
        return {
            f"ratio.{part}": 1 / wave.duty,
            f"ratio.{part}_hz": wave.frequency_hz,
            f"ratio.{part}_illegal": sum(w.pulsing and w.high_ns < least_ns for w in waves),
        }


def fade(rig: Rig) -> Values:
    """Between 20 and 80 %, where the curve has a new duty for every period."""
    rig.order("set 20 0ms")
    rig.wait(ms=30)
    stale = malformed = 0
    errors = []
    for level in (80, 20):
        before, start = rig.pin("pwm"), rig.clock.now
        rig.order(f"set {level} {_FADE_MS}ms")
        rig.wait(ms=_FADE_MS + 50)
        entries = rig.circuit.trace.of("wave", "pwm")
        changes = [(entry.time_ns, entry.value) for entry in entries if entry.time_ns > start]
        flaws = fade_flaws(before, changes)
        stale += flaws[0]
        malformed += flaws[1]
        errors.append(abs((changes[-1][0] - start) / MS - _FADE_MS))
    return {"fade.stale": stale, "fade.malformed": malformed, "fade.end": max(errors)}
