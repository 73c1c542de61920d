"""The ESP32 stand-ins have the runtime's traps. GPIO26 is PWM, 25 is STB and 32 is FAIL."""

import pytest

from support.light import waves
from support.programs import printed, run_program

OLD, NEW = (1, 25, 0), (1, 26, 0)


@pytest.fixture
def run(benches):
    def start(source, board="esp32-bd9423", **options):
        bench = run_program(benches, source, board=board, **options)
        bench.wait(ms=30)
        return bench

    return start


@pytest.mark.parametrize(("hz", "high_ns"), [(100, 458), (25_000, 488)])
def test_a_duty_is_truncated(run, hz, high_ns):
    bench = run(f"PWM(Pin(27), freq={hz}, duty_u16=0).duty_ns(500)")
    assert bench.pin("adim").high_ns == pytest.approx(high_ns, abs=1)


@pytest.mark.parametrize(("version", "high_ns"), [(OLD, 305), (NEW, 0)])
def test_an_s3_can_lose_the_pulse(run, version, high_ns):
    source = "PWM(Pin(7), freq=200, duty_u16=0).duty_ns(500)"
    bench = run(source, "esp32s3-bd83a04", version=version)
    assert bench.pin("pwm").high_ns == pytest.approx(high_ns, abs=1)


def test_with_no_duty_it_starts_at_half(run):
    wave = run("PWM(Pin(26))").pin("pwm")
    assert (wave.duty, wave.frequency_hz) == (0.5, 5000)


@pytest.mark.parametrize(("version", "glitch"), [(OLD, True), (NEW, False)])
def test_before_1_26_it_starts_at_half_regardless(run, version, glitch):
    bench = run("PWM(Pin(26), freq=200, duty_u16=0)", version=version)
    assert any(event.value.duty for event in waves(bench, "pwm")) == glitch
    assert bench.pin("pwm").duty == 0


@pytest.mark.parametrize(("version", "duty"), [(OLD, 1 - 2**-16), (NEW, 1)])
def test_before_1_26_full_duty_has_a_notch(run, version, duty):
    bench = run("PWM(Pin(26), freq=200, duty_u16=65535)", version=version)
    assert bench.pin("pwm").duty == pytest.approx(duty, abs=1e-9)


def test_retuning_one_channel_leaves_its_timer_to_the_other(run):
    bench = run("a = PWM(Pin(26), freq=2500); b = PWM(Pin(27), freq=2500); b.freq(5000)")
    assert (bench.pin("pwm").frequency_hz, bench.pin("adim").frequency_hz) == (2500, 5000)


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("PWM(Pin(26), freq=200, duty_ns=500)", RuntimeError),
        ("PWM(Pin(26), duty_u16=65536)", ValueError),
        ("p = PWM(Pin(26)); p.deinit(); p.duty_u16(1)", RuntimeError),
        ("Pin(34, Pin.OUT)", ValueError),
        ("Pin(24)", ValueError),
        ("Pin(32).irq(print, hard=True)", TypeError),
        ("I2C(2, sda=Pin(21), scl=Pin(22))", ValueError),
    ],
)
def test_it_refuses(run, source, error):
    assert type(run(source).crash) is error


def test_a_c3_has_four_timers(run):
    bench = run("for n in range(5): PWM(Pin(n), freq=200 + n, duty_u16=0)", "esp32c3-bd81a74")
    assert "out of PWM timers:4" in str(bench.crash)


def test_a_missing_target_is_enodev(run):
    assert run("I2C(0, sda=Pin(21), scl=Pin(22)).writeto(1, b'x')").crash.errno == 19


def test_a_pull_stays_and_input_only_pins_have_none(run):
    bench = run("""
        for n in (13, 34):
            Pin(n, Pin.IN, Pin.PULL_UP)
            print(Pin(n, Pin.IN).value())
    """)
    assert printed(bench) == ["1", "0"]


def test_a_soft_reset_parks_pwm_low_and_leaves_the_watchdog_running(run):
    bench = run("print(machine.reset_cause()); PWM(Pin(26)); machine.WDT(timeout=500)")
    bench.soft_reset(main=False)
    assert bench.pin("pwm").duty == 0
    bench.wait_for_reset()
    assert printed(bench)[-1] == "3"
