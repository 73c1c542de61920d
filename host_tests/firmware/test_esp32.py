"""The esp32 port against its stand-in, before and after MicroPython 1.26 rewrote PWM."""

import pytest

from support.boards import SHIPPED
from support.light import dark, faults, light, logged, rises, waves
from support.programs import printed, run_program

OLD, NEW = (1, 25, 0), (1, 26, 0)
BOARDS = [board for board in SHIPPED if board.startswith("esp32") and "python" not in board]
both = pytest.mark.parametrize("version", [OLD, NEW], ids=["1.25", "1.26"])


@pytest.mark.parametrize("board", BOARDS)
def test_before_1_26_every_board_dims_and_restarts_legally(benches, board):
    bench = benches(board, version=OLD)
    bench.wait(ms=100)
    assert rises(bench, "pwm") == rises(bench, "adim") == rises(bench, "sync") == []
    for _ in range(2):
        light(bench, "min")
        bench.wait(seconds=1)
        for level in (99.999, 100, 20):
            bench.send(f"set {level} 0")
            bench.wait(ms=200)
        assert bench.leds.lit() == sorted(bench.leds.fitted)
        bench.send("off 0")
        bench.wait_for("off", seconds=20)
    assert faults(bench) == []


@both
def test_no_half_duty_pulse_when_the_channel_is_made_again(benches, version):
    bench = run_program(
        benches,
        """
        from backlight.ports import open_port
        pwm = open_port().pwm("pwm", 200, 100, 25000)
        for _ in range(3):
            pwm.write(100)
            time.sleep_ms(22)
            pwm.stop()
            time.sleep_ms(6)
        """,
        board="esp32-bd9423",
        version=version,
    )
    widths = [event.value.high_ns for event in waves(bench, "pwm") if event.value.duty]
    assert widths == pytest.approx([5e6 * 100 / 65536] * 3, rel=0.002)


