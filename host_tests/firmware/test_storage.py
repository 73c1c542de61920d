"""What outlives a power cut, when it is written, and what a bad store does."""

import pytest

from backlight_tools.sim.verbs import Verbs
from support.light import dark, light, rises
from support.stored import STATE, VERSION_1, count_saves, full_log, log, sealed, settle

every_power_on = pytest.mark.parametrize("power_on", ["last", "on", "off"])


def problems(bench):
    return [event["problem"] for event in bench.events if event["event"] == "storage"]


@every_power_on
@pytest.mark.parametrize("left", ["on", "off"])
def test_the_level_and_the_switch_survive(benches, power_on, left):
    bench = light(benches(overrides={"dimming.power_on": power_on}), 37.5)
    bench.send(left)
    settle(bench)
    bench.power_cycle()
    bench.wait(seconds=1)
    expected = left if power_on == "last" else power_on
    assert bench.status()["state"] == expected
    assert dark(bench) == (expected == "off")
    assert bench.send("info")["boot"] == 2
    bench.send("on")
    bench.wait_for("on")
    assert bench.status()["brightness"] == 37.5


@every_power_on
def test_lockout_survives_until_it_is_cleared(benches, power_on):
    bench = light(benches(overrides={"dimming.power_on": power_on}))
    bench.cause("output_short")
    bench.wait_for("lockout", seconds=20)
    before, standing, cut = log(bench), bench.status()["faults"], bench.clock.now
    bench.heal()
    bench.power_cycle()
    settle(bench)
    assert bench.status()["state"] == "lockout" and not bench.send("set 40")["ok"]
    assert rises(bench, "en", cut) == []
    assert log(bench) == before and bench.status()["faults"] == standing != []
    bench.send("clear")
    settle(bench)
    bench.power_cycle()
    assert light(bench).status()["retries_left"] == 3


@every_power_on
def test_the_last_32_faults_survive(benches, power_on):
    bench = benches("pico-bd83a04", {"dimming.power_on": power_on}, files={STATE: full_log()})
    for _ in range(2):
        light(bench).cause("output_short")
        bench.wait_for("recovering")
        bench.heal()
        bench.send("clear")
        before = log(bench)
        bench.power_cycle()
        assert log(bench) == before
    assert [entry["boot"] for entry in before] == list(range(3, 35))


def test_a_burst_of_changes_is_one_write_after_it_ends(bench):
    settle(light(bench))
    saves = count_saves(bench)
    for level in range(10, 30):
        bench.send(f"set {level} 0")
        bench.wait(ms=200)
    assert saves == []
    settle(bench)
    assert len(saves) == 1


def test_changes_that_never_end_are_written_after_ten_seconds(bench):
    settle(light(bench))
    saves, start = count_saves(bench), bench.clock.now / 1e9
    for level in range(10, 34):
        bench.send(f"set {level} 0")
        bench.wait(ms=500)
    assert [time - start for time, _ in saves] == [pytest.approx(10, abs=1)]


def test_nothing_is_written_when_nothing_has_changed(bench):
    settle(light(bench, 40))
    saves = count_saves(bench)
    for line in ("set 40", "set 70", "set 40", "on", "clear"):
        bench.send(line)
        bench.wait(ms=300)
    bench.wait(seconds=30)
    bench.ctrl_c()
    assert saves == []


def test_levels_are_rate_limited_but_off_still_gets_through(bench):
    saves = count_saves(light(bench))
    for level in range(10, 30):
        bench.send(f"set {level} 0")
        settle(bench)
    assert len(saves) == 8
    bench.send("off 0")
    settle(bench)
    bench.power_cycle()
    assert (bench.status()["state"], bench.status()["level"]) == ("off", 29)


def test_a_level_that_was_held_back_is_written_within_five_minutes(bench):
    for level in range(10, 22):
        settle(light(bench, level))
    bench.wait(seconds=300)
    bench.power_cycle()
    assert bench.status()["level"] == 21


