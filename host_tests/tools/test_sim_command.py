"""`backlight sim` and `backlight demo`."""

import json
import os
import select
import subprocess
import sys

import pytest

from backlight_tools.cli import main
from backlight_tools.sim.session import Session


@pytest.fixture
def sim(tmp_path, monkeypatch, capsys):
    def run(script, *options):
        (tmp_path / "script").write_bytes(script)
        with (tmp_path / "script").open() as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            status = main(["sim", "pico-bd9423", *options])
        output = capsys.readouterr()
        return status, (output.out + output.err).splitlines()

    return run


@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n"])
def test_a_script_reads_as_a_transcript_whatever_its_line_ending(sim, ending):
    status, lines = sim(ending.join([b"set 40", b"", b"SIM wait 1 s", b"status"]))
    assert status == 0
    assert lines[:3] == ["> set 40", "ok", "! state starting"]
    assert lines[3:8] == ["> SIM wait 1 s", "! state on", "ok", "> status", "state: on"]
    assert lines[-1] == "ok"


def test_after_json_on_every_line_is_json(sim):
    script = b"json on\nset 100\nsim wait 2s\nsim show\nsim nonsense\nsim vin 6V\nsim wait 1s\n"
    status, lines = sim(script, "--corner", "max", "--reading", "phase_slots=packed")
    messages = [json.loads(line) for line in lines[1:]]
    replies = [message for message in messages if "ok" in message]
    assert status == 0
    assert [reply["ok"] for reply in replies] == [True, True, True, True, False, True, True]
    assert replies[3]["lit"] == [1, 2, 3, 4, 5, 6]
    assert any("uvlo" in message.get("causes", ()) for message in messages)


def test_stray_bytes_and_a_slow_command_cost_no_reply(sim):
    _, lines = sim(b"\xef\xbb\xbfon\n\xff\x00\nsim \xff\npy import time; time.sleep(1)\n")
    replies = [line.split(":")[0] for line in lines if line[0] not in ">!"]
    assert replies == ["ok", "error", "error", "ok"]


@pytest.mark.parametrize("restart", [b"reboot", b"sim reset", b"sim power-cycle"])
def test_the_board_is_dark_and_in_text_mode_after_a_restart(sim, restart):
    status, lines = sim(b"json on\nset 40\nsim wait 1s\noff\n" + restart + b"\nsim heal\nstatus\n")
    assert status == 0
    assert lines[lines.index("> sim heal") :][:4] == ["> sim heal", "ok", "> status", "state: off"]


def test_a_stopped_firmware_is_reported(sim):
    _, lines = sim(b"\x03\nstatus\nsim reset\nstatus\n")
    assert "error: the firmware has stopped; start it again with sim reset" in lines
    assert "state: off" in lines


def test_a_broken_rule_is_printed_and_fails_the_run(sim):
    abuse = b"py import machine; machine.PWM(machine.Pin(2), freq=1000000, duty_u16=9000)"
    status, lines = sim(b"set 40\nsim wait 1s\n" + abuse + b"\nsim wait 1s\n")
    assert status == 1
    assert any(line.startswith("! rule broken: ") for line in lines)


def test_bad_sim_commands_are_refused_and_change_nothing(bench):
    lines = []
    session = Session(bench, lines.append)
    before = (bench.clock.now, bench.circuit.show())
    for command, hint in {
        "opn 1": "did you mean open",
        "open": "usage: sim open STRING",
        "open 1 2": "usage",
        "open 7": "no string 7",
        "open 1.5": "whole number",
        "vin 6A": "a voltage",
        "vin 6 7": "usage",
        "vin nan": "a voltage",
        "wait 2": "unit is missing",
        "wait -1s": "a wait is from 0",
        "wait 1e9s": "a wait is from 0",
        "show all": "usage",
    }.items():
        session.enter(b"sim " + command.encode())
        assert lines[-1].startswith("error: ")
        assert hint in lines[-1]
    assert (bench.clock.now, bench.circuit.show()) == before


def test_an_unknown_reading_is_refused(sim):
    status, lines = sim(b"", "--reading", "colour=red")
    assert status == 1
    assert lines[0].startswith("error: unknown reading 'colour'")


@pytest.mark.parametrize("leave", [b"\x03", b"\x04"])
def test_a_terminal_gets_real_time_and_its_settings_back(leave):
    termios = pytest.importorskip("termios")
    master, slave = os.openpty()
    settings = termios.tcgetattr(slave)
    command = [sys.executable, "-m", "backlight_tools", "sim", "pico-bd9423"]

    def expect(text):
        seen = b""
        while text not in seen:
            assert select.select([master], [], [], 20)[0], seen
            seen += os.read(master, 4096)

    process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=subprocess.PIPE)
    try:
        expect(b"Ctrl-D leaves")
        os.write(master, b"sez\x7ft\x1b[A 40\r")
        expect(b"! state on")
        os.write(master, leave)
        assert process.communicate(timeout=20) == (None, b"")
        assert process.returncode == 0
        assert termios.tcgetattr(slave) == settings
    finally:
        process.kill()
        os.close(master)
        os.close(slave)


def test_the_demo_lights_faults_and_recovers(capsys):
    assert main(["demo"]) == 0
    text = capsys.readouterr().out
    for milestone in ("! state on", "! fault", "5 strings lit", "> clear", "6 strings lit"):
        _, found, text = text.partition(milestone)
        assert found, milestone
    assert "Broken: 0" in text
