"""How long the flash lasts under the worst day. `pytest -m slow -s` prints the figures."""

import pytest

from backlight_sim.mcu.littlefs import LittleFlash
from support.stored import STATE, count_saves

pytestmark = pytest.mark.slow

RATED_ERASES = 100_000
DAYS = 20  # littlefs moves a block after 100 erases, so one day shows too little of its levelling


def chatter(bench, second):
    for _ in range(20):
        bench.cause("fail_glitch", 0.002)
        bench.wait(ms=200)
    bench.send("clear")


def forgiven(bench, second):
    """Each fault is counted, and has been forgiven before the next."""
    if second % 40 == 0:
        bench.cause("output_short")
        bench.wait_for("recovering")
        bench.heal()


def lockouts(bench, second):
    """Every write that the budget allows finds the retries whole; then they are all spent."""
    if second % 300 == 20:
        bench.cause("output_short")
    elif second % 300 == 40:
        assert bench.status()["state"] == "lockout"
        bench.heal()
        bench.send("clear")
    elif second % 300 > 40 and second % 40 == 0:
        bench.cause("fail_glitch", 0.002)


# An hour counts 24 times over, and so does the budget that it starts with.
@pytest.mark.parametrize(("pattern", "hours"), [(chatter, 1), (forgiven, 1), (lockouts, 24)])
def test_the_flash_lasts_ten_years(benches, pattern, hours):
    bench = benches("pico-bd83a04", flash=LittleFlash())
    saves = count_saves(bench)
    for second in range(0, hours * 3600, 10):
        bench.send(f"set {40 + second % 59} 0")
        bench.wait(max(0, second + 10 - bench.clock.now / 1e9))
        pattern(bench, second + 10)
        bench.events.clear()
        bench.circuit.trace.entries.clear()
        bench.read()
    day = [data for _, data in saves] * (24 // hours)
    assert bench.status()["storage"] == "ok" and len(day) > 200

    # As recorded, and as long as a record can get while it stays in the metadata, and beyond.
    worst = 0
    for size in (None, 500, 800):
        flash = LittleFlash(bench.flash.nor.image)
        for data in day * DAYS:
            flash.write("backlight.tmp", data.ljust(size)[:size] if size else data)
            flash.rename("backlight.tmp", STATE)
        worst = max(worst, *flash.nor.erases.values())
    years = RATED_ERASES / (worst / DAYS) / 365
    print(f"\n{pattern.__name__}: {len(day)} saves a day; the most-worn block has", end=" ")
    print(f"{worst} erases after {DAYS} days: {years:.0f} years")
    assert years >= 10
