"""How long the random tests run. BACKLIGHT_STEPS and BACKLIGHT_SEED choose a long run."""

import os

from hypothesis import HealthCheck, Phase, settings

STEPS = int(os.environ.get("BACKLIGHT_STEPS", "0"))
SEED = int(os.environ.get("BACKLIGHT_SEED", "0"))
# Shrinking a story of hundreds of steps takes many minutes; it is printed as it was found.
SETTINGS = settings(
    database=None,
    deadline=None,
    derandomize=False,
    phases=[Phase.generate],
    report_multiple_bugs=False,
    suppress_health_check=list(HealthCheck),
)


def run_for(steps, batch):
    """Call `batch(seed)`, which returns how many steps it executed, until there are enough."""
    done, seed = 0, SEED << 32
    try:
        while done < steps:
            done += batch(seed)
            seed += 1
    finally:
        print(f"{done} steps executed")
