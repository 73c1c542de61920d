"""Addresses and bits are those of the RP2040 datasheet, section 4.7.6."""

import pytest

from support.programs import printed, run_program

REPORT = """
    mem32 = machine.mem32
    print(machine.reset_cause(), mem32[0x40058008], mem32[0x40058018])
    mem32[0x40058018] += 1
    sys.stdin.read(1)
    Pin(10, Pin.OUT, value=1)
    dog = machine.WDT(timeout=100)
"""


def armed(benches, then=""):
    bench = run_program(benches, f"{REPORT}    {then}")
    assert printed(bench) == ["1 0 0"]
    bench.type(b"g")
    return bench


@pytest.mark.parametrize("then", ["", "while True: time.ticks_ms()", "time.sleep(9)"])
def test_it_bites_on_time_whatever_the_program_does(benches, then):
    bench = armed(benches, then)
    bench.wait(ms=99.9)
    assert bench.pin("adim").duty == 1
    bench.wait(ms=0.2)
    assert bench.pin("adim").duty == 0
    bench.wait(seconds=1)
    assert printed(bench) == ["3 1 1"]


def test_each_feed_starts_the_time_afresh(benches):
    bench = armed(benches, "for _ in range(10): time.sleep_ms(90); dog.feed()")
    bench.wait(ms=995)
    assert bench.device.boots == 1
    bench.wait(ms=10)
    assert bench.device.boots == 2


def test_a_soft_reset_does_not_stop_it(benches):
    bench = armed(benches)
    bench.wait(ms=10)
    bench.soft_reset(main=False)
    bench.wait(ms=200)
    assert printed(bench)[-1] == "3 1 1"


def test_clearing_enable_stops_it(benches):
    bench = armed(benches, "mem32[0x4005B000] = 1 << 30; print(mem32[0x40058000] >> 30)")
    bench.wait(seconds=1)
    assert (printed(bench), bench.device.boots) == (["0"], 1)


def test_machine_reset_reads_as_forced_and_a_power_cycle_clears_everything(benches):
    bench = armed(benches, "machine.reset()")
    bench.wait(seconds=1)
    assert printed(bench) == ["3 2 1"]
    bench.power_cycle()
    assert printed(bench) == ["1 0 0"]


def test_the_counter_has_a_limit(benches):
    assert str(run_program(benches, "machine.WDT(timeout=8389)").crash) == "timeout exceeds 8388"
