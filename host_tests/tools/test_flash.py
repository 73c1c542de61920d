"""`backlight flash` against a fake transport, and against a folder in place of CIRCUITPY."""

import errno
import functools
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from backlight_sim.bench import Bench
from backlight_tools import build, cli, profile, serial_ports
from backlight_tools.cli import main
from backlight_tools.flash import drive, flasher, repl
from support.light import rises
from support.raw_repl import FakeBoard

MANIFEST, CONFIG = ".backlight-build", "backlight_config.mpy"
USERS = {"backlight.state": b"settings", "notes.txt": b"mine", "lib/sensor.py": b"x = 1"}
OLD = {
    "boot.py": b"boot",
    "main.py": b"old main",
    CONFIG: b"old config",
    "backlight/app.mpy": b"same" * 900,
    "backlight/shell.py": b"source",
    "backlight/old/chip.mpy": b"old chip",
}
NEW = {
    "boot.py": b"boot",
    "main.py": b"new main",
    CONFIG: b"new config",
    "backlight/app.mpy": b"same" * 900,
    "backlight/shell.mpy": bytes(range(256)) * 20,
    "backlight/chips/new.mpy": b"new chip",
}
load = functools.cache(profile.load)


@pytest.fixture(autouse=True)
def no_real_devices(monkeypatch):
    monkeypatch.setattr(list_ports, "comports", list)
    monkeypatch.setattr(drive.psutil, "disk_partitions", list)
    monkeypatch.setattr(profile, "load", load)
    monkeypatch.setattr(cli, "make_parser", functools.cache(cli.make_parser))


@pytest.fixture
def flash(monkeypatch):
    """Runs the command with `files` as the build, and gives its exit status."""

    def run(board, files, *options, name="pico-bd9423"):
        monkeypatch.setattr(build, "compiled", lambda _: files)
        if board:
            link = SimpleNamespace(port="fake", write=len, close=lambda: None)
            monkeypatch.setattr(serial_ports, "open", lambda port: link)
            monkeypatch.setattr(repl, "_Transport", lambda *_: board)
            monkeypatch.setattr(flasher, "show_info", lambda *_: board.log.append("info"))
            board.log.clear()
            board.commands = 0
            options = ("--port", "fake", *options)
        return main(["flash", name, *options])

    return run


@pytest.fixture
def board(flash):
    made = FakeBoard(USERS)
    assert flash(made, OLD) == 0
    return made


def tree(board):
    return {path: data for path, data in board.files.items() if path != MANIFEST}


def test_an_update_copies_what_changed_and_removes_only_our_stale_files(flash, board, capsys):
    assert flash(board, NEW) == 0
    assert tree(board) == USERS | NEW
    assert "backlight/old" not in board.folders
    assert ("put", "backlight/app.mpy") not in board.log
    assert "5 files copied, 2 unchanged, 2 removed" in capsys.readouterr().out


def test_the_old_pins_then_the_new_go_low_before_any_file_changes(flash, board):
    flash(board, NEW)
    assert board.log[:4] == ["stop", "safe", ("pin", 6, 0), ("pin", 2, 0)]
    assert board.log[-3:] == [("put", CONFIG), "reset", "info"]


def test_the_same_build_again_writes_nothing(flash, board):
    assert flash(board, OLD) == 0
    assert not [entry for entry in board.log if entry[0] in ("put", "remove")]


def test_one_force_overrides_one_refusal(flash, board, capsys, monkeypatch):
    unsound = load.__wrapped__("pico-bd9423", {"parts.r_fail": "1k"})
    monkeypatch.setattr(profile, "load", lambda _: unsound)
    board.files["main.py"] = b"my work"
    before = dict(board.files)
    assert flash(board, NEW, "--set-aside") == 1
    assert "1 design error" in capsys.readouterr().err and not board.log
    assert flash(board, NEW, "--force") == 1
    assert "add --set-aside" in capsys.readouterr().err and board.files == before
    assert flash(board, NEW, "--force", "--set-aside") == 0
    assert "FAIL pull-up current" in capsys.readouterr().err
    assert board.files["main.py.bak"] == b"my work"


@pytest.mark.parametrize("path", ["main.py", "boot.py", "backlight/app.py", "backlight_config.py"])
def test_a_users_file_in_the_way_stops_the_flash_or_is_kept_aside(flash, board, capsys, path):
    board.files |= {path: b"my work", path + ".bak": b"older work"}
    before = dict(board.files)
    assert flash(board, NEW) == 1
    assert f"{path}; add --set-aside" in capsys.readouterr().err
    assert board.files == before and board.log[-1] == "reset"

    assert flash(board, NEW, "--force") == 0
    assert f"{path} to {path}.bak1" in capsys.readouterr().out
    assert tree(board) == USERS | NEW | {path + ".bak": b"older work", path + ".bak1": b"my work"}


@pytest.mark.parametrize("main_py", [b"my work", OLD["main.py"]])
def test_main_can_be_kept_and_is_the_users_from_then_on(flash, board, main_py):
    board.files["main.py"] = main_py
    assert flash(board, NEW, "--keep-main") == 0
    assert tree(board) == USERS | NEW | {"main.py": main_py}
    assert flash(board, NEW) == 1


