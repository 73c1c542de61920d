"""Files behave alike on the simulated MCU and on unix MicroPython."""

from pathlib import Path

import pytest

COUNT_BOOTS = """
import os
try:
    with open("/count") as file:
        count = int(file.read())
except OSError:
    count = 0
try:
    with open("/draft", "w") as file:
        file.write(str(count + 1))
    os.rename("/draft", "count")
    open("spare", "w").close()
    os.remove("spare")
    print("saved", count + 1, os.stat("count")[6], "spare" in os.listdir())
except OSError as error:
    print("refused", error.args[0])
"""


@pytest.fixture(params=["simulated", "unix"])
def counter(request):
    files = {"boot.py": "", "main.py": COUNT_BOOTS}
    maker = "benches" if request.param == "simulated" else "unix_benches"
    bench = request.getfixturevalue(maker)(files=files)
    assert b"saved 1 1 False" in bench.read()
    return bench


def test_files_outlast_every_reset_and_stay_on_the_device(counter):
    for count, reset in enumerate((counter.reset, counter.power_cycle, counter.soft_reset), 2):
        reset()
        assert f"saved {count} ".encode() in counter.read()
    assert not Path("count").exists()


@pytest.mark.parametrize(("condition", "errno"), [("full", 28), ("read_only", 30)])
def test_a_store_that_refuses_keeps_what_it_has(counter, condition, errno):
    setattr(counter.flash, condition, True)
    counter.reset()
    assert f"refused {errno}".encode() in counter.read()
    setattr(counter.flash, condition, False)
    counter.reset()
    assert b"saved 2 " in counter.read()
