"""Design rules: each datasheet's limits, applied to a profile at its worst. See docs/check.md."""

from .engine import Finding, check, rules_for

__all__ = ["Finding", "check", "rules_for"]