@pytest.mark.parametrize("leave", [lambda b: b.send("reboot"), lambda b: b.soft_reset()])
def test_a_shutdown_saves_at_once(bench, leave):
    leave(light(bench, 12))
    assert bench.status()["level"] == 12


@pytest.mark.parametrize("condition", ["full", "read-only"])
def test_a_store_that_refuses_is_reported_once_and_loses_nothing(bench, condition):
    settle(light(bench, 20))
    kept = bench.flash.files[STATE]
    Verbs(bench).run([f"flash-{condition}"])
    light(bench, 60).wait(seconds=8)
    assert problems(bench) == [bench.status()["storage"]] == [f"cannot be written ({condition})"]
    assert bench.flash.files[STATE] == kept
    assert bench.status()["state"] == "on" and not dark(bench)
    Verbs(bench).run(["flash-ok"])
    settle(bench)
    assert bench.status()["storage"] == "ok"
    bench.power_cycle()
    assert bench.status()["level"] == 60


@pytest.mark.parametrize("condition", ["full", "read-only"])
def test_a_store_that_refuses_still_boots_lights_and_locks_out(bench, condition):
    settle(light(bench, 20))
    Verbs(bench).run([f"flash-{condition}"])
    bench.power_cycle()
    bench.wait_for("on")
    assert bench.status()["brightness"] == 20
    bench.cause("output_short")
    bench.wait_for("lockout", seconds=20)


UNREADABLE = {
    "a flipped bit": (VERSION_1[:13] + b"\xb9" + VERSION_1[14:], "corrupt"),
    "cut short": (VERSION_1[:-9], "corrupt"),
    "one byte": (b"B", "corrupt"),
    "empty": (b"", "corrupt"),
    "erased flash": (b"\xff" * 50_000, "corrupt"),
    "an entry missing": (sealed(VERSION_1[:32]), "corrupt"),
    "bytes left over": (sealed(VERSION_1[:-4] + b"\0"), "corrupt"),
    "an unknown cause": (sealed(VERSION_1[:-5] + b"\xc8"), "corrupt"),
    "newer": (sealed(b"BLST\x02" + VERSION_1[5:-4]), "format 2"),
}


@pytest.mark.parametrize(("data", "word"), UNREADABLE.values(), ids=UNREADABLE)
def test_what_cannot_be_understood_is_reported_and_put_aside(benches, data, word):
    bench = benches(files={STATE: data, "backlight.bad": b"an earlier one"})
    assert word in bench.status()["storage"] and "backlight.bad1" in bench.status()["storage"]
    settle(light(bench, 60))
    bench.power_cycle()
    bench.wait_for("on")
    assert (bench.status()["storage"], bench.status()["brightness"]) == ("ok", 60)
    assert bench.flash.files["backlight.bad"] == b"an earlier one"
    assert bench.flash.files["backlight.bad1"] == data


def test_a_file_that_could_not_be_put_aside_is_never_overwritten(benches):
    bench = benches(files={STATE: b"precious"}, boot=False)
    bench.flash.read_only = True
    assert "cannot be put aside" in bench.status()["storage"]
    bench.flash.read_only = False
    settle(light(bench))
    bench.ctrl_c()
    assert bench.flash.files[STATE] == b"precious"


def test_every_release_opens_a_version_1_record(benches):
    bench = benches("pico-bd9423-12", files={STATE: VERSION_1})
    status = bench.status()
    assert (status["storage"], status["state"], status["level"]) == ("ok", "lockout", 37.4792)
    assert status["faults"] == [{"causes": ["led_open"], "strings": [4, 12]}]
    assert bench.send("info")["boot"] == 8
    keys = ("causes", "strings", "intermittent", "boot", "uptime_s", "count")
    assert [[entry[key] for key in keys] for entry in log(bench)] == [
        [["scp", "uvlo"], [], True, 5, 3600, 300],
        [["led_open"], [4, 12], False, 7, 12, 1],
    ]
    bench.send("clear")
    bench.wait_for("on")
