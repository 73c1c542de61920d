"""The BD9423: naming the strings at fault, and carrying on without them."""

import itertools

import pytest

from support.boards import CORNERS
from support.light import cie, dark, faults, light, states, waves

MODES = ["latch", "one-shot"]
SIX = range(1, 7)
CAUSE = {"open": "led_open", "short": "led_short"}
SINGLES = [((kind, n),) for kind in CAUSE for n in SIX]
PAIRS = [
    ((first, a), (second, b))
    for a, b in itertools.combinations(SIX, 2)
    for first, second in itertools.product(CAUSE, repeat=2)
]
SUPPLY = [("scp", ("output_short",)), ("uvlo", ("vin", 15.0))]
QUICK = [("latch", 100, "max"), ("one-shot", 5, "min")]
CONDITIONS = pytest.mark.parametrize(
    ("mode", "level", "corner"),
    [
        case if case in QUICK else pytest.param(*case, marks=pytest.mark.slow)
        for case in itertools.product(MODES, (5, 100), CORNERS)
    ],
)
both_modes = pytest.mark.parametrize("mode", MODES)


def lit(benches, mode="latch", level=100, board="pico-bd9423", corner="typ", **overrides):
    overrides = {key.replace("__", "."): value for key, value in overrides.items()}
    return light(benches(board, {"chip.fail_mode": mode, **overrides}, corner), level)


def diagnoses(bench):
    return [event for event in bench.events if event["event"] == "diagnosis"]


def await_diagnosis(bench, seconds=5):
    count = len(diagnoses(bench))
    bench.wait_until(lambda: len(diagnoses(bench)) > count, seconds)
    return diagnoses(bench)[-1]


def break_strings(bench, damage):
    """Ask for a diagnosis where the IC is blind to the damage. Gives what should be named."""
    blind = bench.status()["blind"]
    for kind, n in damage:
        bench.cause(kind, n)
    if all(CAUSE[kind] in blind for kind, _ in damage):
        bench.wait(ms=300)
        assert bench.send("diagnose") == {"ok": True}
    named = [(CAUSE[kind], sorted(n for k, n in damage if k == kind)) for kind in CAUSE]
    return [{"causes": [cause], "strings": strings} for cause, strings in named if strings]


def check_degraded(bench, damage, level, fitted=SIX):
    expected = break_strings(bench, damage)
    result = await_diagnosis(bench)
    bench.wait_for("degraded", seconds=1)
    degraded_at = bench.clock.now
    bench.wait(ms=500)
    status = bench.status()
    left = [n for n in fitted if n not in dict(map(reversed, damage))]
    assert result["faults"] == status["faults"] == expected
    assert (status["state"], status["brightness"]) == ("degraded", level)
    assert status["strings"] == bench.leds.lit() == left
    assert bench.leds.current(left[0]) == pytest.approx(0.1 * cie(level), rel=0.03)
    assert status["retries_left"] == 3
    assert unmasked(bench)
    return result["probes"], degraded_at


def unmasked(bench):
    drivers = bench.circuit.chip.drivers
    return all(d.registers.values[address] == 0 for d in drivers for address in (0, 6, 7))


def read_backs(bench):
    transfers = [entry.value for entry in bench.circuit.trace.of("i2c")]
    return [t.data for t in transfers if t.direction == "read" and len(t.data) == 9]


@CONDITIONS
@pytest.mark.parametrize("damage", SINGLES, ids=str)
def test_one_string_is_named_and_the_light_is_back_in_two_seconds(
    benches, damage, mode, level, corner
):
    bench = lit(benches, mode, level, corner=corner)
    probes, degraded_at = check_degraded(bench, damage, level)
    assert probes <= 8
    assert degraded_at - bench.circuit.trace.of("level", "fail")[0].time_ns <= 2e9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mode", "level", "corner"), list(itertools.product(MODES, (5, 100), CORNERS))
)
@pytest.mark.parametrize("damage", PAIRS, ids=str)
def test_any_two_strings_are_named(benches, damage, mode, level, corner):
    check_degraded(lit(benches, mode, level, corner=corner), damage, level)


@both_modes
@pytest.mark.parametrize("damage", PAIRS[::13], ids=str)
def test_two_strings_are_named(benches, damage, mode):
    check_degraded(lit(benches, mode, 5), damage, 5)


@CONDITIONS
@pytest.mark.parametrize(("name", "cause"), SUPPLY)
def test_scp_and_uvlo_are_named_in_the_dark(benches, name, cause, mode, level, corner):
    bench = lit(benches, mode, level, corner=corner)
    bench.cause(*cause)
    bench.wait_for("diagnosing", seconds=1)
    began = bench.clock.now
    result = await_diagnosis(bench)
    assert result["faults"] == bench.status()["faults"] == [{"causes": [name], "strings": []}]
    assert result["probes"] == 1
    assert waves(bench, "pwm", began) == []


