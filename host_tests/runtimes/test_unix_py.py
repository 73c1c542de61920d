"""A `py` line that asks too much of MicroPython's heap is refused, and the light stays on."""

from support.light import light


def test_long_answers_are_cut(unix_bench):
    bench = light(unix_bench)
    for size in (20_000, 60_000):
        for code in ("'x' * {}", "print('\\x01' * {})", "raise OSError('x' * {})"):
            reply = bench.send("py " + code.format(size), seconds=20)
            assert len(str(reply)) < 20_000
    assert bench.status()["state"] == "on"


def test_a_line_that_fills_the_heap_loses_its_variables(unix_bench):
    bench = light(unix_bench)
    bench.send("py chain = None")
    assert "MemoryError" in bench.send("py while True: chain = [chain]")["error"]
    assert "NameError" in bench.send("py chain")["error"]
    bench.send("py c = []")
    assert "MemoryError" in bench.send("py while True: c.append(bytearray(1000))")["error"]
    assert bench.send("py bl.state")["result"] == "'on'"
