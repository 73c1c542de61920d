"""Each arrow of the state diagram in docs/faults.md, on a paper IC."""

import pytest

from backlight.faultlog import Fault
from backlight.protection import LATCHED, NOTHING, FaultError, Protection
from support.paper import Paper

HEAT = ["thermal_warning", "ovp"]


@pytest.fixture
def paper():
    return Paper()


def trip(paper):
    paper.fail2.fall()
    paper.wait(31)


def overheat(paper, level=500_000):
    machine = paper.lit(level)
    paper.fail1.fall()
    paper.until("degraded")
    paper.dimmer.fades.clear()
    return machine


def test_it_boots_dark_at_half_brightness(paper):
    machine = paper.machine
    machine.step()
    assert (machine.state, machine.wanted, machine.lit) == ("off", False, False)
    assert (machine.level, machine.failures, machine.hot) == (500_000, 0, 0)
    assert paper.calls == ["stand by"]


@pytest.mark.parametrize(
    ("wanted", "failures", "state"), [(False, 0, "off"), (True, 2, "on"), (True, 3, "lockout")]
)
def test_power_on_takes_up_what_was_saved(paper, wanted, failures, state):
    paper.machine.failures = failures
    paper.machine.power_on(wanted)
    paper.wait(60)
    assert (paper.machine.state, paper.machine.wanted) == (state, wanted)
    assert paper.dimmer.fades == [(500_000, 200)] * (state == "on")


def test_on_comes_after_the_start_up_and_the_soft_start(paper):
    paper.machine.light(300_000, 20)
    paper.machine.step()
    assert paper.en
    assert paper.until("on") == 5 + 51
    assert paper.states() == ["starting", "on"]
    assert (paper.dimmer.fades, paper.dimmer.level) == ([(300_000, 20)], 300_000)
    paper.machine.light(400_000, 10)
    assert (paper.machine.state, paper.dimmer.fades[-1]) == ("on", (400_000, 10))


@pytest.mark.parametrize(("level", "last"), [(500_000, 100_000), (50_000, 50_000)])
def test_off_fades_down_and_never_up_and_then_stops_in_order(level, last):
    paper = Paper(stop_level=100_000)
    machine = paper.lit(level)
    machine.darken(20)
    assert paper.dimmer.fades[-1] == (last, 20)
    assert paper.until("off") == 25
    assert paper.states() == ["stopping", "off"]
    assert (paper.calls[-1], paper.en, machine.wanted) == ("disable", False, False)


@pytest.mark.parametrize("request_", ["light", "clear"])
@pytest.mark.parametrize("after_ms", [5, 22])
def test_a_request_while_stopping(paper, request_, after_ms):
    machine = paper.lit()
    machine.darken(20)
    paper.wait(after_ms)
    machine.light(400_000, 0) if request_ == "light" else machine.clear()
    paper.wait(70)
    lit = request_ == "light"
    assert paper.states() == (["stopping", "starting", "on"] if lit else ["stopping", "off"])
    assert paper.en == lit


@pytest.mark.parametrize("state", ["starting", "diagnosing", "recovering"])
def test_off_ends_a_sequence_at_once(paper, state):
    machine = paper.machine
    machine.light(500_000, 0)
    if state != "starting":
        paper.until("on")
        machine.diagnose() if state == "diagnosing" else trip(paper)
    paper.wait(2)
    assert machine.state == state
    machine.darken(20)
    assert (machine.state, paper.en) == ("off", False)
    paper.skip(1_000)
    assert (machine.state, paper.en) == ("off", False)


def test_a_sequence_is_ended_before_the_next_begins(paper):
    def enable():
        try:
            yield 4
        finally:
            paper.calls.append("ended")

    job = enable()
    paper.enable = lambda: job
    paper.machine.light(500_000, 0)
    paper.wait(1)
    kept = paper.machine._job  # MicroPython has no reference count to end it
    paper.machine.halt()
    assert (paper.calls, kept.gi_frame) == (["ended"], None)


def test_it_starts_after_a_week_in_the_dark(paper):
    paper.wait(1)
    paper.skip(7 * 86_400_000)  # over half the range of the ticks
    paper.lit()
    assert paper.en


def test_a_second_diagnose_joins_the_first(paper):
    paper.machine.diagnose()
    paper.wait(3)
    paper.machine.diagnose()
    assert paper.until("off") == 8


def test_retries_back_off_and_end_in_a_lockout_that_only_clear_ends(paper):
    machine = paper.lit(fade_ms=900)
    for backoff_ms in (500, 1_000):
        trip(paper)
        assert (machine.state, paper.en, len(paper.standing())) == ("recovering", False, 1)
        paper.skip(backoff_ms)
        assert not paper.en
        paper.wait(1)
        assert paper.en
        paper.until("on")
        assert (paper.dimmer.fades[-1], paper.standing()) == ((500_000, 100), [])
    trip(paper)
    machine.darken(0)
    machine.light(500_000, 0)
    paper.skip(100_000)
    assert (machine.state, paper.en, len(paper.logged())) == ("lockout", False, 3)
    paper.machine.log.events.clear()
    machine.clear()
    assert (machine.failures, paper.standing()) == (0, [])
    paper.until("on")
    assert (paper.states(), paper.dimmer.fades[-1]) == (["starting", "on"], (500_000, 200))


