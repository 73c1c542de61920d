"""`send`, `monitor` and a plain terminal program against `backlight sim --pty`."""

import json
import os
import signal

import pytest

from backlight_tools.cli import main
from backlight_tools.commands.send import split_commands

pytest.importorskip("termios")
from support.served import PATIENCE, Output, program


class Sim:
    def __init__(self, process):
        self.process = process
        self.output = Output(process.stdout.fileno())
        self.options = ["--port", self.output.until("\n"), "--timeout", str(PATIENCE)]

    def operate(self, line):
        self.process.stdin.write(line.encode() + b"\n")

    def send(self, *words):
        return main(["send", *self.options, *words])

    def stop(self, number):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)


def start():
    return program("backlight_tools", "sim", "pico-bd9423", "--pty")


@pytest.fixture(scope="module")
def shared():
    with start() as process:
        sim = Sim(process)
        yield sim
        assert sim.stop(signal.SIGINT) == 0


@pytest.fixture
def sim(shared, capsys):
    assert shared.send("sim heal", "off 0", "clear", "sim wait 1s") == 0
    capsys.readouterr()
    return shared


@pytest.mark.parametrize(
    ("arguments", "commands"),
    [
        ("set|40", "set 40"),
        ("set 40|status", "set 40|status"),
        ("set|40|2s|status|off", "set 40 2s|status|off"),
        ("set|40 %", "set 40 %"),
        ("help|set", "help set"),
        ("json|on", "json on"),
        ("reg|X|off", "reg X off"),
        ("py|1 + 1|info", "py 1 + 1|info"),
        ("sim|help|sim|open|4", "sim help|sim open 4"),
        ("set 40|nonsense", "set 40|nonsense"),
    ],
)
def test_arguments_are_grouped_as_people_mean_them(arguments, commands):
    assert split_commands(arguments.split("|")) == commands.split("|")


def test_send_prints_text_or_json_and_stops_at_a_refusal(sim, capsys):
    assert sim.send("set", "40") == 0
    assert capsys.readouterr().out == "ok\n"
    assert sim.send("set 30", "status", "json off", "sim show") == 0
    assert "level: 30" in capsys.readouterr().out
    assert sim.send("set 101", "set 20") == 1
    assert "'101' is no level" in capsys.readouterr().err
    assert sim.send("--json", "status", "blink now") == 1
    status, refusal = map(json.loads, capsys.readouterr().out.splitlines())
    assert (status["level"], refusal["ok"]) == (30, False)


def test_monitor_follows_a_fault_and_a_reset_until_ctrl_c(sim):
    assert sim.send("set 40", "sim wait 2s") == 0
    with program("backlight_tools", "monitor", *sim.options) as monitor:
        output = Output(monitor.stdout.fileno())
        output.until("status state: on, brightness: 40")
        sim.operate("sim open 4\nsim wait 1s")
        output.until("fault led_open on string 4")
        sim.operate("sim heal\nsim reset")
        output.until("restarted\n")
        output.until("status state: ")
        monitor.send_signal(signal.SIGINT)
        assert (monitor.communicate(timeout=PATIENCE)[1], monitor.returncode) == (b"", 0)


def test_a_plain_terminal_program_gets_the_shell_and_the_sim_commands(sim):
    keys, slave = os.openpty()
    with program("serial.tools.miniterm", sim.options[1], stdin=slave) as miniterm:
        Output(miniterm.stderr.fileno()).until("Quit:")
        screen = Output(miniterm.stdout.fileno())
        os.write(keys, b"sez\x7ft 25\n")
        screen.until("! state starting")
        os.write(keys, b"six\x7fm wait 2s\nsim show\n")
        assert "error" not in screen.until("string 6: ")
    os.close(keys)
    os.close(slave)


def test_its_own_input_takes_only_sim_commands(sim):
    sim.operate("set 40")
    sim.output.until("error: only sim commands")


def test_it_outlives_its_input_and_exits_1_after_a_broken_rule():
    with start() as process:
        sim = Sim(process)
        process.stdin.close()
        abuse = "py import machine; machine.PWM(machine.Pin(2), freq=1000000, duty_u16=9000)"
        assert sim.send("set 40", "sim wait 2s", abuse, "sim wait 100ms") == 0
        sim.output.until("! rule broken")
        assert sim.stop(signal.SIGTERM) == 1
