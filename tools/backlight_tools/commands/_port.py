"""The options of the commands that talk to a running board."""

import argparse


def _baud(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"write a rate such as 115200, not {text!r}")
    return int(text)


def add_port_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", metavar="P", help="default: the only board that is plugged in")
    parser.add_argument("--baud", type=_baud, default=115200, help="of a UART (default: 115200)")
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=5,
        help="how long the board may take to answer (default: 5)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, one object a line")
