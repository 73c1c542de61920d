"""The CircuitPython port against its stand-ins: each way in which that runtime can bite."""

import json

import pytest

from backlight_tools import libraries
from support.light import dark, faults, light, logged, rises, waves

PICO, S3 = "pico-circuitpython-bd9423", "esp32s3-circuitpython-bd9423"
both = pytest.mark.parametrize("board", [PICO, S3])
# The counter, the scanner for want of a B pin, and the ESP32's scanner.
every_sensor = pytest.mark.parametrize(("board", "gpio"), [(PICO, 7), (PICO, 8), (S3, 7)])


def value_of(bench, expression):
    reply = bench.send(f"py {expression}")
    assert reply["ok"], reply
    return reply["result"]


# PWM


@both
@pytest.mark.parametrize("hz", [100, 200, 1907, 1908, 20_000])
def test_the_port_knows_the_pulse_that_the_runtime_makes(benches, board, hz):
    bench = light(benches(board, overrides={"dimming.frequency": f"{hz}Hz"}), "min")
    for level in ("min", 3, 50, 99):
        bench.send(f"set {level} 0")
        bench.wait(ms=25)
        believed = int(value_of(bench, "bl._dimmer.pulses.high_ns()"))
        assert bench.pin("pwm").high_ns == pytest.approx(believed, abs=2)
        assert bench.pin("pwm").frequency_hz == pytest.approx(hz, rel=0.005)


def test_full_brightness_is_steady_on_the_rp2040_and_a_count_short_on_the_esp(benches):
    assert light(benches(PICO), 100).pin("pwm").duty == 1
    bench = light(benches(S3), 100)
    assert 0.999 < bench.pin("pwm").duty < 1
    believed = int(value_of(bench, "bl._dimmer.pulses.high_ns()"))
    assert bench.pin("pwm").high_ns == pytest.approx(believed, abs=2)


# FAIL


@every_sensor
def test_a_pulse_is_caught_while_python_is_busy(benches, board, gpio):
    bench = light(benches(board, overrides={"pins.fail": gpio}))
    bench.wait(seconds=1)
    bench.clock.after(20_000_000, lambda: bench.cause("fail_glitch", 1e-3))
    bench.send("py __import__('time').sleep(0.05)")
    bench.wait(ms=100)
    assert len(faults(bench)) == 1


def test_the_counter_catches_ten_microseconds_and_the_scanner_does_not(benches):
    for gpio, caught in ((7, 1), (8, 0)):
        bench = light(benches(PICO, overrides={"pins.fail": gpio}))
        bench.wait(seconds=1)
        bench.cause("fail_glitch", 10e-6)
        bench.wait(ms=100)
        assert len(faults(bench)) == caught


@both
def test_a_long_filter_is_honoured(benches, board):
    bench = light(benches(board, overrides={"faults.filter": "5ms"}))
    bench.wait(seconds=1)
    for width, caught in ((3e-3, 0), (7e-3, 1)):
        bench.cause("fail_glitch", width)
        bench.wait(ms=100)
        assert len(faults(bench)) == caught


def test_fail_on_the_slice_of_a_pwm_output_is_scanned(benches):
    bench = light(benches(PICO, overrides={"pins.fail": 3}))
    bench.leds.open(2)
    bench.wait_for("degraded", seconds=30)


def test_the_level_is_right_after_the_scanners_queue_overflows(benches):
    bench = benches(S3)
    for n in range(50):
        bench.clock.after((20 + 4 * n) * 1_000_000, lambda: bench.cause("fail_glitch", 2e-3))
    bench.clock.after(230_000_000, lambda: bench.cause("fail_glitch", 1))
    bench.send("py __import__('time').sleep(0.25)")
    assert str(value_of(bench, "bl._port._lines[0].asserted()")) == "True"
    bench.wait(seconds=1)
    assert str(value_of(bench, "bl._port._lines[0].asserted()")) == "False"


@every_sensor
def test_a_line_that_is_low_from_the_start_is_seen(benches, board, gpio):
    bench = benches(board, overrides={"pins.fail": gpio}, boot=False)
    bench.cause("fail_glitch", 5)
    assert str(value_of(bench, "bl._port._lines[0].asserted()")) == "True"


@both
def test_a_one_shot_flag_drops_en_within_three_milliseconds(benches, board):
    bench = light(benches(board, overrides={"chip.fail_mode": "one-shot"}))
    bench.wait(seconds=1)
    bench.cause("fail_glitch", 0.1)
    bench.wait(ms=3)
    assert bench.pin("en").duty == 0


# Ways out


@both
def test_a_crash_holds_the_outputs_low_until_ctrl_c(benches, board):
    bench = light(benches(board))
    bench.send("py bl._supervisor.step = None")
    bench.wait(seconds=10)
    assert isinstance(bench.crash, TypeError)
    assert dark(bench)
    assert bench.device.boots == 1
    pads = bench.device.runtime.sandbox.stand_ins["digitalio"].DigitalInOut.pads
    assert {6, 2} <= set(pads.owners)
    bench.ctrl_c()
    assert not bench.running
    assert (6 in pads.pulled_up) == (board == S3)  # the hazard that only a resistor cures


@both
def test_auto_reload_is_off_before_the_light_can_be_on(benches, board):
    assert not benches(board).device.runtime.autoreload


