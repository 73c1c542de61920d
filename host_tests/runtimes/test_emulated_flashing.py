"""`backlight flash`, the real mpremote and the merged UF2, against the emulated Pico."""

import json
import subprocess
import sys
import tempfile

import pytest

from backlight_sim.emulator import find_image
from backlight_tools.cli import main
from backlight_tools.resources import BOARDS
from support.light import cie, dark
from support.stored import STATE

pytestmark = [
    pytest.mark.emulator,
    pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal"),
]

WATCHDOG_CTRL, ENABLE = 0x40058000, 1 << 30  # RP2040 datasheet, section 4.7.6


def run(pty, *command, until=None):
    """What the program printed. It must succeed, unless `until` ends it on seeing that text."""
    with tempfile.NamedTemporaryFile("a") as sink, open(sink.name) as source:

        def output():
            source.seek(0)
            return source.read()

        process = subprocess.Popen([sys.executable, "-um", *command], stdout=sink, stderr=sink)
        try:
            pty.serve_until(lambda: process.poll() is not None or (until and until(output())), 600)
            assert process.poll() == (None if until else 0), output()
        finally:
            process.kill()
            process.wait()
        return output()


def test_a_blank_board_is_flashed_used_and_flashed_again_while_lit(picos, tmp_path):
    from backlight_sim.emulator.serial_pty import SerialPty

    pico = picos(firmware=False)
    with SerialPty(pico) as pty:

        def backlight(command, *words, **options):
            return run(pty, "backlight_tools", command, "--port", pty.path, *words, **options)

        def armed():
            return bool(pico.board.mcu.read_uint32(WATCHDOG_CTRL) & ENABLE)

        assert "BD9423EFV" in backlight("flash", "pico-bd9423", "--timeout", "90")
        assert dark(pico)

        backlight("send", "--timeout", "60", "set 40 0")
        pico.wait(seconds=3)
        assert pico.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3) and armed()

        renamed = tmp_path / "second.toml"
        renamed.write_text((BOARDS / "pico-bd9423.toml").read_text())
        boots = pico.board.boots
        printed = backlight("flash", str(renamed), "--timeout", "90")
        assert "2 files copied" in printed and "second" in printed
        assert pico.board.boots == boots + 1
        assert json.loads(pico.read_file(".backlight-build")) and pico.read_file(STATE)
        pico.wait(seconds=1)
        assert pico.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3) and armed()

        def fault_is_shown(text):
            if "status" in text and not broken:
                broken.append(pico.leds.open(4))
            return "led_open" in text

        broken = []
        backlight("monitor", "--timeout", "60", until=fault_is_shown)

        assert "main.py" in run(pty, "mpremote", "connect", pty.path, "ls")
        boots = pico.board.boots
        pico.wait(seconds=9)  # longer than the watchdog can count
        assert pico.board.boots == boots and dark(pico) and not armed()


def test_the_merged_uf2_boots(picos, tmp_path):
    merged = tmp_path / "merged.uf2"
    assert main(["build", "pico-bd9423", "--uf2", str(find_image()), "--out", str(merged)]) == 0
    pico = picos(firmware=False, image=merged)
    assert pico.send("info")["board"] == "pico-bd9423"
    pico.send("set 40 0")
    pico.wait_for("on", seconds=2)
    pico.wait(ms=50)
    assert pico.pin("pwm").duty == pytest.approx(cie(40), rel=1e-3)
