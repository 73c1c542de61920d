"""`machine` on the RP2040."""

import pytest

from backlight_sim.clock import MS, US
from backlight_sim.wave import HIGH, LOW
from support.programs import printed, run_program


@pytest.mark.parametrize(("hz", "high_ns"), [(100, 459), (200, 536), (25_000, 504)])
def test_a_500_ns_pulse_is_rounded_as_on_the_device(benches, hz, high_ns):
    bench = run_program(benches, f"print(PWM(Pin(2), freq={hz}, duty_ns=500).duty_ns())")
    bench.wait(ms=11)
    assert bench.pin("pwm").high_ns == pytest.approx(high_ns, abs=0.5)
    assert int(printed(bench)[0]) == pytest.approx(high_ns, abs=1)


def test_a_frequency_can_round_upward_or_be_out_of_reach(benches):
    bench = run_program(benches, "print(PWM(Pin(20), freq=2400000).freq())\nPWM(Pin(20), freq=7)")
    assert printed(bench)[0] == "2403846"
    assert str(bench.crash) == "freq too small"


def test_neighbours_share_a_slice_and_gpios_16_apart_share_a_channel(benches):
    source = """
        pwm = PWM(Pin(2), freq=200, duty_u16=16384)
        PWM(Pin(3), freq=1000)
        print(pwm.freq(), PWM(Pin(20)) is PWM(Pin(4)))
    """
    bench = run_program(benches, source)
    bench.wait(ms=6)
    assert printed(bench) == ["1000 True"]
    assert bench.pin("pwm").frequency_hz == pytest.approx(1000, rel=1e-4)
    assert bench.pin("pwm").duty == pytest.approx(0.25, rel=1e-3)


def test_a_new_duty_waits_for_the_end_of_the_period(benches):
    source = """
        pwm = PWM(Pin(2), freq=100, duty_u16=6000)
        time.sleep_ms(3)
        pwm.duty_u16(30000)
        pwm.duty_u16(65535)
    """
    bench = run_program(benches, source)
    bench.wait(ms=20)
    first, second = bench.circuit.trace.of("wave", "pwm")
    assert second.value == HIGH
    assert second.time_ns - first.time_ns == pytest.approx(10 * MS, abs=US)


def test_a_pin_that_joins_in_mid_period_gets_the_rest_of_the_pulse(benches):
    source = """
        PWM(Pin(18), freq=100, duty_u16=32768)
        time.sleep_ms(2)
        PWM(Pin(2))
    """
    bench = run_program(benches, source)
    bench.wait(ms=20)
    rise, fall, train = bench.circuit.trace.of("wave", "pwm")
    assert (rise.value, fall.value, train.value.pulsing) == (HIGH, LOW, True)
    assert fall.time_ns - rise.time_ns == pytest.approx(3 * MS, abs=20 * US)


@pytest.mark.parametrize(("ms", "level"), [(2, HIGH), (7, LOW)])
def test_deinit_freezes_the_pin_where_it_is(benches, ms, level):
    source = f"pwm = PWM(Pin(2), freq=100, duty_u16=32768)\ntime.sleep_ms({ms})\npwm.deinit()"
    bench = run_program(benches, source)
    bench.wait(seconds=1)
    assert bench.pin("pwm") == level


def test_a_soft_reset_stops_only_the_first_four_slices(benches):
    bench = run_program(benches, "for n in (2, 10): PWM(Pin(n), freq=20000, duty_u16=30000)")
    bench.soft_reset(main=False)
    assert not bench.pin("pwm").pulsing
    assert bench.pin("adim").pulsing


def test_mem32_reaches_the_slice_registers_and_nothing_else(benches):
    source = """
        PWM(Pin(2), freq=25000, duty_u16=0)
        print(machine.mem32[0x40050024])
        machine.mem32[0x40050020] = 100
        machine.mem32[0x4005001C]
    """
    bench = run_program(benches, source)
    bench.wait(ms=1)
    assert printed(bench)[0] == "4999"
    assert bench.pin("pwm").high_ns == 800
    assert "0x4005001c is not simulated" in str(bench.crash)


def test_a_hard_handler_cuts_into_a_soft_one_and_the_soft_queue_overflows_silently(benches):
    source = """
        import micropython
        seen = []
        def slow(_):
            time.sleep_ms(50)
            print(len(seen))
        Pin(7, Pin.IN).irq(seen.append, Pin.IRQ_FALLING, hard=HARD)
        sys.stdin.read(1)
        micropython.schedule(slow, None)
        time.sleep_ms(60)
        print(len(seen))
    """
    for hard, counts in (("True", ["20", "20"]), ("False", ["0", "8"])):
        bench = run_program(benches, source.replace("HARD", hard))
        bench.type(b"g")
        for _ in range(20):
            bench.wait(ms=1)
            bench.cause("fail_glitch", 1e-6)
        bench.wait(ms=100)
        assert printed(bench) == counts


def test_a_hard_handler_waits_for_enable_irq_and_is_disabled_by_an_exception(benches):
    source = """
        Pin(7, Pin.IN).irq(lambda _: 1 / 0, hard=True)
        state = machine.disable_irq()
        sys.stdin.read(1)
        machine.enable_irq(state)
    """
    bench = run_program(benches, source)
    bench.cause("fail_glitch", 1e-4)
    bench.wait(ms=1)
    assert bench.crash is None
    bench.type(b"g")
    bench.wait(ms=1)
    bench.cause("fail_glitch", 1e-4)
    bench.wait(ms=1)
    assert isinstance(bench.crash, ZeroDivisionError)
    assert len(bench.device.crashes) == 1


def test_a_cut_wire_reads_as_the_pull_decides(benches):
    source = "sys.stdin.read(1)\nprint(Pin(7, Pin.IN, Pin.PULL_UP)(), Pin(7, Pin.IN)())"
    bench = run_program(benches, source)
    bench.cause("fail_cut")
    bench.type(b"g")
    bench.wait(ms=1)
    assert printed(bench) == ["1 0"]


def test_i2c_takes_its_bit_time_and_fails_with_the_ports_error_numbers(benches):
    source = """
        i2c = I2C(0, sda=Pin(4), scl=Pin(5), freq=100000, timeout=5000)
        while sys.stdin.read(1):
            start = time.ticks_us()
            try:
                i2c.writeto(0x11, b"x")
            except OSError as error:
                print(error.errno, time.ticks_diff(time.ticks_us(), start) // 100)
    """
    bench = run_program(benches, source)
    bench.type(b"g")
    bench.wait(ms=10)
    bench.cause("bus_stuck")
    bench.type(b"g")
    bench.wait(ms=10)
    assert printed(bench) == ["5 2", "110 52"]  # EIO, then ETIMEDOUT


def test_i2c_refuses_pins_of_the_other_controller(benches):
    assert str(run_program(benches, "I2C(1, sda=Pin(4), scl=Pin(5))").crash) == "bad SCL pin"
