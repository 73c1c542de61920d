"""MicroPython's strings, numbers and JSON are not CPython's, so the shell is fuzzed here too."""

import pytest

from support import fuzz
from support.typist import fuzz_shell


@pytest.mark.timeout(0)
@pytest.mark.parametrize("in_json", [False, True], ids=["text", "json"])
def test_every_line_gets_one_reply_and_a_refusal_changes_nothing(unix_bench, in_json):
    fuzz_shell(unix_bench, in_json, lit=in_json, steps=fuzz.STEPS // 100 or 30)


def test_bytes_that_only_micropython_decodes_are_not_quoted_back(unix_bench):
    unix_bench.status()
    for noise in ("c08a", "e09fbf", "eda080", "f08fbfbf", "f4908080", "f7bfbfbf"):
        unix_bench.read()
        unix_bench.type(bytes.fromhex(noise) + b"\r")
        unix_bench.drain()
        assert "not text" in unix_bench.read().decode()
    edges = "\x80\u0800\ud7ff\ue000\U00010000\U0010ffff"
    assert edges in unix_bench.send(edges)["error"]