def test_clear_after_off_ends_a_lockout_in_the_dark():
    paper = Paper(retries=0)
    machine = paper.lit()
    trip(paper)
    machine.darken(0)
    machine.clear()
    assert paper.states() == ["lockout", "off"]


def test_30_s_of_quiet_light_gives_the_retries_back(paper):
    machine = paper.lit()
    machine.failures = 2
    paper.skip(29_900)
    assert machine.failures == 2
    paper.skip(100)
    assert machine.failures == 0


def test_a_fault_while_stopping_is_not_retried_or_probed():
    paper = Paper(answerable=("scp",))
    paper.lit().darken(100)
    trip(paper)
    assert (paper.states(), paper.en) == (["stopping", "off"], False)


def test_a_fault_is_probed_where_the_ic_allows():
    paper = Paper(answerable=("scp",))
    paper.lit()
    trip(paper)
    assert (paper.states(), paper.machine.failures) == (["diagnosing"], 1)


def test_a_flag_under_watch_holds_the_state(paper):
    paper.machine.light(500_000, 0)
    paper.wait(40)
    trip(paper)
    assert paper.states() == ["starting", "recovering"]


def test_a_low_supply_is_logged_once_and_spends_no_retry(paper):
    paper.protections = [Protection("uvlo", 2, LATCHED, NOTHING)]
    machine = paper.lit()
    for _ in range(2):
        trip(paper)
        paper.skip(501)
        paper.until("starting")
    assert (paper.logged(), machine.failures) == ([["uvlo"]], 0)


def test_three_flags_that_clear_leave_the_light_on_and_clear_forgets_them(paper):
    machine = paper.lit()
    for count in range(7):
        assert (paper.states(), paper.standing(), len(paper.logged())) == ([], [], count)
        if count == 3:
            machine.clear()
        paper.fail1.pulse()
        paper.wait(31)
    assert (machine.state, machine.failures) == ("recovering", 1)
    assert machine.log.entries[-1].intermittent


def test_an_ic_that_stays_dark_after_a_flag_is_restarted_at_once():
    paper = Paper(self_restarting=False)
    machine = paper.lit()
    paper.fail1.pulse()
    paper.wait(31)
    assert (machine.state, paper.en, machine.failures) == ("recovering", True, 0)


def test_heat_takes_a_tenth_each_second_and_gives_it_back(paper):
    machine = overheat(paper)
    for fades in ([], [(450_000, 250)]):
        paper.skip(999)
        assert paper.dimmer.fades == fades
        paper.wait(1)
    machine.clear()
    machine.light(600_000, 0)
    assert paper.dimmer.fades[1:] == [(405_000, 250), (405_000, 0)]
    assert (machine.state, paper.standing()) == ("degraded", [HEAT])
    paper.fail1.low = False
    paper.wait(1)
    assert (machine.state, paper.standing(), machine.hot) == ("on", [], 0)
    assert paper.dimmer.fades[-1] == (600_000, 1_000)


def test_heat_leaves_ten_percent_alone(paper):
    overheat(paper, 100_000)
    paper.skip(1_000)
    assert paper.dimmer.fades == []


@pytest.mark.parametrize("cools", [True, False])
def test_off_while_hot_stays_off_and_the_next_start_is_at_full_level(paper, cools):
    machine = overheat(paper)
    paper.skip(1_000)
    machine.darken(20)
    paper.fail1.low = not cools
    paper.until("off")
    assert (paper.dimmer.fades[-1], paper.standing()) == ((0, 20), [])
    machine.light(500_000, 0)
    paper.until("on")
    assert paper.dimmer.fades[-2:] == [(0, 20), (500_000, 0)]


def test_a_latch_and_heat_come_and_go_apart():
    paper = Paper(keeps_running=True)
    machine = overheat(paper)
    trip(paper)
    assert len(paper.standing()) == 2
    paper.fail2.low = False
    paper.wait(1)
    assert (machine.state, paper.standing(), machine.hot) == ("degraded", [HEAT], 1)


@pytest.mark.parametrize(("unlatches", "states"), [(True, []), (False, ["starting"])])
def test_clear_brings_a_latched_string_back(unlatches, states):
    paper = Paper(keeps_running=True, unlatches=unlatches)
    machine = paper.lit()
    trip(paper)
    assert (machine.state, paper.en, machine.hot) == ("degraded", True, 0)
    machine.clear()
    paper.until("on")
    assert (paper.states(), paper.standing()) == (["degraded", *states, "on"], [])


