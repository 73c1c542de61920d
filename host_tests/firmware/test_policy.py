"""Naming a flag and answering it, by the rules in docs/faults.md."""

from types import SimpleNamespace

import pytest

from backlight import policy
from backlight import protection as p
from backlight.chips import bd82a26, bd83a04
from backlight.faultlog import Fault


def seen(lines, held=0, pulsed=0, when="LATE", **width):
    return p.Observation(lines, held, pulsed, getattr(p, when), **width)


def named(table, *args, **options):
    return " ".join(p.causes_of(p.fitting(table, seen(*args, **options))))


def ovp_alone():
    return [row for row in bd82a26.PROTECTIONS if row.cause == "ovp"]


def answer(*args, strikes=0, keep_running=False, table=None, **options):
    flag = seen(*args, **options)
    rows = p.fitting(table or bd82a26.PROTECTIONS, flag)
    return policy.action(rows, flag, strikes, keep_running)


@pytest.mark.parametrize(
    ("flag", "causes"),
    [
        ((1, 1), "thermal_warning ovp"),
        ((1, 0), "thermal_warning ovp"),
        ((1, 0, 1), "ovp"),
        ((2, 2), "thermal_shutdown led_open led_short scp input_ocp iset_short"),
        ((2, 2, 0, "EARLY"), "thermal_shutdown led_open scp input_ocp iset_short"),
        ((2, 2, 0, "DARK"), "thermal_shutdown input_ocp iset_short"),
        ((2, 0, 2), "input_ocp iset_short"),
        ((3, 3), "thermal_shutdown led_open scp"),
        ((3, 3, 0, "DARK"), "thermal_shutdown ovp_pin"),
        ((3, 1, 2), "thermal_warning ovp input_ocp iset_short"),  # no one cause does both
    ],
)
def test_the_lines_their_behaviour_and_the_time_narrow_the_causes(flag, causes):
    assert named(bd82a26.PROTECTIONS, *flag) == causes


@pytest.mark.parametrize(
    ("width_us", "causes"),
    [
        (0, "uvlo thermal_shutdown ovp input_ocp iset_short"),  # not measured
        (1, "ovp iset_short"),
        (2_499, "ovp iset_short"),
        (2_500, "ovp input_ocp iset_short"),
        (5_000, "uvlo thermal_shutdown ovp input_ocp iset_short"),
    ],
)
def test_a_pulse_shorter_than_a_counter_did_not_come_from_it(width_us, causes):
    assert named(bd83a04.PROTECTIONS, 1, width_us=width_us) == causes


def test_an_earlier_or_unmeasured_pulse_rules_nothing_out():
    assert "input_ocp" in named(bd83a04.PROTECTIONS, 1, 1, 1, width_us=1)
    assert "input_ocp" in named(bd83a04.PROTECTIONS, 1)


def test_a_flag_that_fits_no_row_is_put_down_to_all_on_its_line_once_each():
    rows = (("a", 1), ("a", 1), ("b", 1), ("c", 2))
    table = [p.Protection(cause, line, p.LATCHED, p.NOTHING) for cause, line in rows]
    assert named(table, 1, 0, 1) == "a b"


def test_strings_count_from_one_to_twelve():
    assert p.string_numbers(0b1_1000_0000_0101) == [1, 3, 12]


def test_the_fourth_flag_that_clears_is_a_fault():
    assert [answer(1, strikes=n) for n in range(5)] == ["note"] * 3 + ["restart"] * 2


def test_only_a_held_flag_that_may_be_heat_and_darkens_nothing_dims():
    assert answer(1, 1) == "derate"
    assert answer(1, 0, 1) == "restart"
    assert answer(3, 1, 2) == "restart"
    assert answer(1, 1, table=ovp_alone()) == "restart"


def test_running_on_takes_the_opt_in_and_a_steady_latch():
    assert answer(2, 2, keep_running=True) == "run on"
    assert answer(2, 2) == "restart"
    assert answer(1, 1, keep_running=True, table=ovp_alone()) == "restart"
    assert answer(2, 2, 2, keep_running=True) == "restart"
    assert answer(2, 2, when="DARK", keep_running=True) == "restart"


def test_heat_takes_a_tenth_down_to_ten_percent():
    assert [policy.derated(n) for n in (1_000_000, 110_000)] == [900_000, 100_000]


def test_the_back_off_doubles_up_to_a_minute():
    waits = [policy.backoff_ms(failures, 10_000) for failures in range(6)]
    assert waits == [10_000, 10_000, 20_000, 40_000, 60_000, 60_000]


def test_only_a_plain_low_supply_spends_no_retry():
    assert not policy.spends_a_retry(Fault(["uvlo"]))
    assert policy.spends_a_retry(Fault(["uvlo", "scp"]))
    assert policy.spends_a_retry(Fault(["uvlo"], intermittent=True))


def test_probing_needs_a_standing_flag_that_it_can_settle_and_a_bus():
    assert policy.worth_probing(Fault(["ovp", "scp"]), ["scp"])
    assert not policy.worth_probing(Fault(["ovp"]), ["scp"])
    assert not policy.worth_probing(Fault(["scp"], intermittent=True), ["scp"])
    assert not policy.worth_probing(Fault(["scp", "bus"]), ["scp"])


def test_strings_are_dropped_if_enough_remain_and_open_ones_only_with_the_opt_in():
    def runs_on(*found, left=0b11, opt_in=False):
        return policy.runs_on(found, left, SimpleNamespace(KEEP_RUNNING=opt_in, MIN_STRINGS=2))

    shorted, broken = Fault(["led_short"], 4), Fault(["led_open"], 8)
    assert runs_on(shorted)
    assert runs_on(shorted, broken, opt_in=True)
    assert not runs_on(shorted, broken)
    assert not runs_on(shorted, left=0b10)
    assert not runs_on(Fault(["scp"]), opt_in=True)
    assert not runs_on()


def test_a_cause_that_shows_only_as_a_restart_does_not_explain_a_held_line():
    causes = "ovp led_open led_short scp input_ocp iset_short"
    assert named(bd83a04.PROTECTIONS, 1, 1) == causes


def test_a_line_that_chatters_is_not_heat_even_if_nothing_else_pulls_it():
    heat = [row for row in bd82a26.PROTECTIONS if row.cause == "thermal_warning"]
    assert answer(1, 0, 1, table=heat) == "restart"
