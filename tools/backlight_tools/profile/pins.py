"""What an MCU's pins can do, and the search for a pin that works.

A rule only says what is wrong. The fix comes from trying each free pin against all the rules.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from .problems import Problem

Pins = Mapping[str, int]

FAIL_ROLES = ("fail", "fail1", "fail2")
PWM_ROLES = ("pwm", "adim", "sync")  # each has a frequency of its own
UART_ROLES = ("uart_tx", "uart_rx")
_INPUT_ROLES = (*FAIL_ROLES, "uart_rx")


class Clash(NamedTuple):
    role: str
    cause: str
    partner: str = ""  # a role that may have to move with it
    unless: str = ""  # when the user may overrule it


class Reserved(NamedTuple):
    gpios: Collection[int]
    use: str
    unless: str = ""


@dataclass(frozen=True)
class Pinout:
    name: str
    gpios: Collection[int]
    reserved: Sequence[Reserved] = ()
    input_only: Collection[int] = ()
    awkward: Collection[int] = ()  # legal, but missing from common boards: suggested last
    rules: Sequence[Callable[[Pins], Iterator[Clash]]] = ()

    def problems(self, pins: Pins, allowed: Collection[int] = ()) -> Iterator[Problem]:
        """`allowed` are reserved pins that the profile vouches for."""
        clashes = list(self._clashes(pins, allowed))
        for clash in clashes:
            message = f"{clash.cause}; {self._fix(pins, allowed, clash, set(clashes))}"
            if clash.unless:
                message += f", or add {pins[clash.role]} to mcu.allow_pins if {clash.unless}"
            yield Problem(f"pins.{clash.role}", message)

    def _clashes(self, pins: Pins, allowed: Collection[int]) -> Iterator[Clash]:
        usable = {}
        for role, gpio in pins.items():
            if clash := self._unusable(role, gpio, allowed):
                yield clash
            else:
                usable[role] = gpio
        for first, second in combinations(usable, 2):
            if usable[first] == usable[second]:
                yield Clash(second, f"GPIO{usable[first]} is also pins.{first}")
        for rule in self.rules:
            yield from rule(usable)

    def _unusable(self, role: str, gpio: int, allowed: Collection[int]) -> Clash | None:
        if gpio not in self.gpios:
            return Clash(role, f"the {self.name} has no GPIO{gpio} (is that a header pin number?)")
        if gpio in self.input_only and role not in _INPUT_ROLES:
            return Clash(role, f"GPIO{gpio} is input-only")
        for gpios, use, unless in self.reserved:
            if gpio in gpios and not (unless and gpio in allowed):
                return Clash(role, f"GPIO{gpio} {use}", unless=unless)
        return None

    def _fix(self, pins: Pins, allowed: Collection[int], clash: Clash, before: set[Clash]) -> str:
        def works(move: Pins) -> bool:
            after = self._clashes({**pins, **move}, allowed)
            return all(each in before and each.role not in move for each in after)

        role, partner = clash.role, clash.partner
        for other in pins:
            crossed = {role: pins[other], other: pins[role]}
            if any(each.role == other for each in before) and works(crossed):
                return f"swap it with pins.{other}"
        free = [gpio for gpio in self.gpios if gpio not in pins.values()]
        free.sort(key=lambda gpio: (gpio in self.awkward, abs(gpio - pins[role])))
        for gpio in free:
            if works({role: gpio}):
                return f"use GPIO{gpio}"
        if partner in pins:
            for gpio in free:
                if gpio + 1 in free and works({role: gpio, partner: gpio + 1}):
                    return f"use GPIO{gpio}, and GPIO{gpio + 1} for pins.{partner}"
        return "no free pin would do, so move or drop another signal first"