def test_a_stale_file_that_was_edited_stays(flash, board):
    board.files["backlight/old/chip.mpy"] = b"edited"
    assert flash(board, NEW) == 0
    assert tree(board) == USERS | NEW | {"backlight/old/chip.mpy": b"edited"}


def test_a_damaged_manifest_makes_nothing_ours(flash, board):
    board.files[MANIFEST] = b'{"main.py'
    assert flash(board, NEW) == 1
    assert tree(board) == USERS | OLD


def cuts(flash, start, files, *options):
    """The board after the cable is pulled at each command in turn."""
    whole = FakeBoard(start)
    assert flash(whole, files, *options) == 0
    for cut_at in range(whole.commands - 1):  # the last command is the reset
        board = FakeBoard(start)
        board.cut_at = cut_at
        assert flash(board, files, *options) == 1
        board.cut_at = None
        yield board


@pytest.mark.parametrize("then", [NEW, OLD], ids=["same build", "another build"])
@pytest.mark.parametrize("blank", [True, False], ids=["blank", "update"])
def test_a_flash_cut_at_any_step_leaves_no_mixture_that_can_start(flash, board, blank, then):
    start = USERS if blank else board.files
    for cut in cuts(flash, start, NEW):
        assert CONFIG not in cut.files or cut.files == start
        assert flash(cut, then) == 0
        assert tree(cut) == USERS | then


def test_a_users_main_survives_a_forced_flash_cut_at_any_step(flash, board):
    for cut in cuts(flash, board.files | {"main.py": b"my work"}, NEW, "--force"):
        assert flash(cut, NEW, "--force") == 0
        assert tree(cut) == USERS | NEW | {"main.py.bak": b"my work"}


@pytest.mark.slow
def test_real_firmware_that_lights_at_power_on_boots_dark_after_any_cut(flash):
    def firmware(name):
        loaded = profile.load.__wrapped__(name, {"dimming": {"power_on": "on"}})
        return loaded.schematic(), {p: text.encode() for p, text in build.sources(loaded).items()}

    def lights(files):
        with Bench(schematic, files) as bench:
            bench.wait(seconds=1)
            return bool(rises(bench, "en") or rises(bench, "pwm"))

    (_, old), (schematic, new) = firmware("pico-bd9489"), firmware("pico-bd9423")
    new["backlight/shell.py"] += b"# a later version\n"
    start = FakeBoard()
    flash(start, old)
    states = {frozenset(cut.files.items()) for cut in cuts(flash, start.files, new)}
    states.remove(frozenset(start.files.items()))
    assert len(states) > 10
    assert not any(lights(dict(state)) for state in states)
    flash(start, new)
    assert lights(start.files)


def test_a_full_board_is_refused_untouched(flash, board, capsys):
    board.blocks = board.claimed_blocks = board.used()
    before = dict(board.files)
    assert flash(board, NEW) == 1
    assert "the board is full; delete" in capsys.readouterr().err
    assert board.files == before


def test_a_board_that_fills_up_midway_is_left_dark_and_tidy(flash, board, capsys):
    board.blocks = board.used() - 2
    assert flash(board, NEW) == 1
    assert "the board is full" in capsys.readouterr().err
    assert not {CONFIG, "backlight.part"} & board.files.keys()
    board.blocks = 352
    assert flash(board, NEW) == 0 and tree(board) == USERS | NEW


def test_a_file_that_reads_back_wrong_is_never_installed(flash, board, capsys):
    board.garble = lambda data: data.replace(b"new chip", b"new chop")
    assert flash(board, NEW) == 1
    assert "backlight/chips/new.mpy read back differently" in capsys.readouterr().err
    assert not {CONFIG, "backlight/chips/new.mpy"} & board.files.keys()


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [
        ("version", (1, 22, 2), "needs MicroPython 1.23 or later"),
        ("runtime", "circuitpython", "has CircuitPython"),
        ("machine", "Raspberry Pi Pico2 with RP2350", "is for the rp2350"),
        ("machine", "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", "for the esp32s3,"),
        ("machine", "ESP32C3 module with ESP32-C3", "for the esp32c3,"),
        ("machine", "TinyPICO with ESP32-PICO-D4", "for the esp32,"),
    ],
)
def test_the_wrong_board_is_restarted_with_none_of_our_pins_driven(
    flash, capsys, attribute, value, message
):
    board = FakeBoard(USERS)
    setattr(board, attribute, value)
    assert flash(board, NEW) == 1
    assert message in capsys.readouterr().err
    assert board.log == ["stop", "safe", "reset"]


@pytest.mark.parametrize(
    ("count", "number", "advice"),
    [
        (0, 0, "plug it in"),
        (2, 0, "--port"),
        (1, errno.EBUSY, "close"),
        (1, errno.EACCES, "usermod"),
    ],
)
def test_port_trouble_says_what_to_do(flash, monkeypatch, capsys, count, number, advice):
    def refuse(_):
        raise serial.SerialException(number, "refused")

    ports = [list_ports_entry(f"fake{n}") for n in range(count)]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    monkeypatch.setattr(serial.Serial, "open", refuse)
    assert flash(None, NEW) == 1
    assert advice in capsys.readouterr().err