@both_modes
def test_uvlo_is_waited_out_without_spending_retries(benches, mode):
    bench = lit(benches, mode, 40)
    for _ in range(6):
        bench.cause("vin", 15.0)
        bench.wait(seconds=3)
        assert bench.status()["state"] == "recovering"
        bench.heal()
        bench.wait_for("on", seconds=0.7)
    assert bench.status()["retries_left"] == 3
    assert len(faults(bench)) == 6


@both_modes
@pytest.mark.parametrize("damage", [(("open", 9),), (("short", 12),), (("open", 2), ("short", 7))])
def test_master_and_slave_are_one_backlight(benches, mode, damage):
    check_degraded(lit(benches, mode, board="pico-bd9423-12"), damage, 100, range(1, 13))


@both_modes
@pytest.mark.parametrize("damage", [(("open", 2),), (("short", 2),)])
def test_hybrid_dimming_is_diagnosed_too(benches, mode, damage):
    bench = lit(benches, mode, 30, dimming__mode="hybrid", chip__phases=1)
    bench.wait(seconds=1)
    check_degraded(bench, damage, 30)


@both_modes
@pytest.mark.parametrize(("level", "most_ns"), [("min", 21_500), (20, cie(20) * 5.001e6)])
def test_a_probe_is_no_brighter_than_the_user_or_four_clocks_need(benches, mode, level, most_ns):
    bench = lit(benches, mode, level)
    bench.leds.open(3)
    bench.send("diagnose")
    assert await_diagnosis(bench)["faults"] == [{"causes": ["led_open"], "strings": [3]}]
    assert max(entry.value.high_ns for entry in waves(bench, "pwm")) <= most_ns
    assert not any(entry.value.duty == 1 for entry in waves(bench, "pwm"))
    assert all(data[6] & 0xC0 == 0 for data in read_backs(bench))
    assert any(data[7] for data in read_backs(bench))


def test_the_phases_are_spaced_over_the_strings_that_are_left(benches):
    bench = lit(benches)
    check_degraded(bench, (("open", 5), ("short", 6)), 100)
    assert bench.circuit.chip.registers[1:3] == bytes([0b110000, 0b100])


def test_dropped_strings_stay_out_until_clear(benches):
    bench = lit(benches)
    check_degraded(bench, (("open", 4),), 100)
    bench.heal()
    bench.send("off 0")
    bench.wait_for("off")
    bench.send("on")
    bench.wait_for("degraded")
    assert bench.status()["faults"] == [{"causes": ["led_open"], "strings": [4]}]
    bench.send("clear")
    bench.wait_for("on")
    assert (bench.status()["faults"], bench.leds.lit()) == ([], list(SIX))


def test_a_second_string_is_dropped_after_the_first(benches):
    bench = lit(benches)
    check_degraded(bench, (("open", 4),), 100)
    bench.leds.short(1)
    bench.wait(seconds=3)
    assert [fault["strings"] for fault in bench.status()["faults"]] == [[4], [1]]
    assert bench.leds.lit() == [2, 3, 5, 6]


def test_diagnose_brings_a_mended_string_back(benches):
    bench = lit(benches)
    check_degraded(bench, (("open", 4),), 100)
    bench.heal()
    bench.send("diagnose")
    assert await_diagnosis(bench)["faults"] == []
    bench.wait_for("on")
    assert (bench.status()["faults"], bench.leds.lit()) == ([], list(SIX))


@pytest.mark.parametrize(("least", "state"), [(4, "degraded"), (5, "lockout")])
def test_the_profile_sets_the_fewest_strings_worth_running(benches, least, state):
    bench = lit(benches, faults__min_strings=least)
    expected = break_strings(bench, (("short", 1), ("short", 2)))
    bench.wait(seconds=12)
    assert (bench.status()["state"], bench.status()["faults"]) == (state, expected)


@pytest.mark.parametrize(("kind", "state"), [("open", "lockout"), ("short", "degraded")])
def test_without_the_opt_in_only_a_short_is_dropped(benches, kind, state):
    bench = lit(benches, faults__keep_running=False)
    expected = break_strings(bench, ((kind, 3),))
    bench.wait(seconds=12)
    assert (bench.status()["state"], bench.status()["faults"]) == (state, expected)


def test_a_known_open_string_is_not_run_where_the_ic_cannot_see_it(benches):
    bench = lit(benches, level="min", faults__keep_running=False)
    break_strings(bench, (("open", 3),))
    bench.wait(seconds=3)
    assert bench.status()["state"] == "lockout"
    assert "clear" in bench.send("diagnose")["error"]


