"""`backlight boards`"""

import argparse

HELP = "list the shipped board profiles"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paths", action="store_true", help="show where each file is, to copy it")


def run(args: argparse.Namespace) -> int:
    from ..profile import load
    from ..resources import shipped_boards
    from ..units import show

    rows = []
    for name, path in shipped_boards().items():
        if args.paths:
            rows.append([name, str(path)])
            continue
        board = load(name)
        leds = board.leds
        strings = f"{len(leds.strings)} string" + "s" * (len(leds.strings) > 1)
        load_text = f"{strings} of {leds.series} at {show(leds.current, 'A')}"
        rows.append([name, board.chip.part, board.mcu.target, board.mcu.runtime, load_text])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    return 0
