"""One module per subcommand, with `HELP`, `add_arguments(parser)` and `run(args) -> int`.

Every module is imported at each start, so heavy imports belong inside `run`.
"""

import argparse


def add_board_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "board", metavar="BOARD", help="a name from `backlight boards`, or a profile's path"
    )
