"""What stands between a profile with design errors and real hardware."""

import sys

from ..errors import UserError
from ..profile import AnyProfile
from . import report
from .engine import check


def admit(board: AnyProfile, name: str, force: bool) -> bool:
    """Raises UserError on errors, unless forced. Returns whether any were overridden."""
    findings = check(board)
    errors = [finding for finding in findings if finding.status == "error"]
    if not errors:
        if warnings := sum(finding.status == "warning" for finding in findings):
            count = report.plural(warnings, "design warning")
            print(f"{count}; see `backlight check {name}`")
        return False
    count = report.plural(len(errors), "design error")
    rows = "\n".join(line for finding in errors for line in report.lines(finding))
    if not force:
        raise UserError(f"{name} has {count}\n{rows}\nFix the board, or go ahead with --force")
    print(f"warning: --force overrides {count} in {name}\n{rows}", file=sys.stderr)
    return True
