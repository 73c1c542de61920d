"""`backlight check`"""

import argparse
import json

from . import add_board_argument

HELP = "apply the datasheet's design rules to a board, worst case"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board_argument(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object, for scripts")


def run(args: argparse.Namespace) -> int:
    from ..check import check, report
    from ..profile import ProfileError, load

    try:
        board = load(args.board)
    except ProfileError as refusal:
        if not args.json:
            raise
        print(json.dumps(report.document(args.board, None, [], refusal), indent=2))
        return 1
    findings = check(board)
    if args.json:
        print(json.dumps(report.document(board.name, board.chip.part, findings), indent=2))
    else:
        print(*report.table(board, findings), sep="\n")
    return int(any(finding.status == "error" for finding in findings))
