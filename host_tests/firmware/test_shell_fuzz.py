import pytest

from support import fuzz
from support.typist import fuzz_shell


@pytest.mark.timeout(0)
@pytest.mark.parametrize("in_json", [False, True], ids=["text", "json"])
@pytest.mark.parametrize("lit", [False, True], ids=["dark", "lit"])
def test_every_line_gets_one_reply_and_a_refusal_changes_nothing(bench, in_json, lit):
    fuzz_shell(bench, in_json, lit, fuzz.STEPS // 4 or 40)


@pytest.mark.parametrize("space", ["\xa0", "\x85", "\u2028"])
def test_a_line_of_unicode_space_is_answered_as_micropython_answers_it(bench, space):
    assert "unknown command" in bench.send(space)["error"]