@pytest.mark.parametrize(
    ("board", "version", "steps", "counts"),
    [
        ("esp32-bd83a04", OLD, 65536, 7),
        ("esp32-bd83a04", NEW, 65536, 7),
        ("esp32s3-bd83a04", OLD, 16384, 2),
        ("esp32s3-bd83a04", NEW, 8192, 1),
    ],
)
def test_the_least_pulse_is_whole_and_info_gives_its_ratio(benches, board, version, steps, counts):
    bench = light(benches(board, version=version), "min")
    bench.wait(seconds=1)
    wave, info = bench.pin("pwm"), bench.send("info")
    assert wave.high_ns >= 500
    assert wave.duty == pytest.approx(counts / steps)
    assert (info["pwm_steps"], info["dimming_ratio"]) == (steps, steps // counts)
    assert info["pwm_hz"] == pytest.approx(wave.frequency_hz, abs=0.01)


def test_full_brightness_is_steady_or_has_a_legal_gap(benches):
    assert not light(benches("esp32-bd83a04", version=NEW), 100).pin("pwm").pulsing
    wave = light(benches("esp32-bd83a04", version=OLD), 100).pin("pwm")
    assert 500 <= wave.period_ns - wave.high_ns < 600


@both
@pytest.mark.parametrize("board", ["esp32-bd83a04", "esp32s3-bd83a04"])
@pytest.mark.parametrize("hz", [100, 25_000])
def test_rounding_never_takes_the_frequency_out_of_range(benches, board, version, hz):
    bench = light(benches(board, {"dimming.frequency": f"{hz}Hz"}, version=version))
    assert 100 <= bench.pin("pwm").frequency_hz <= 25_000
    assert bench.pin("pwm").frequency_hz == pytest.approx(hz, rel=0.011)


def test_sync_is_range_checked_as_achieved(benches):
    bench = run_program(
        benches,
        """
        from backlight.ports import open_port
        clock = open_port().pwm("sync", 2_400_000, 2_000_000, 2_400_000)
        clock.write(clock.steps // 2)
        open_port().pwm("adim", 2_400_000, 2_399_999, 2_400_001)
        """,
        board="esp32-bd83a04",
    )
    bench.wait(ms=1)
    assert 2.39e6 < bench.pin("sync").frequency_hz <= 2.4e6
    assert bench.pin("sync").duty == 0.5
    assert "cannot make" in str(bench.crash)


def test_1_24_0_is_refused_where_its_clock_is_wrong(benches):
    bench = benches("esp32c3-bd81a74", version=(1, 24, 0))
    assert "use 1.24.1 or later" in str(bench.crash)
    assert dark(bench)


@both
def test_stopping_one_output_spares_another_on_its_timer(benches, version):
    bench = run_program(
        benches,
        """
        from backlight.ports import open_port
        a, b = (open_port().pwm(role, 1000, 100, 25000) for role in ("pwm", "adim"))
        a.write(100); b.write(b.steps // 4)
        time.sleep_ms(5)
        a.stop()
        """,
        board="esp32-bd9423",
        version=version,
    )
    assert bench.pin("pwm").duty == 0
    assert [event.value.duty for event in waves(bench, "adim") if event.value.duty] == [0.25]


LINE = """
from backlight.ports import open_port
line = open_port().fail_line("fail", 0)
{}
print(line.pulses, line.width_us)
"""
LATE = "s = machine.disable_irq(); time.sleep_ms(20); {}; machine.enable_irq(s); time.sleep_ms(20)"


@pytest.mark.parametrize(
    ("program", "seconds"),
    [
        ("time.sleep_ms(40)", 0.002),
        (LATE.format("pass"), 0.002),
        (LATE.format("line.asserted()"), 0.02),
        (LATE.format("line.asserted(); time.sleep_ms(20); line.asserted()"), 0.02),
        ("Pin(32).irq(None); time.sleep_ms(20); line.asserted()", 0.02),
    ],
    ids=["prompt", "after the pulse", "after a poll", "after two polls", "lost"],
)
def test_a_pulse_counts_once_whenever_its_handler_runs(benches, program, seconds):
    bench = run_program(benches, LINE.format(program), board="esp32-bd9423", boot=False)
    bench.wait(ms=60)
    bench.cause("fail_glitch", seconds)
    bench.wait(ms=100)
    assert printed(bench) == ["1 0"]


def test_a_pulse_seen_to_end_within_the_filter_is_noise(benches):
    bench = light(benches("esp32-bd9423", {"faults.filter": "100us"}))
    bench.cause("fail_glitch", 60e-6)
    bench.wait(ms=200)
    assert faults(bench) == []


def test_an_open_string_is_found_through_an_input_only_pin(benches):
    bench = light(benches("esp32-bd9423", {"pins.fail": 34}))
    bench.leds.open(4)
    bench.wait_for("degraded")
    assert bench.leds.lit() == [1, 2, 3, 5, 6]


def test_a_stuck_bus_is_freed_without_stalling_the_loop(benches):
    bench = light(benches("esp32-bd9423"))
    bench.circuit.bus().clocks_owed = float("inf")
    for _ in range(60):
        began = bench.clock.now
        bench.status()
        assert bench.clock.now - began < 50e6
        bench.wait(ms=10)
    assert "bus" in logged(bench)
    bench.heal()
    bench.send("clear")
    bench.wait_for("on")


def test_an_unread_console_blocks_once_and_wakes_when_the_host_types(benches):
    bench = light(benches("esp32-bd83a04"))
    bench.host_reading = False
    bench.type(b"help\r")
    bench.wait(seconds=1)
    bench.leds.open(1)
    bench.wait(seconds=4)
    bench.host_reading = True
    bench.wait(seconds=1)
    bench.read()
    bench.wait(seconds=1)
    assert bench.read() == b""
    bench.type(b"\r")
    bench.wait(ms=500)
    assert b'"event": "state"' in bench.read()
    assert bench.device.boots == 1


@pytest.mark.parametrize("interrupt", [True, False])
def test_the_watchdog_leaves_the_repl_alone(benches, interrupt):
    bench = light(benches("esp32-bd9423"))
    if interrupt:
        bench.ctrl_c()
    else:
        bench.soft_reset(interrupt=False, main=False)
    boots = bench.device.boots
    bench.wait(seconds=3600)
    assert bench.device.boots == boots
    assert dark(bench)


def test_a_hang_is_logged_once(benches):
    bench = light(benches("esp32-bd9423"))
    bench.type(b"py __import__('time').sleep(9)\r")
    bench.wait_for_reset(seconds=3)
    assert logged(bench) == ["watchdog"]
    again = bench.send("py __import__('backlight.ports').ports.open_port().reset_by_watchdog()")
    assert "False" in str(again)
    bench.soft_reset()
    bench.send("reboot")
    assert logged(bench) == ["watchdog"]


def test_the_shell_answers_on_a_uart(benches):
    bench = benches(
        "esp32c3-bd81a74", {"pins.uart_tx": 10, "pins.uart_rx": 20, "mcu.allow_pins": [20]}
    )
    bench.uart.type(b"info\r")
    bench.wait(ms=200)
    assert b"esp32c3" in bench.uart.read()


def test_a_one_shot_pulse_cuts_the_enable_from_the_handler(benches):
    bench = light(benches("esp32-bd9423", {"chip.fail_mode": "one-shot"}))
    bench.wait(seconds=1)
    bench.cause("fail_glitch", 0.001)
    bench.wait(us=200)
    assert bench.pin("en").duty == 0
