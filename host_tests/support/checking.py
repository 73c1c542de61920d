"""Shorthands for the tests of design rules."""

from backlight_tools import profile
from backlight_tools.check import check, rules_for


def findings(board, overrides=None, suggest=False):
    """By rule name."""
    return {found.rule.name: found for found in check(profile.load(board, overrides), suggest)}


def rule_names(board):
    return [rule.name for rule in rules_for(profile.load(board).ic)]


def assert_fails(board, overrides, name):
    """The rule fails, and the part that it suggests passes once it is written in the profile."""
    found = findings(board, overrides, suggest=True)[name]
    assert found.status == found.rule.severity, found
    if part := found.suggestion:
        assert findings(board, overrides | {part.key: part.value})[name].status == "ok"
    return found
