"""docs/boards.md against the profiles, the headers' pinouts and the datasheets' pin tables."""

import re
from pathlib import Path

import pytest

from backlight_tools import profile
from support.boards import SHIPPED

PAGE = (Path(__file__).parents[2] / "docs/boards.md").read_text(encoding="utf-8")
SECTIONS = dict(section.split("\n", 1) for section in PAGE.split("\n## ")[1:])

# The GPIO on each header pin from 1 up; a dash is power, ground or another signal.
PICO = "0 1 - 2 3 4 5 - 6 7 8 9 - 10 11 12 13 - 14 15 16 17 - 18 19 20 21 - 22 - 26 27 - 28"
PI = "- - 2 - 3 - 4 14 - 15 17 18 27 - 22 23 - 24 10 - 9 25 11 8 - 7 0 1 5 - 6 12 13 - 19 16 26 20"
HEADERS = {"rp2040": PICO.split(), "rp2350": PICO.split(), "blinka": PI.split()}

IC_PINS = {
    "BD9423EFV": "2:FAIL 17:STB 18:DVDD 19:SDA 20:SCL 21:PWM 24:FAIL_RST 36:ADIM_P",
    "BD9489F": "2:STB 6:PWM 8:ADIM 9:RT",
    "BD83A04EFV-M": "3:EN 4:PWM 5:SYNC 8:ADIM 17:FAIL",
    "BD82A26MUF-M": "4:SYNC 5:PWM 22:FAIL2 25:FAIL1 29:EN",
    "BD81A74EFV-M": "5:SYNC 8:PWM 9:FAIL1 10:FAIL2 11:LEDEN1 12:LEDEN2 27:EN",
}
OTHER_NAMES = {
    "BD9423EFV": {"en": "STB", "adim": "ADIM_P", "sda2": "SDA", "scl2": "SCL", "dvdd_en": "DVDD"},
    "BD9489F": {"en": "STB", "fail": "RT"},
}


def rows(text):
    lines = [line for line in text.splitlines() if line.startswith("| ")]
    names, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(names, cells, strict=True)) for cells in body]


def test_each_shipped_profile_has_a_table():
    assert sorted(SECTIONS) == SHIPPED


@pytest.mark.parametrize("name", SHIPPED)
def test_the_table_is_true(name):
    board, table = profile.load(name), rows(SECTIONS[name])
    part, header = board.chip.part, HEADERS.get(board.target.name)
    assert f"[{part}]" in SECTIONS[name]
    assert sorted((row["Key"].strip("`"), int(row["GPIO"])) for row in table) == sorted(
        board.pins.items()
    )
    for row in table:
        role = row["Key"].strip("`")
        if header:
            assert header[int(row["Header pin"]) - 1] == row["GPIO"]
        if not role.startswith("uart"):
            assert row["IC pin"] == OTHER_NAMES.get(part, {}).get(role, role.upper())
            assert f"{row['Number']}:{row['IC pin']}" in IC_PINS[part].split()
        assert row["With it"]
        assert set(re.findall(r"`(\w+)`", row["With it"])) <= board.parts.model_fields_set
        if "`r_fail` to 3.3 V" in row["With it"]:
            assert getattr(board.chip, "fail_pullup", "mcu") == "mcu"
        if "four strings" in row["With it"]:
            assert len(board.leds.strings) == 4
