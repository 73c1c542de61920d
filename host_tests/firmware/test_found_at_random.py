"""Stories that test_anything_goes.py found, cut down to what matters."""

import pytest

from support.light import light


@pytest.mark.parametrize(
    ("board", "overrides", "wire", "cause"),
    [
        ("pico-bd9423", {"chip.fail_mode": "one-shot"}, "fail", "open"),
        ("pico-bd83a04", {}, "fail", "ground"),
        ("pico-bd82a26", {}, "fail2", "ground"),
        ("pico-bd81a74", {}, "fail2", "ground"),
    ],
)
def test_the_mcu_is_not_blamed_for_a_flag_behind_a_cut_wire(benches, board, overrides, wire, cause):
    bench = light(benches(board, overrides), 100)
    bench.cause(f"{wire}_cut")
    bench.cause(cause, 1)
    bench.wait(seconds=3)
    assert bench.circuit.referee.broken == []


def test_a_register_written_while_the_supply_is_awaited_leaves_the_probe_s_settings(bench):
    light(bench, 100)
    bench.cause("vin", 12)
    bench.wait_for("recovering")
    for value in (2, 1):
        bench.wait_until(lambda: not bench.pin("en").duty, step_us=100)
        bench.type(f"reg SFTONT {value}".encode())
        bench.wait_until(lambda: bench.pin("en").duty, step_us=100)
        bench.type(b"\r")
        bench.wait(ms=50)
    bench.heal()
    bench.wait_for("on")
    assert bench.send("reg SFTONT")["registers"] == {"SFTONT": "1x"}