@pytest.mark.parametrize("stopping", [False, True])
def test_clear_brings_dropped_strings_back_with_en_low(paper, stopping):
    machine = paper.lit()
    paper.strings, machine.log.dropped = 62, [Fault(["led_short"], 1)]
    paper.until("degraded")
    if stopping:
        machine.darken(20)
    machine.clear()
    assert (paper.strings, paper.en, paper.standing()) == (63, False, [])
    assert machine.state == ("off" if stopping else "starting")


def test_clear_lets_an_orderly_stop_finish(paper):
    machine = paper.lit()
    machine.darken(0)
    paper.wait(1)
    machine.clear()
    assert paper.until("off") == 5


def test_lost_registers_are_restored_at_once_three_times_and_then_spend_a_retry(paper):
    machine = paper.lit()
    machine.audit()
    assert paper.logged() == []
    for count in range(1, 5):
        paper.until("on")
        paper.lost = True
        machine.audit()
        assert paper.standing() == [["register_loss"]]
        paper.wait(1)
        assert (paper.en, machine.failures) == ((True, 0) if count < 4 else (False, 1))


def test_lost_registers_explain_a_flag(paper):
    paper.lit()
    paper.lost = True
    trip(paper)
    assert paper.logged() == [["register_loss"]]


@pytest.mark.parametrize("starts", [False, True])
def test_registers_lost_in_standby_are_logged(paper, starts):
    paper.machine.audit()
    paper.lost = True
    paper.machine.light(500_000, 0) if starts else paper.machine.audit()
    paper.wait(1)
    assert (paper.logged(), paper.lost, paper.standing()) == ([["register_loss"]], False, [])


def test_a_loss_that_a_second_look_does_not_find_is_no_bus_fault(paper):
    machine = paper.lit()
    paper.audit = lambda: True
    machine.audit()
    assert (paper.logged(), machine.failures) == ([["register_loss"]], 0)


def test_registers_that_cannot_be_restored_are_a_bus_fault(paper):
    machine = paper.lit()
    paper.lost, paper.repair = True, lambda: False
    machine.audit()
    assert (paper.logged(), machine.failures) == ([["bus"]], 1)


@pytest.mark.parametrize("lit", [False, True])
def test_a_dead_bus_puts_the_light_out(paper, lit):
    paper.lit() if lit else paper.machine.light(500_000, 0)
    paper.dead_bus = True
    paper.machine.audit() if lit else paper.machine.step()
    assert (paper.machine.state, paper.en, paper.logged()) == ("recovering", False, [["bus"]])


def test_a_bus_fault_is_not_renamed_by_a_bus_that_comes_back(paper):
    machine = paper.lit()
    paper.dead_bus, paper.repair = True, lambda: True
    machine.audit()
    assert paper.logged() == [["bus"]]


def test_passes_come_soon_only_while_something_moves(paper):
    machine = paper.machine
    paper.fail1.settling = True
    paper.lines.poll()
    assert not machine.step()
    paper.lit()
    assert machine.step()
    paper.fail1.settling = False
    assert not machine.step()
    machine.light(400_000, 5)
    assert machine.step()
    paper.wait(5)
    paper.fail2.fall()
    assert machine.step()
    paper.wait(30)
    paper.now += 460  # two idle passes before the retry
    assert not machine.step()
    paper.now += 1
    assert machine.step()


def test_clear_ends_a_lockout_that_no_flag_caused():
    paper = Paper(retries=0, dead_bus=True)
    paper.machine.light(500_000, 0)
    paper.until("lockout")
    paper.dead_bus = False
    paper.machine.clear()
    assert paper.machine.state == "starting"


def test_registers_are_not_rewritten_while_en_is_high(paper):
    paper.machine.light(500_000, 0)
    paper.wait(1)
    paper.lost = True
    paper.machine.audit()
    assert (paper.en, paper.lost, paper.logged()) == (True, True, [])


def test_a_flag_keeps_its_name_when_the_registers_cannot_be_checked(paper):
    paper.lit()
    paper.configured = lambda: False
    trip(paper)
    assert "scp" in paper.logged()[0]


def test_each_retry_that_fails_is_counted_in_the_log():
    paper = Paper(dead_bus=True)
    paper.machine.light(500_000, 0)
    paper.until("lockout")
    assert [(fault.causes, fault.count) for fault in paper.machine.log.entries] == [(["bus"], 3)]


def test_a_diagnosis_that_trips_on_the_last_retry_is_not_begun_again():
    def prober(_level):
        raise FaultError("scp")

    paper = Paper(retries=0, answerable=("scp",), prober=prober)
    paper.lit()
    trip(paper)
    paper.wait(5)
    assert paper.states() == ["diagnosing", "lockout"]
