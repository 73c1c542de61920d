import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backlight_tools.units import parse, show


@pytest.mark.parametrize(
    ("unit", "value", "texts"),
    [
        ("ohm", 4700, ["4k7", "4K7", "4.7k", "4.7 kΩ", "4,7 k\u2126", "4700", "4.7 kOhm", "4700R"]),
        ("ohm", 0.15, ["0R15", "R15", "150mΩ", "0,150", "0.15 ohms"]),
        ("ohm", 2, ["2R", "2r0", "2"]),
        ("ohm", 1e6, ["1M", "1M0", "1e6"]),
        (
            "F",
            1e-7,
            ["100n", "100nF", "100NF", "0.1 \u00b5F", "0.1\u03bcF", "0,1uF", ".1u", "1e-7F"],
        ),
        ("H", 4.7e-6, ["4u7", "4u7H", "4.7\u00a0uH"]),
        ("Hz", 200, ["200Hz", "200 hz", "0.2kHz", " 200 "]),
        ("V", 3.3, ["3V3", "3.3v", "3300mV"]),
        ("s", 120, ["120s", "2min"]),
        ("s", 0, ["0", "0ms"]),
        ("%", 0.1, ["10%", "10 %"]),
        ("degC", -40, ["-40", "-40C", "\u221240 °C"]),
    ],
)
def test_every_spelling_gives_the_same_float(unit, value, texts):
    assert [parse(text, unit) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,000", "ohm", "thousands or decimals"),
        ("1m", "ohm", "milli or mega"),
        ("2m", "s", "milliseconds or minutes"),
        ("2mhz", "Hz", "MHz"),
        ("100MA", "A", "M means mega"),
        ("300", "s", "unit is missing"),
        ("100nF", "ohm", "that is a capacitance"),
        ("10%", "V", "that is a percentage"),
        *[(text, "V", "not a voltage") for text in ("", "nan", "inf", "2*3V", "9**9**9", "1e999")],
    ],
)
def test_doubtful_text_is_refused_with_the_cause(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text, unit)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(1e-12, 1e8), st.sampled_from(["V", "A", "s", "Hz", "ohm", "F", "H"]))
def test_what_is_shown_reads_back(value, unit):
    assert parse(show(value, unit), unit) == pytest.approx(value, rel=1e-3, abs=0)
