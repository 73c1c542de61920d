"""The state machine on a paper IC: a clock, two FAIL lines and the BD82A26's table, no circuit.

It is exact to the millisecond, and quick enough to run against every mutant.
"""

from types import SimpleNamespace

from backlight.chips import bd82a26
from backlight.lines import Lines
from backlight.protection import FaultError
from backlight.supervisor import Supervisor


class Line:
    low = settling = armed = False
    pulses = width_us = 0

    def asserted(self):
        return self.low

    def cut_enable(self, armed):
        self.armed = armed

    def fall(self):
        self.low = True
        self.pulses += 1

    def pulse(self):
        self.pulses += 1


class Dimmer:
    level = target = 0
    moving = False

    def __init__(self, clock):
        self.fades = []
        self._clock = clock

    def fade_to(self, level, fade_ms):
        self.fades.append((level, fade_ms))
        self.target, self._ends = level, self._clock.now + fade_ms
        self.step()

    def step(self):
        self.moving = self._clock.now < self._ends
        if not self.moving:
            self.level = self.target


class Paper:
    """The port and the chip at once. Starting and stopping take 5 ms each."""

    BLANKED = blank_ms = stop_level = earliest_ms = 0
    watch_ms = 30
    settle_ms = grown_ms = 50
    answerable = ()
    en = keeps_running = lost = dead_bus = unlatches = False
    standing_by = self_restarting = True

    def __init__(self, retries=2, **traits):
        vars(self).update(traits)
        self.now = 1_000_000
        self.config = SimpleNamespace(
            RETRIES=retries, FADE_MS=200, BACKOFF_MS=500, STRINGS=63, MIN_STRINGS=1, KEEP_RUNNING=0
        )
        self.strings = 63
        self.protections = bd82a26.PROTECTIONS
        self.fail1, self.fail2 = Line(), Line()
        self.lines = Lines([(1, self.fail1), (2, self.fail2)])
        self.dimmer = Dimmer(self)
        self.calls = []
        self.machine = Supervisor(self, self)

    # For the test

    def wait(self, ms):
        for _ in range(ms):
            self.now += 1
            self.machine.step()

    def skip(self, ms):
        """One late pass."""
        self.now += ms - 1
        self.wait(1)

    def until(self, state):
        """How long it took."""
        for ms in range(3_000):
            if self.machine.state == state:
                return ms
            self.wait(1)
        raise AssertionError(f"still {self.machine.state}")

    def lit(self, level=500_000, fade_ms=0):
        self.machine.light(level, fade_ms)
        self.until("on")
        self.machine.log.events.clear()
        return self.machine

    def states(self):
        return [event["state"] for event in self.machine.log.events if "state" in event]

    def logged(self):
        return [event["causes"] for event in self.machine.log.events if "causes" in event]

    def standing(self):
        return [fault.causes for fault in self.machine.log.standing()]

    # For the firmware

    def ticks_ms(self):
        return self.now

    def since_ms(self, then):
        return (self.now - then + 2**29) % 2**30 - 2**29

    def stand_by(self):
        self.calls.append("stand by")
        yield 0

    def enable(self):
        self.calls.append("enable")
        if self.dead_bus:
            raise FaultError("bus")
        yield 0
        self.en, self.standing_by = True, False
        yield 4

    def disable(self):
        self.calls.append("disable")
        yield 4
        self.cut()

    def cut(self):
        self.en, self.standing_by = False, True
        self.dimmer.level = self.dimmer.target = 0
        self.dimmer.moving = False
        for line in (self.fail1, self.fail2):
            line.low, line.pulses = False, 0

    def audit(self):
        if self.dead_bus:
            raise FaultError("bus")
        return self.lost

    def repair(self):
        assert not (self.lost and self.en)
        repaired = self.lost and not self.dead_bus
        self.lost &= not repaired
        return repaired

    def configured(self):
        return not self.lost

    def restarts_by_itself(self):
        return self.self_restarting

    def unlatch(self):
        self.fail2.low &= not self.unlatches
        return self.unlatches

    def prober(self, _level):
        def nothing(*_):
            yield 4
            return []

        return SimpleNamespace(
            CAN_DROP=True, probes=0, conclusive=True, dark=nothing, strings=nothing, finish=self.cut
        )