@both
def test_the_watchdog_ends_a_hang_and_is_blamed_once(benches, board):
    bench = light(benches(board))
    bench.type(b"py while True: pass\r")
    bench.wait_for_reset(seconds=3)
    assert logged(bench) == ["watchdog"]
    bench.soft_reset()
    assert logged(bench) == ["watchdog"]
    bench.send("reboot")
    assert logged(bench) == ["watchdog"]


def test_a_fade_crosses_the_wrap_of_the_ticks(benches):
    bench = light(benches(PICO, ticks_start_ms=64_000), 20)
    bench.send("set 80 2s")
    bench.wait(seconds=1.5)
    assert bench.status()["output"] == pytest.approx(65, abs=1)
    assert int(value_of(bench, "bl._port.ticks_ms()")) < 1000


# Consoles


@both
def test_a_host_that_stops_reading_stalls_nothing(benches, board):
    bench = light(benches(board))
    bench.host_reading = False
    bench.type(b"help\r" * 20 + b"off 0\r")
    bench.wait(seconds=4)
    assert dark(bench)
    assert bench.device.boots == 1


@both
def test_the_shell_answers_on_the_uart(benches, board):
    bench = benches(board, overrides={"pins.uart_tx": 16, "pins.uart_rx": 17})
    bench.uart.type(b"json on\rset 40 0\r")
    bench.wait(seconds=1)
    bench.uart.read()
    bench.uart.type(b"status\r")
    bench.wait(ms=100)
    assert json.loads(bench.uart.read())["brightness"] == 40


# I2C


@both
@pytest.mark.parametrize("cause", ["bus_nack", "bus_timeout", "bus_hung"])
def test_a_passing_bus_error_is_survived(benches, board, cause):
    bench = light(benches(board))
    bench.cause(cause)
    bench.wait(seconds=4)
    assert bench.status()["state"] == "on"
    assert bench.device.boots == 1


@both
def test_a_stuck_bus_stalls_once_and_ends_dark(benches, board):
    bench = light(benches(board))
    bench.cause("bus_stuck")
    bench.wait_for("lockout", seconds=30)
    assert set(logged(bench)) == {"bus"}
    assert bench.device.boots == 1


# Storage


def save_level(bench, level):
    light(bench, level).send("reboot")


@both
def test_the_level_survives_in_nvm_while_the_pc_owns_the_drive(benches, board):
    bench = light(benches(board), 33)
    bench.wait(seconds=3)
    bench.power_cycle()
    bench.wait_for("on")
    assert (bench.status()["level"], bench.status()["storage"]) == (33, "ok")
    assert "backlight.state" not in bench.flash.files


def test_the_rp2040_erases_nvm_only_when_its_journal_is_full(benches):
    bench = benches(PICO)
    store = "bl._keeper._store"
    bench.send(f"py for n in range(20): {store}.save(bytes([n]) * 1044)")  # the largest record
    assert bench.flash.nvm_erases == 9
    assert str(value_of(bench, f"{store}.load()[0]")) == "19"
    erases_in_ten_years = 10 * 365.25 * 86400 / int(value_of(bench, f"{store}.refill_s")) / 2
    assert erases_in_ten_years <= 100_000


def test_a_torn_record_leaves_the_one_before(benches):
    bench = benches(PICO)
    save_level(bench, 30)
    save_level(bench, 60)
    end = len(bench.flash.nvm.rstrip(b"\xff"))
    bench.flash.nvm[end - 5 : end] = b"\xff" * 5
    bench.reset()
    assert bench.status()["level"] == 30
    save_level(bench, 70)
    assert bench.status()["level"] == 70


@both
def test_what_another_program_left_in_nvm_is_kept(benches, board):
    bench = benches(board)
    bench.flash.nvm[:11] = b"calibration"
    bench.reset()
    assert "kept as nvm[2816:2827]" in bench.status()["storage"]
    save_level(bench, 30)
    assert bench.status()["level"] == 30
    assert bench.flash.nvm[2816:2827] == b"calibration"


def test_nvm_too_full_to_put_aside_is_left_alone(benches):
    bench = benches(PICO)
    bench.flash.nvm[:] = before = b"data" * 1024
    bench.reset()
    save_level(bench, 30)
    assert "cannot be put aside" in bench.status()["storage"]
    assert bench.flash.nvm == before


def test_a_writable_drive_gets_a_file_which_survives_half_a_rename(benches):
    bench = benches(PICO)
    bench.flash.read_only = False
    bench.reset()
    save_level(bench, 30)
    assert not bench.flash.nvm.strip(b"\xff")
    bench.flash.rename("backlight.state", "backlight.tmp")
    bench.reset()
    assert bench.status()["level"] == 30


# The real asyncio library


@both
def test_it_dims_and_handles_a_fault_under_the_real_asyncio_library(benches, board):
    bench = light(benches(board, files=libraries.files()), 70)
    assert value_of(bench, "__import__('asyncio').__file__").strip("'").startswith("lib/asyncio")
    bench.leds.open(4)
    bench.wait_for("degraded", seconds=30)
    assert bench.leds.lit() == [1, 2, 3, 5, 6]
    bench.ctrl_c()
    assert dark(bench)
    assert not bench.running


def test_a_crashed_task_ends_dark_under_the_real_asyncio_library(benches):
    bench = light(benches(PICO, files=libraries.files()))
    crashed_at = bench.clock.now
    bench.send("py bl._supervisor.step = None")
    bench.wait(ms=100)
    assert isinstance(bench.crash, TypeError)
    assert dark(bench)
    assert waves(bench, "en", crashed_at) and not rises(bench, "en", crashed_at)
