import subprocess
import sys

from backlight_tools.cli import main


def test_boards_lists_the_shipped_profiles(capsys):
    assert main(["boards"]) == 0
    listing = capsys.readouterr().out
    assert "1 string of 12 at 480mA" in listing
    rows = [line.split()[:4] for line in listing.splitlines()]
    assert ["pico-bd9423", "BD9423EFV", "rp2040", "micropython"] in rows


def test_build_writes_to_a_directory_named_after_the_board(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["build", "pico-bd9423"]) == 0
    assert (tmp_path / "build/pico-bd9423/backlight_config.mpy").is_file()
    assert capsys.readouterr().out.splitlines()[-1].startswith("pico-bd9423: ")


def test_a_users_mistake_is_one_line_and_exit_1(tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert main(["build", "pico-bd9423", "--out", str(tmp_path / "file")]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert line.startswith("error: cannot write to ")
    assert (tmp_path / "file").read_text() == "mine"


def test_no_command_shows_the_commands(capsys):
    assert main([]) == 2
    assert "boards" in capsys.readouterr().out


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "backlight_tools", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "argparse" in imported
    assert not imported & {"pint", "pydantic", "rich"}