@pytest.mark.parametrize(
    ("mode", "named"),
    [
        ("latch", {"causes": ["led_open"], "strings": list(SIX)}),
        ("one-shot", {"causes": ["led_open", "ovp"], "strings": []}),
    ],
)
def test_an_unplugged_panel(benches, mode, named):
    bench = lit(benches, mode)
    for n in SIX:
        bench.leds.open(n)
    assert await_diagnosis(bench, seconds=10)["faults"] == [named]


@both_modes
@pytest.mark.parametrize("kind", CAUSE)
@pytest.mark.parametrize("heal_after_ms", range(0, 1300, 100))
def test_a_fault_that_goes_is_never_pinned_on_another_string(benches, mode, kind, heal_after_ms):
    bench = lit(benches, mode)
    bench.cause(kind, 5)
    bench.wait_for("diagnosing")
    bench.wait(ms=heal_after_ms)
    bench.heal()
    bench.wait(seconds=3)
    (entry,) = bench.send("faults")["faults"]
    assert CAUSE[kind] in entry["causes"]
    assert entry["strings"] == ([] if entry["intermittent"] else [5])
    assert entry["intermittent"] or heal_after_ms
    assert bench.status()["state"] == ("on" if entry["intermittent"] else "degraded")


@both_modes
@pytest.mark.parametrize("trouble", [("vin", 15.0), ("output_short",), ("dvdd_dip",)], ids=str)
@pytest.mark.parametrize("after_ms", [60, 320, 480])
def test_trouble_during_diagnosis_is_not_blamed_on_healthy_strings(
    benches, mode, trouble, after_ms
):
    bench = lit(benches, mode)
    bench.leds.short(5)
    bench.wait_for("diagnosing")
    bench.wait(ms=after_ms)
    bench.cause(*trouble)
    bench.wait(seconds=4)
    assert all(fault["strings"] in ([], [5]) for fault in faults(bench))
    name = {"vin": "uvlo", "output_short": "scp", "dvdd_dip": "register_loss"}[trouble[0]]
    named = [fault["causes"] for fault in faults(bench)]
    assert [name] in named or (name == "register_loss" and ["bus"] in named)  # read mid-dip


def hold_the_bus(bench):
    bench.cause("bus_nack", 10_000)
    bench.wait(ms=300)
    bench.send("off")
    bench.heal()


ENDINGS = {
    "off": lambda bench: bench.send("off"),
    "ctrl-c": lambda bench: bench.ctrl_c(),
    "reset": lambda bench: bench.reset(),
    "bus": hold_the_bus,
}


@both_modes
@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("register", [0, 6, 7], ids=["FAILSORST", "LOPMSK", "LSPMSK"])
def test_however_diagnosis_ends_no_mask_stays_set(benches, mode, ending, register):
    bench = lit(benches, mode, dimming__power_on="off")
    bench.leds.short(5)
    bench.wait_until(lambda: bench.circuit.chip.registers[register], seconds=3, step_us=300)
    ENDINGS[ending](bench)
    bench.wait(ms=250 if ending == "bus" else 20)
    assert unmasked(bench)
    assert dark(bench)


def test_a_diagnosis_that_is_cut_short_still_logs_the_flag(benches):
    bench = lit(benches)
    bench.leds.short(5)
    bench.wait_for("diagnosing")
    assert "led_short" in bench.status()["faults"][0]["causes"]
    bench.send("off")
    (entry,) = bench.send("faults")["faults"]
    assert (entry["strings"], entry["intermittent"]) == ([], False)


def test_diagnose_while_off_probes_faintly_and_ends_off(bench):
    bench.leds.short(2)
    bench.send("diagnose")
    assert await_diagnosis(bench)["faults"] == [{"causes": ["led_short"], "strings": [2]}]
    bench.wait(seconds=1)
    assert states(bench) == ["diagnosing", "off"]
    assert dark(bench)
    assert max(entry.value.high_ns for entry in waves(bench, "pwm")) < 21_500


@pytest.mark.parametrize("board", ["pico-bd9423-standalone", "pico-bd83a04"])
def test_diagnose_is_refused_where_the_ic_cannot_be_asked(benches, board):
    assert "BD9423 on I2C" in benches(board).send("diagnose")["error"]


def test_a_diagnosis_that_the_bus_cuts_short_still_says_how_it_ended(benches):
    bench = lit(benches)
    bench.send("diagnose")
    bench.wait(ms=100)
    bench.cause("bus_stuck")
    assert await_diagnosis(bench)["faults"] == [{"causes": ["bus"], "strings": []}]
