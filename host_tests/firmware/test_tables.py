"""Each protection table a second time, in words, to hold against its datasheet.

The columns are the cause, the lines pulled low, how it ends and what stays lit. Most rows are the
datasheet's. What follows them is inferred from it: the phases in which a row can act, if not all,
+ the lines that may be low as well, and the shortest pulse, rounded down.
"""

import pytest

from backlight import protection
from backlight.chips import bd81a74, bd82a26, bd83a04, bd9423, bd9489

LINES = {"-": 0, "FAIL": 1, "FAIL1": 1, "FAIL2": 2, "both": 3}
ENDINGS = {
    "latch": "HELD",
    "release": "HELD CLEARED PULSED",
    "cooling": "HELD CLEARED",
    "restart": "CLEARED PULSED",
    "once": "CLEARED",
}
LIT = {"none": "NOTHING", "others": "OTHER_STRINGS", "all": "ALL_STRINGS"}


def bits(names):
    return sum(getattr(protection, name.upper()) for name in names)


def row(text):
    cause, lines, ending, lit, *notes = text.split()
    phases = [note for note in notes if note.isalpha()] or ["dark", "early", "late"]
    return {
        "cause": cause,
        "lines": LINES[lines],
        "ending": bits(ENDINGS[ending].split()),
        "lit": bits([LIT[lit]]),
        "when": bits(phases),
        "also": sum(LINES[note[1:]] for note in notes if note[0] == "+"),
        "least_us": sum(int(note[:-2]) for note in notes if note.endswith("us")),
    }


SHEETS = {
    "BD9423 3.2": """
        led_open          FAIL   latch    others  late
        led_short         FAIL   latch    others  late
        uvlo              FAIL   release  none
        ovp               -      release  all
        scp               FAIL   latch    none    early late
        ocp               -      release  all""",
    "BD9423 3.3": """
        led_open          FAIL   release  all     early late
        led_short         FAIL   release  all     late
        uvlo              FAIL   release  none
        ovp               FAIL   release  all
        scp               FAIL   release  all
        ocp               -      release  all""",
    "BD9489F 2.6, 2.7": """
        over_boost        FAIL   latch    none    late
        led_ocp           FAIL   latch    none
        rt_pin            FAIL   release  none
        rt_pin            -      release  none
        uvlo              -      release  none
        ovp               FAIL   latch    none
        ocp               -      release  all
        ocp               FAIL   latch    none    early late
        led_open          FAIL   latch    none    early late
        led_short         FAIL   latch    none    early late
        uvlo              FAIL   release  none""",
    "BD9489F with a cut wire": """
        fail_wire         FAIL   release  all""",
    "BD81A74 Table 2": """
        uvlo              -      release  none    +both
        thermal_shutdown  -      cooling  none
        ovp               FAIL1  release  all
        ocp               FAIL1  release  all
        scp               FAIL2  latch    none    early late  +FAIL1
        led_open          FAIL2  latch    others  early late  +FAIL1
        led_short         FAIL2  latch    others  late
        scp               FAIL1  release  none""",
    "BD81A74 with a fast oscillator": """
        ovp               both   latch    none    early late
        ocp               both   latch    none    early late""",
    "BD82A26 18": """
        uvlo              -      release  none
        thermal_shutdown  FAIL2  cooling  none    +FAIL1
        thermal_warning   FAIL1  cooling  all
        ocp               -      release  all
        ovp               FAIL1  release  all
        led_open          FAIL2  latch    others  early late  +FAIL1
        led_short         FAIL2  latch    others  late
        scp               FAIL2  latch    none    early late  +FAIL1
        input_ocp         FAIL2  release  none    10000us
        iset_short        FAIL2  release  none
        ovp_pin           both   latch    none    dark""",
    "BD82A26 restarting": """
        input_ocp         FAIL2  restart  none    early late  +FAIL1
        iset_short        FAIL2  restart  none    early late  +FAIL1
        uvlo              FAIL1  once     none    early late
        thermal_shutdown  FAIL1  once     none    early late""",
    "BD82A26 18, notes 1 and 2": """
        uvlo              both   release  none
        thermal_shutdown  both   cooling  none""",
    "BD83A04 16": """
        uvlo              -      restart  none    +FAIL  5000us
        thermal_shutdown  -      restart  none    +FAIL  5000us
        ocp               -      release  all
        ovp               FAIL   release  all
        led_open          FAIL   latch    others  early late
        led_short         FAIL   latch    others  late
        scp               FAIL   latch    none
        input_ocp         FAIL   release  none    2500us
        iset_short        FAIL   release  none
        ovp_pin           FAIL   latch    none    dark""",
    "BD83A04 16, note 6": """
        uvlo              FAIL   release  none
        thermal_shutdown  FAIL   cooling  none""",
}


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_table_says_what_its_datasheet_does(sheet):
    tables = (
        *(bd9423.LATCH_PROTECTIONS, bd9423.ONE_SHOT_PROTECTIONS),
        *(bd9489.PROTECTIONS, [bd9489._CUT_WIRE]),
        *(bd81a74.PROTECTIONS, bd81a74._FAST_COUNTERS),
        *(bd82a26.PROTECTIONS, bd82a26.RESTART_PROTECTIONS, bd82a26.REG_PROTECTIONS),
        *(bd83a04.PROTECTIONS, bd83a04.REG_PROTECTIONS),
    )
    table = dict(zip(SHEETS, tables, strict=True))[sheet]
    assert [vars(each) for each in table] == list(map(row, SHEETS[sheet].strip().splitlines()))
