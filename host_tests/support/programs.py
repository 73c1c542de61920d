"""Small device programs in place of the firmware, on the pico-bd9423 wiring."""

import textwrap

PRELUDE = "import asyncio, machine, os, select, sys, time\nfrom machine import I2C, PWM, Pin\n"


def run_program(benches, source, **options):
    """A bench whose main.py is `source`. GPIO2 is PWM, 6 is STB, 7 is FAIL and 10 is ADIM_P."""
    return benches(files={"boot.py": "", "main.py": PRELUDE + textwrap.dedent(source)}, **options)


def printed(bench):
    return bench.read().decode().splitlines()
