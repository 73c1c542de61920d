"""`backlight sim --plot` and `--vcd`."""

import os
import shutil
import signal
import subprocess
import sys
from collections import defaultdict
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from vcd.reader import TokenKind, tokenize

from backlight_sim.clock import MS, SECOND
from backlight_sim.wave import HIGH, Wave
from backlight_tools.cli import main
from backlight_tools.pictures import drawn
from backlight_tools.pictures.labels import MOST_ROWS, abridge, arrange
from backlight_tools.pictures.recording import Mark, Recording
from backlight_tools.sim.session import Session
from backlight_tools.simulation import make_bench

OPEN_STRING = "set 70\nsim wait 1s\nsim open 4\nsim wait 2s\n"


def record(script, board="pico-bd9423"):
    with make_bench(board, boot=False) as bench:
        recording = Recording(bench, board)
        bench.finish_boot()
        session = Session(bench, lambda line: None)
        for line in script.splitlines():
            session.enter(line.encode())
        recording.stop()
    return recording


def words_in(svg):
    return {text.text for text in ElementTree.parse(svg).iterfind(".//{*}text")}


def read_vcd(path):
    """Each signal's changes, in nanoseconds."""
    names, changes, now = {}, defaultdict(list), 0
    with path.open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.TIMESCALE:
                unit = {"ns": 1, "us": 1000, "ms": MS}[token.data.unit.value]
                tick = int(getattr(token.data.magnitude, "value", token.data.magnitude)) * unit
            elif token.kind is TokenKind.VAR:
                names[token.data.id_code] = token.data.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                now = token.data * tick
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_REAL):
                changes[names[token.data.id_code]].append((now, token.data.value))
    return changes


