"""`backlight send`"""

import argparse
import json

from ._port import add_port_arguments

HELP = "give shell commands to a running board"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_arguments(parser)
    parser.add_argument(
        "words", metavar="COMMAND", nargs="+", help='such as: set 40, or: "set 40" status'
    )


def split_commands(arguments: list[str]) -> list[str]:
    """An argument with a space is a whole command. Bare words run on to the next command's name."""
    from backlight.shell import COMMANDS

    commands: list[str] = []
    running: list[str] = []  # the words of the last command, while it can take more
    for argument in arguments:
        words = argument.lower().split() or [""]
        is_argument = (
            running in (["json"], ["py"], ["sim"])
            or (running == ["help"] and len(words) == 1)
            or (len(running) == 2 and running[0] == "reg" and words in (["on"], ["off"]))
        )
        if is_argument or (running and words[0] not in (*COMMANDS, "sim")):
            commands[-1] += f" {argument}"
            running += words
        else:
            commands.append(argument)
            takes_none = words[0] in COMMANDS and not COMMANDS[words[0]][0]
            running = [] if takes_none or len(words) > 1 else words
    return commands


def run(args: argparse.Namespace) -> int:
    from backlight.text import describe

    from ..client import Client, Refused
    from ..client.board import check_command

    commands = split_commands(args.words)
    for command in commands:
        check_command(command)
    with Client(args.port, baud=args.baud, timeout=args.timeout) as client:
        for command in commands:
            try:
                reply = client.send(command)
            except Refused as refusal:
                if not args.json:
                    raise
                print(json.dumps({"ok": False, "error": refusal.reason}))
                return 1
            if args.json:
                print(json.dumps(reply), flush=True)
                continue
            del reply["ok"]
            lines = reply.get("lines")  # the simulator's own text; in `status`, the FAIL lines
            if not isinstance(lines, list):
                lines = describe(reply).splitlines() if reply else []
            print(*lines, "ok", sep="\n", flush=True)
    return 0
