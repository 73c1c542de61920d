"""CircuitPython on the emulated Pico, with small programs in place of the firmware."""

import pytest

pytestmark = pytest.mark.emulator

PRELUDE = """
import board, busio, digitalio, microcontroller, select
uart = busio.UART(board.GP0, board.GP1, baudrate=115200, timeout=0)
"""


@pytest.fixture
def running(circuitpython_picos):
    def start(code, **options):
        pins = {"pins.uart_tx": 0, "pins.uart_rx": 1}
        files = {"code.py": PRELUDE + code}
        return circuitpython_picos("pico-bd9423", pins, files, firmware=False, **options)

    return start


def test_skipping_the_idle_loop_moves_no_edge(running):
    code = """
pin = digitalio.DigitalInOut(board.GP10)
pin.switch_to_output()
poller = select.poll()
while not uart.in_waiting:
    poller.poll(1)
for ms in (1, 2, 3, 5, 8, 13):
    poller.poll(ms)
    pin.value = not pin.value
"""
    edges, cycles = [], []
    for skipping in (True, False):
        pico = running(code)
        pico.board.timer.skipping = skipping
        began, before = pico.clock.now, pico.board.mcu.core.cycles
        pico.type(b"x")
        pico.wait(ms=40)
        cycles.append(pico.board.mcu.core.cycles - before)
        changes = pico.circuit.trace.of("wave", "adim")
        edges.append([change.time_ns for change in changes if change.time_ns > began])
    assert len(edges[0]) == 6
    assert edges[0] == pytest.approx(edges[1], abs=5000)  # one lap of the loop
    assert cycles[0] < cycles[1] / 5


def test_the_uart_takes_its_time_and_nvm_outlasts_a_reset(running):
    pico = running("""
uart.write(microcontroller.nvm[:4])
poller = select.poll()
while uart.in_waiting < 4:
    poller.poll(1)
microcontroller.nvm[:4] = uart.read(4)
uart.write(bytes(1152))
1 / 0
""")
    assert pico.read() == b"\xff" * 4
    pico.type(b"kept")
    pico.wait_until(pico.read, step_us=20)
    pico.wait(ms=50)
    assert len(pico.read()) == pytest.approx(0.05 * 115_200 / 10, abs=1)
    pico.wait_until(lambda: not pico.running, seconds=1)
    assert "ZeroDivisionError" in str(pico.crash)
    pico.read()
    pico.reset()
    assert pico.read() == b"kept"
    assert b"CircuitPython" in pico.read_file("boot_out.txt")


def test_a_stuck_bus_can_be_closed_and_opened_again(running):
    pico = running("""
poller = select.poll()
while True:
    while not uart.read(1):
        poller.poll(1)
    try:
        with busio.I2C(board.GP5, board.GP4):
            uart.write(b"open")
    except RuntimeError:
        uart.write(b"stuck")
""")
    for stuck in (False, True, False):
        if stuck:
            pico.cause("bus_stuck")
        pico.type(b"x")
        pico.wait(ms=10)
        assert pico.read() == (b"stuck" if stuck else b"open")
        pico.heal()
