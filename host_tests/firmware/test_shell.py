import json

import pytest

from support.light import dark, faults, light


def say(bench, data):
    bench.type(data)
    bench.wait(ms=200)
    return bench.read()


@pytest.mark.parametrize(
    ("line", "brightness"),
    [
        ("set 40", 40),
        ("SET 40", 40),
        ("set 40 %", 40),
        ("set 40%", 40),
        ("set 40,5", 40.5),
        ("  set\t.5% 2s ", 0.5),
        ("set 40 0", 40),
        ("set 40 % 1,5 S", 40),
        ("set 100.0 20ms", 100),
    ],
)
def test_levels_as_people_type_them(bench, line, brightness):
    assert bench.send(line) == {"ok": True}
    assert bench.status()["brightness"] == brightness


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        *[(f"set {bad}", "0 to 100") for bad in ("101", "100.00001", "-1", "nan", "inf", "1e1")],
        *[(f"set {bad}", "0 to 100") for bad in ("", "4.0.0", ".", "%", "0x10", "1_0", "٤٠")],
        *[(f"set 10 {bad}", "300ms") for bad in ("2", "-1s", "2h", "1s 1s", "nan")],
        ("set 10 3601s", "3600000"),
        ("stauts", "did you mean status"),
        ("sett 10", "did you mean set"),
        ("of", "did you mean off"),
        ("status now", "no argument"),
        ("json maybe", "json on"),
        ("help sat", "did you mean"),
        ("py 1/0", "ZeroDivisionError"),
        ("py (", "SyntaxError"),
        ("set 10" + " " * 251, "256"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(bench, line, reason):
    light(bench, 63)
    before = bench.status(), bench.pin("pwm")
    reply = bench.send(line)
    assert reply["ok"] is False
    assert reason in reply["error"]
    bench.wait(ms=50)
    assert (bench.status(), bench.pin("pwm")) == before


def test_a_line_of_exactly_256_bytes_works(bench):
    assert bench.send("set 10" + " " * 250) == {"ok": True}


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_each_line_ending_gives_one_reply(bench, ending):
    assert say(bench, b"clear" + ending) == b"clear\r\nok\r\n> "


def test_backspace_and_arrow_keys(bench):
    assert b"79\b \b\b \b40\r\nok" in say(bench, b"\x08set 79\x7f\x084\x1b[A0\r")
    assert bench.status()["brightness"] == 40


@pytest.mark.parametrize("noise", [b"\xff\xfe", b"\x00", b"\xc3", b"\x1b"])
def test_stray_bytes_spoil_only_their_own_line(bench, noise):
    assert b"error: the line has bytes that are not text" in say(bench, b"set 4" + noise + b"0\r")
    assert dark(bench)
    assert b"\r\nok\r\n" in say(bench, b"set 40\r")


def test_help_lists_every_command(bench):
    text = say(bench, b"help\r").decode()
    listed = {line.split()[0] for line in text.splitlines()}
    assert listed >= {"set", "on", "off", "status", "info", "faults", "clear", "reg", "py", "json"}
    assert "LEVEL" in say(bench, b"help set\r").decode()


def test_a_person_gets_events_on_their_own_lines(bench):
    say(bench, b"set 40\rsta")
    bench.wait(ms=200)
    assert bench.read() == b"\r\n! state on\r\n> sta"
    assert b"state: on\r\nbrightness: 40 %\r\n" in say(bench, b"tus\r")


def test_json_mode_has_no_echo_and_no_prompt(bench):
    say(bench, b"json on\r")
    lines = say(bench, b"set 40\r\n\r\nnope\r\n").splitlines()
    replies = [json.loads(line) for line in lines]
    assert [reply["ok"] for reply in replies if "ok" in reply] == [True, False]
    assert {"event": "state", "state": "starting"} in replies
    assert say(bench, b"json off\r").startswith(b"ok\r\n> ")


def test_commands_sent_in_one_burst_are_all_answered(bench):
    say(bench, b"json on\r")
    bench.type(b"info\n" * 40)
    bench.wait(seconds=3)
    assert [json.loads(line)["ok"] for line in bench.read().splitlines()] == [True] * 40


def test_py_has_the_controller_and_keeps_its_names(bench):
    assert bench.send("py Level = 25") == {"ok": True}
    assert bench.send("py bl.set(Level); print('done', 1)")["printed"] == "done 1\n"
    assert bench.send("py bl.status()['brightness']")["result"] == "25"


def test_half_a_line_does_not_hold_up_supervision(bench):
    light(bench)
    bench.type(b"set 1\xc3")
    bench.cause("output_short")
    bench.wait(ms=150)
    assert bench.leds.lit() == []
    bench.wait_until(lambda: faults(bench), seconds=1)


def test_a_host_that_stops_reading_is_still_obeyed_and_told_what_it_lost(bench):
    light(bench)
    bench.host_reading = False
    bench.type(b"info\n" * 30 + b"set 80 1s\n")
    bench.wait(ms=600)
    duties = []
    for _ in range(20):
        bench.wait(ms=10)
        duties.append(bench.pin("pwm").duty)
    assert len(set(duties)) == 20
    bench.host_reading = True
    bench.wait(seconds=1)
    assert [event["messages"] > 0 for event in bench.events if "messages" in event] == [True]
    assert bench.status()["brightness"] == 80


@pytest.mark.parametrize("code", ["print('\\ud800')", "raise OSError('\\ud800')"])
def test_py_may_answer_with_what_is_not_utf_8(bench, code):
    bench.type(f"py {code}\r".encode())
    bench.drain()
    assert bench.status()["state"] == "off"


@pytest.mark.parametrize("code", ["'x' * 9999", "print('x' * 9999)", "raise OSError('x' * 9999)"])
def test_py_cuts_a_long_answer_and_says_so(bench, code):
    _, answer = bench.send("py " + code).values()
    assert len(answer) < 4200 and answer.endswith("... (cut)")


def test_py_forgets_its_variables_if_they_leave_no_room_to_answer(bench):
    bench.send("py def full(_): raise MemoryError")
    bench.send("py Hog = type('Hog', (Exception,), {'__str__': full})")
    assert "forgotten" in bench.send("py raise Hog")["error"]
    assert "NameError" in bench.send("py Hog")["error"]
    assert bench.send("py bl.state")["result"] == "'off'"
