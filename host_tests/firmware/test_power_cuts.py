"""Power fails during a save, on real littlefs."""

import pytest

from backlight_sim.mcu.littlefs import LittleFlash
from support.light import light
from support.stored import STATE, full_log


def save(benches, image, level, cut=None):
    """Boot from the image, set a level and stop. Returns the flash and its operations."""
    flash = LittleFlash(image)
    bench = benches(flash=flash, overrides={"dimming.power_on": "last"})
    found = bench.status()
    before = len(flash.nor.operations)
    if cut:
        flash.nor.cut_power(*cut)
    light(bench, level).ctrl_c()
    bench.close()
    return flash.nor, flash.nor.operations[before:], found


def cut_everywhere(benches, image, level, fractions):
    """Returns the image after an undisturbed save, and that save's operations."""
    whole, operations, old = save(benches, image, level)
    records = [LittleFlash(each).files.get(STATE) for each in (image, whole.image)]
    seen = set()
    for index in range(len(operations)):
        for fraction in fractions:
            torn = save(benches, image, level, (index, fraction))[0].left_by_cut
            assert torn
            outcome = records.index(LittleFlash(torn).files.get(STATE))
            seen.add(outcome)
            after, _, found = save(benches, torn, 99)
            assert (found["storage"], found["level"]) == ("ok", (old["level"], level)[outcome])
            assert LittleFlash(after.image).files[STATE] not in records
    assert seen == {0, 1}
    return whole.image, operations


def installed(benches, files):
    flash = LittleFlash()
    benches(flash=flash, files=files, overrides={"dimming.power_on": "last"}, boot=False).close()
    return flash.nor.image


def test_a_cut_during_the_first_save(benches):
    cut_everywhere(benches, installed(benches, {}), 20, (0.1, 1))


@pytest.mark.slow
@pytest.mark.parametrize("files", [{}, {STATE: full_log()}], ids=["first save on", "long log"])
def test_a_cut_at_every_operation_through_two_compactions(benches, files):
    image, compactions = installed(benches, files), 0
    for level in range(20, 40):
        image, operations = cut_everywhere(benches, image, level, (0, 0.02, 0.1, 0.5, 1))
        # The long record's own block is one erase in every save.
        compactions += sum(kind == "erase" for kind, _ in operations) > len(files)
        if compactions == 2:
            return
    pytest.fail("littlefs never compacted its metadata")