@pytest.fixture
def sim(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(script, *options, board="pico-bd9423"):
        (tmp_path / "script").write_text(script)
        with (tmp_path / "script").open() as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            return main(["sim", board, *options]), capsys.readouterr()

    return run


@pytest.mark.parametrize("mode", ["", "json on\n"])
def test_an_open_string_is_recorded_alike_in_text_and_json(mode):
    run = record(mode + OPEN_STRING + "status")
    assert [(mark.kind, mark.text) for mark in run.marks] == [
        ("command", "set 70"),
        ("cause", "sim open 4"),
        ("fault", "led_open on string 4"),
    ]
    states = "booting off starting on diagnosing recovering starting degraded"
    assert " ".join(run.state.values) == states
    assert [n for n, current in run.currents.items() if not current.values[-1]] == [4]
    assert run.currents[4].times[-1] == run.marks[1].time


def test_the_state_is_known_after_a_reset_before_the_shell_is_up():
    run = record("set 40\nsim wait 1s\nreboot\nsim wait 1s")
    assert run.state.values[-3:] == ["booting", "starting", "on"]


def test_a_shorted_output_falls_at_once_and_not_along_a_slope():
    with make_bench(boot=False) as bench:
        run = Recording(bench, "")
        bench.wait(ms=100)
        bench.circuit.output.shorted = True
        bench.circuit.settle()
        run.stop()
    assert run.vout[-3:-1] == [(100 * MS, bench.circuit.vin), (100 * MS, 0)]


@pytest.mark.parametrize(
    ("option", "name", "reason"),
    [
        ("--plot", "run.jpg", "must end in .png or .svg"),
        ("--vcd", "run", "must end in .vcd"),
        ("--plot", "absent/run.png", "cannot write"),
        ("--vcd", "folder.vcd", "not a file"),
    ],
)
def test_a_bad_file_is_refused_before_the_run(sim, tmp_path, option, name, reason):
    (tmp_path / "folder.vcd").mkdir()
    status, output = sim("set 40\n", option, name)
    assert (status, output.out) == (1, "")
    assert reason in output.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder.vcd", "script"]


def test_a_fault_gets_its_label_among_a_crowd_of_commands():
    marks = [Mark(n, "command", f"set {n}") for n in range(50)]
    marks += [Mark(n, "fault", "uvlo") for n in (20, 21)]
    labels = arrange(marks, lambda time: time / 1000, width=9)
    assert labels[0].text == "uvlo ×2"
    assert [label.row for label in labels] == list(range(MOST_ROWS))


def test_a_long_list_of_causes_is_given_whole_in_a_footnote():
    causes = "thermal_shutdown or led_open or led_short or scp"
    marks, footnotes = abridge([Mark(0, "fault", text) for text in (causes, "uvlo", causes)])
    assert [mark.text for mark in marks] == ["fault [1]", "uvlo", "fault [1]"]
    assert footnotes == [f"fault [1]: {causes}"]


def test_the_vcd_has_the_pulses_that_the_ic_got(tmp_path):
    with make_bench(boot=False) as bench, drawn(bench, "", vcd=tmp_path / "run.vcd"):
        bench.send("set 40 0")
        bench.wait(ms=400)
        wave = bench.pin("pwm")
    changes = read_vcd(tmp_path / "run.vcd")
    rises = [time for time, level in changes["pwm"] if level == "1"]
    fall = next(time for time, _ in changes["pwm"] if time > rises[-2])
    assert rises[-1] - rises[-2] == pytest.approx(wave.period_ns, abs=100)
    assert fall - rises[-2] == pytest.approx(wave.high_ns, abs=100)
    assert changes["state_on"][-1][1] == "1"
    assert changes["string1_ma"][-1][1] == pytest.approx(100 * wave.duty, rel=0.01)


@pytest.mark.slow
def test_a_clock_with_too_many_edges_is_unknown_and_says_so(tmp_path, capsys):
    with make_bench("pico-bd81a74", boot=False) as bench, drawn(bench, "", vcd=tmp_path / "a.vcd"):
        bench.circuit.drive("sync", Wave(3000, 1500))
        bench.wait(seconds=1)
    changes = read_vcd(tmp_path / "a.vcd")
    assert changes["sync"][-1][1] == "x"
    assert changes["sync_hz"][-1][1] == pytest.approx(1e9 / 3000)
    assert "sync has too many edges" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
@pytest.mark.parametrize(
    ("board", "bus", "seconds"),
    [
        ("pico-bd9423", "", 0.5),
        ("pico-bd9423-12", "2", 2),
        ("esp32-bd9423", "", 2),
        ("pico-circuitpython-bd9423", "", 2),
    ],
)
def test_sigrok_decodes_every_transfer(tmp_path, board, bus, seconds):
    with make_bench(board, boot=False) as bench, drawn(bench, "", vcd=tmp_path / "run.vcd"):
        entries = []
        bench.circuit.trace.listeners.append(entries.append)
        bench.send("set 40")
        bench.wait(ms=300)
        bench.circuit.bus(f"sda{bus}").nacks = 1
        bench.wait(seconds)
    expected = []
    for entry in entries:
        if (entry.kind, entry.name) == ("i2c", f"sda{bus}"):
            direction, address, data, acknowledged = entry.value
            expected += ["Start", direction.title(), f"Address {direction}: {address:02X}"]
            expected += [f"Data {direction}: {byte:02X}" for byte in data]
            expected += ["NACK"] * (direction == "read" or not acknowledged) + ["Stop"]
    shown = "start:stop:nack:address-read:address-write:data-read:data-write"
    decoder = ["-P", f"i2c:scl=scl{bus}:sda=sda{bus}", "-A", f"i2c={shown}"]
    output = subprocess.check_output(
        ["sigrok-cli", "-i", tmp_path / "run.vcd", *decoder], text=True
    )
    assert [line.removeprefix("i2c-1: ") for line in output.splitlines()] == expected
    assert ("Address write: 46", "NACK") in pairwise(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("board", "lanes"),
    [
        ("pico-bd9423-12", {"FAIL", "I2C", "I2C2", "DVDD_EN", "string 12"}),
        ("pico-bd9423-standalone", {"FAIL", "FAIL_RST", "string 6"}),
        ("blinka-bd9423", {"FAIL", "I2C", "string 6"}),
        ("pico-bd9489", {"FAIL", "ADIM duty", "string 1"}),
        ("esp32-bd83a04", {"FAIL", "string 4"}),
        ("pico-bd82a26", {"FAIL1", "FAIL2", "string 6"}),
        ("pico-bd81a74", {"FAIL1", "FAIL2", "LEDEN1", "string 4"}),
    ],
)
def test_every_ic_has_its_lanes(sim, board, lanes):
    script = "set 70\nsim wait 1s\npy '$\\oops$'\nsim open 1\nsim wait 1s\n"
    status, _ = sim(script, "--plot", "run.SVG", "--vcd", "run.vcd", board=board)
    assert status == 0
    common = {"firmware", "EN", "PWM duty", "VOUT", "set 70", "sim open 1", "on"}
    assert words_in("run.SVG") >= lanes | common


@pytest.mark.slow
def test_drawing_does_not_change_the_run(sim, tmp_path):
    script = OPEN_STRING + "reboot\nsim wait 1s\nsim show\n"
    assert sim(script, "--plot", "run.png")[1].out == sim(script)[1].out
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_run_that_outlasts_the_trace_keeps_its_beginning():
    with make_bench(boot=False) as bench:
        run = Recording(bench, "")
        bench.send("set 100 60s")
        bench.wait(seconds=70)
        run.stop()
    assert bench.circuit.trace.entries[0].time_ns > 10 * SECOND
    assert run.waves["en"].times[1] < SECOND
    assert run.i2c["sda"][0].end < SECOND


@pytest.mark.slow
def test_a_broken_rule_is_marked_and_the_chart_is_still_written(tmp_path):
    path = tmp_path / "run.svg"
    bench = make_bench("pico-bd9423-12", boot=False)
    with pytest.raises(AssertionError, match="stb_after_dvdd"), bench, drawn(bench, "", path):
        bench.circuit.drive("en", HIGH)
        bench.wait(ms=10)
        bench.check()
    assert any(word.startswith("rule broken: stb_after_dvdd") for word in words_in(path))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_in_a_long_wait_leaves_both_files(tmp_path):
    command = [sys.executable, "-m", "backlight_tools", "sim", "pico-bd9423"]
    with subprocess.Popen(
        [*command, "--plot", "run.svg", "--vcd", "run.vcd"],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        process.stdin.write("set 40\nsim wait 1s\nsim wait 86400s\n")
        process.stdin.flush()
        next(line for line in process.stdout if "86400" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert "set 40" in words_in(tmp_path / "run.svg")
    # An interrupt that lands in the firmware unwinds it, and its last act is to lower EN.
    assert "1" in [level for _, level in read_vcd(tmp_path / "run.vcd")["en"][-2:]]


@pytest.mark.slow
def test_matplotlib_is_not_loaded_for_a_run_without_a_chart():
    code = (
        "import sys; from backlight_tools.cli import main; main(['sim', 'pico-bd9423']);"
        "print('matplotlib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], input="", text=True) == "False\n"