def list_ports_entry(device, serial_number=None):
    entry = ListPortInfo(device, skip_link_detection=True)
    entry.vid, entry.serial_number = 0x2E8A, serial_number
    return entry


def test_a_port_with_no_python_behind_it_times_out():
    silent = repl.Repl(serial.serial_for_url("loop://"), timeout=0.02)
    with pytest.raises(repl.UserError, match="no Python prompt"):
        silent.stop()


def test_info_waits_for_the_port_to_come_back_but_not_for_ever(monkeypatch, capsys):
    client = SimpleNamespace(send=lambda command: {"ok": True, "board": "mine"})
    attempts = [nullcontext(client), None, None]

    def connect(port, timeout):
        if attempts and (found := attempts.pop()):
            return found
        raise flasher.Disconnected("there is no port")

    monkeypatch.setattr(flasher, "Client", connect)
    monkeypatch.setattr(flasher, "_RESET_S", 0)
    flasher.show_info("fake", timeout=5)
    assert "mine" in capsys.readouterr().out
    with pytest.raises(flasher.UserError, match="files are in place"):
        flasher.show_info("fake", timeout=0.01)


# CircuitPython

CIRCUIT = "pico-circuitpython-bd9423"
CODE = {"code.py": b"code", "backlight_config.py": b"config", "lib/asyncio/core.py": b"core"}
BOOT_OUT = (
    "Adafruit CircuitPython 9.1.4 on 2024-09-17; Raspberry Pi Pico with rp2040\r\n"
    "Board ID:raspberry_pi_pico\r\nUID:E660C0D1C7\r\n"
)


def mount(monkeypatch, *roots):
    for root in roots:
        root.mkdir(exist_ok=True)
        (root / "boot_out.txt").write_text(BOOT_OUT)
    mounts = [SimpleNamespace(mountpoint=str(root)) for root in (roots[0].parent, *roots)]
    monkeypatch.setattr(drive.psutil, "disk_partitions", lambda: mounts)


def test_the_drive_is_found_and_a_users_code_is_kept(flash, monkeypatch, tmp_path, capsys):
    mount(monkeypatch, tmp_path)
    (tmp_path / "code.py").write_text("mine")
    (tmp_path / "code.txt").write_text("runs first")
    assert flash(None, CODE, name=CIRCUIT) == 1
    assert "code.py, code.txt; add --set-aside" in capsys.readouterr().err
    assert flash(None, CODE | {"old/x.py": b"x"}, "--force", name=CIRCUIT) == 0
    assert flash(None, CODE, name=CIRCUIT) == 0
    assert "reset the board" in capsys.readouterr().out
    assert {path: (tmp_path / path).read_bytes() for path in CODE} == CODE
    assert (tmp_path / "code.py.bak").read_text() == "mine"
    assert not (tmp_path / "old").exists() and not (tmp_path / "code.txt").exists()


def test_the_drives_own_console_stops_and_restarts_the_board(flash, monkeypatch, tmp_path):
    mount(monkeypatch, tmp_path)
    ports = [list_ports_entry("other", "1234"), list_ports_entry("own", "e660c0d1c7")]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    assert drive.find(None).port() == "own"
    board = FakeBoard(machine="Raspberry Pi Pico with rp2040", version=(9, 1, 4))
    board.runtime = "circuitpython"
    assert flash(board, CODE, name=CIRCUIT) == 0
    assert board.log == ["stop", "safe", "reset", "info"]
    assert (tmp_path / "code.py").read_bytes() == b"code"


def test_a_manifest_cannot_reach_outside_the_drive(flash, monkeypatch, tmp_path):
    mount(monkeypatch, tmp_path / "drive")
    (tmp_path / "thesis").write_bytes(b"text")
    listed = {"../thesis": b"text", str(tmp_path / "thesis"): b"text"}
    (tmp_path / "drive" / MANIFEST).write_bytes(build.outdir.manifest(listed))
    assert flash(None, CODE, name=CIRCUIT) == 0
    assert (tmp_path / "thesis").exists()


def test_drive_trouble_says_what_to_do(flash, monkeypatch, tmp_path, capsys):
    def refusal(*options):
        assert flash(None, CODE, *options, name=CIRCUIT) == 1
        return capsys.readouterr().err

    assert "mount CIRCUITPY" in refusal()
    assert "not a CircuitPython drive" in refusal("--drive", str(tmp_path))
    mount(monkeypatch, tmp_path / "a", tmp_path / "b")
    assert "choose one with --drive" in refusal()
    (tmp_path / "a/boot_out.txt").write_text(BOOT_OUT.replace("rp2040", "ESP32S3"))
    assert "is for the esp32s3" in refusal("--drive", str(tmp_path / "a"))
    monkeypatch.setattr(drive.os, "access", lambda *_: False)
    assert "read-only" in refusal("--drive", str(tmp_path / "b"))
