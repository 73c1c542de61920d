import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backlight.curve import lightness, luminance
from backlight.fixed import ONE, mul, nearest_u16, ratio
from support.light import cie

seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)


@seeded
@given(st.integers(0, ONE), st.integers(0, ONE))
def test_mul_is_the_nearest_integer(a, b):
    assert abs(mul(a, b) - a * b / ONE) <= 0.501


@seeded
@given(st.integers(1, 2**22 - 1), st.floats(0, 1))
def test_ratio_is_exact(b, share):
    a = int(b * share)
    assert ratio(a, b) == a * ONE // b


@pytest.mark.parametrize("steps", [52, 5000, 59523, 65535])
def test_every_count_survives_the_runtimes_rounding(steps):
    assert all((nearest_u16(c, steps) * steps + 32767) // 65535 == c for c in range(steps + 1))


def test_the_curve_is_cie_1931_to_a_tenth_of_a_16_bit_count():
    for level in range(0, 1_000_001, 125):
        assert luminance(level) / ONE == pytest.approx(cie(level / 10_000), abs=0.1 / 65535)


@pytest.mark.parametrize("start", [0, 78_000, 400_000, 996_000])
def test_the_curve_never_falls(start):
    values = [luminance(level) for level in range(start, start + 4001)]
    assert values == sorted(values)


def test_lightness_undoes_the_curve():
    assert lightness(round(0.184187 * ONE)) == pytest.approx(500_000, abs=2)
