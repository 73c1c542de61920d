"""`rp2` on the RP2040. At 1 MHz an instruction takes a microsecond."""

import textwrap

import pytest

from backlight_sim.clock import MS, US
from backlight_sim.wave import HIGH, LOW
from support.light import falls, rises
from support.programs import printed, run_program

# GPIO2 is high for as long as FAIL has been low, up to the count in Y.
COUNTDOWN = """
    wait(0, pin, 0)
    set(pins, 1)
    mov(x, y)
    label("count")
    jmp(pin, "done")
    jmp(x_dec, "count")[2]
    label("done")
    set(pins, 0)
    mov(isr, x)
    push()
    wait(1, pin, 0)
"""
START_COUNTDOWN = """
    sm.put({})
    sm.exec(0x80A0)  # pull()
    sm.exec(0xA047)  # mov(y, osr)
    sm.active(1)
    while not sm.rx_fifo():
        time.sleep(1)
    print(sm.get())
"""


def run_pio(benches, program, then="sm.active(1)", number=0):
    source = f"""import rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def program():
{textwrap.indent(textwrap.dedent(program), "    ")}
fail = Pin(7, Pin.IN, Pin.PULL_UP)
sm = rp2.StateMachine(
    {number}, program, freq=1_000_000, in_base=fail, jmp_pin=fail, set_base=Pin(2)
)
{textwrap.dedent(then)}
"""
    bench = run_program(benches, source, boot=False)
    bench.wait(ms=60)
    return bench


def high_ns(bench):
    return falls(bench, "pwm")[-1] - rises(bench, "pwm")[-1]


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("jmp(y_dec, 'end')", 0b000_00000_100_00001),
        ("wait(1, pin, 3)[5]", 0b001_00101_1_01_00011),
        ("wait(0, gpio, 7)", 0b001_00000_0_00_00111),
        ("in_(y, 32)", 0b010_00000_010_00000),
        ("out(x, 8)", 0b011_00000_001_01000),
        ("push()", 0b100_00000_001_00000),
        ("push(iffull, noblock)", 0b100_00000_010_00000),
        ("pull(block)", 0b100_00000_101_00000),
        ("mov(x, invert(osr))", 0b101_00000_001_01_111),
        ("irq(clear, rel(2))", 0b110_00000_010_10010),
        ("set(pindirs, 17)", 0b111_00000_100_10001),
    ],
)
def test_the_encodings_of_section_3_4(benches, line, word):
    bench = run_pio(benches, f"{line}\nlabel('end')\nnop()", "print(program['words'][0])")
    assert printed(bench) == [str(word)]


@pytest.mark.parametrize("count", [0, 1, 2, 3, 50, 100_000_000])
def test_a_counting_loop_takes_its_cycles_however_long_it_is(benches, count):
    bench = run_pio(benches, COUNTDOWN, START_COUNTDOWN.format(count))
    bench.cause("fail_glitch", 500)
    bench.wait(seconds=450)
    assert high_ns(bench) == (2 + 4 * (count + 1)) * US
    assert printed(bench) == [str(2**32 - 1)]


@pytest.mark.parametrize("low_us", [400, 401, 402, 403])
def test_a_pin_ends_a_loop_at_the_right_count(benches, low_us):
    bench = run_pio(benches, COUNTDOWN, START_COUNTDOWN.format(1000))
    bench.cause("fail_glitch", low_us * 1e-6)
    bench.wait(seconds=2)
    laps = len(range(4, low_us + 1, 4))  # the pin is tested in cycles 4, 8, 12...
    assert printed(bench) == [str(1000 - laps)]
    assert high_ns(bench) == (3 + 4 * laps) * US


def test_a_stalled_machine_books_nothing(benches):
    without = run_pio(benches, COUNTDOWN, "").clock.next_due()
    assert run_pio(benches, COUNTDOWN).clock.next_due() == without


@pytest.mark.parametrize(("mode", "fifth"), [("block", 4), ("noblock", 1)])
def test_a_full_fifo_stalls_or_drops(benches, mode, fifth):
    program = f"""
        set(x, 8)
        label("next")
        mov(isr, x)
        push({mode})
        jmp(x_dec, "more")
        label("more")
        jmp(not_x, "end")
        jmp("next")
        label("end")
        set(x, 1)
        mov(isr, x)
        push()
        wait(0, pin, 0)
    """
    then = "sm.active(1); time.sleep_ms(1); print(sm.rx_fifo(), *[sm.get() for _ in range(5)])"
    assert printed(run_pio(benches, program, then)) == [f"4 8 7 6 5 {fifth}"]


def test_flags_merge_while_interrupts_are_off_and_reach_their_own_machine(benches):
    then = """
        calls = []
        sm.irq(calls.append, hard=True)
        state = machine.disable_irq()
        sm.active(1)
        time.sleep_ms(1)
        print(len(calls))
        machine.enable_irq(state)
        time.sleep_ms(1)
        print(calls == [sm])
    """
    bench = run_pio(benches, "irq(rel(0))\nirq(rel(0))\nwait(0, pin, 0)", then, number=6)
    assert printed(bench) == ["0", "True"]


def test_restart_goes_back_to_the_first_instruction(benches):
    then = "sm.active(1); time.sleep_ms(1); sm.restart()"
    bench = run_pio(benches, "set(pins, 1)[9]\nset(pins, 0)\nwait(0, pin, 0)", then)
    first, second = rises(bench, "pwm")
    assert second - first == pytest.approx(MS, abs=10 * US)
    assert high_ns(bench) == 10 * US


@pytest.mark.parametrize(
    ("then", "wave"),
    [
        ("sm.exec(0xE001)", HIGH),
        ("Pin(2).value(1)", LOW),
        ("Pin(2, Pin.OUT, value=0); sm.exec(0xE001)", LOW),
    ],
)
def test_a_pin_obeys_only_the_function_that_is_selected(benches, then, wave):
    assert run_pio(benches, "nop()", then).pin("pwm") == wave


def test_a_soft_reset_stops_the_machine_and_leaves_its_pin_high(benches):
    bench = run_pio(benches, "set(pins, 1)\nwait(0, pin, 0)\nset(pins, 0)")
    bench.soft_reset(main=False)
    bench.cause("fail_glitch", 1e-3)
    bench.wait(us=500)
    assert rises(bench, "pwm") and not falls(bench, "pwm")
    bench.device.reset()
    assert bench.pin("pwm") == LOW


@pytest.mark.parametrize(
    ("program", "then", "message"),
    [
        ("nop()", "sm.exec(0x6028)", "0x6028 is not simulated"),
        ("nop()", "sm.exec(0x80A0)", "stalls is not simulated"),
        ("nop().side(1)", "", "side-set is not simulated"),
        ("nop()", "rp2.asm_pio(autopull=True)", "unexpected keyword argument 'autopull'"),
        ("jmp('nowhere')", "", "unknown label"),
        ("set(x, machine)", "", "'machine' is not defined"),
        ("for _ in range(33): nop()", "", "ENOMEM"),
        ("nop()", "rp2.StateMachine(8)", "invalid StateMachine"),
        ("nop()", "sm.init(program, freq=1000)", "freq out of range"),
    ],
)
def test_what_is_wrong_or_not_modelled_raises(benches, program, then, message):
    assert message in str(run_pio(benches, program, then).crash)
