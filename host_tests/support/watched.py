"""A bench with an onlooker, who holds the firmware to its promises whatever is done to it."""

import math

from backlight_sim.clock import MS, SECOND
from support.light import dark

# BD9423 section 1.13, as (register, bits)
FAILSORST, LOPMSK, LSPMSK, OVP_SCP_MASKS = (0, 0x02), (6, 0x3F), (7, 0x3F), (6, 0xC0)
LONGEST_STOP_NS = 30 * SECOND  # the longest fade asked for here, and a BD9489F's discharge
SAVED_NS = 11 * SECOND  # a change is saved within 10 s
TIDY_NS = 500 * MS  # to find and undo a mask, once the bus or the MCU is back


class Watched:
    def __init__(self, bench):
        self.bench = bench
        self.drivers = bench.circuit.chip.drivers if bench.circuit.buses else []
        self.off_at = 0  # when the user last wanted darkness; None while they want light
        self.off_done = self.locked = False
        self._tidy_by = 0
        self._booted()

    # What the user does

    def command(self, line):
        reply = self.bench.send(line)
        name, *words = line.split()
        if name == "reboot":
            self._booted()
        elif not reply["ok"]:
            assert self._may_refuse(name), f"`{line}` was refused: {reply['error']}"
        elif name == "off" or (name, words[:1]) == ("set", ["0"]):
            self.off_at = self._now
        elif name in ("set", "on"):
            self.off_at, self.off_done = None, False
        elif name == "diagnose":
            self.off_done = False
            self.off_at = None if self.off_at is None else self._now
            self._ask_state()
        elif name == "clear":
            self.locked = False
            self._ask_state()
        self.look()

    def wait(self, ns):
        """In growing slices, so that what happens soon after a change is seen closely."""
        end, step = self._now + ns, 5 * MS
        while self._now < end:
            self.bench.device.run_until(min(end, self._now + step))
            self.look()
            step = min(2 * step, SECOND)

    def interrupt(self, ns):
        """Ctrl-C, a while at the prompt, and Ctrl-D."""
        bench = self.bench
        bus_works = self._bus_works() and self._now >= self._tidy_by
        bench.ctrl_c()
        assert not bench.running, "Ctrl-C was ignored"
        assert not (bus_works and self._masked()), "Ctrl-C left a mask set"
        bench.device.run_until(self._now + ns)
        assert dark(bench), "lit at the prompt"
        assert bench.device.boots == self._boots, "reset at the prompt"
        bench.soft_reset(interrupt=False)
        self._booted()

    def cut_short(self, how):
        """End the program with no warning. An `off` that is not saved yet may be forgotten."""
        if self.off_at is not None and self._now - self.off_at < SAVED_NS:
            self.off_at, self.off_done = None, False
        how()
        self._booted()

    def recover(self):
        bench = self.bench
        bench.heal()
        self.wait(100 * MS)
        self.command("clear")
        self.command("set 60 0")
        end, every = self._now + 30 * SECOND, sorted(bench.leds.fitted)
        while self._now < end and not (self.state == "on" and bench.leds.lit() == every):
            self.wait(100 * MS)
        self.wait(300 * MS)
        status = bench.status()
        assert (status["state"], status["faults"]) == ("on", []), f"no recovery: {status}"
        assert status["strings"] == bench.leds.lit() == every, f"strings missing: {status}"

    # The promises

    def look(self):
        bench = self.bench
        bench.check()
        assert bench.running, "the program has ended"
        assert bench.device.boots == self._boots, "the MCU reset itself"
        self._read_events()
        self._read_trace()
        self.locked |= self.state == "lockout"
        if self.off_at is not None:
            self.off_done |= self.state == "off"
            late = self._now - self.off_at > LONGEST_STOP_NS
            assert self.off_done or self.locked or not late, f"still {self.state} after `off`"
        assert dark(bench) or not self._must_be_dark(), f"lit {self._must_be_dark()}"
        self._check_masks()

    def _must_be_dark(self):
        return "in lockout" if self.locked else "after `off`" if self.off_done else ""

    def _read_events(self):
        for event in self.bench.events:
            if event["event"] == "state":
                self.state = event["state"]
        self.bench.events.clear()
        self.bench.read()

    def _read_trace(self):
        """What came and went between two looks."""
        trace = self.bench.circuit.trace
        for entry in trace.entries:
            if entry.kind == "wave" and entry.name in ("en", "pwm") and entry.value.duty:
                assert not self._must_be_dark(), f"lit {self._must_be_dark()}: {entry}"
            elif entry.kind == "i2c" and entry.value.direction == "write" and entry.value.data:
                first, *values = entry.value.data
                register, bits = OVP_SCP_MASKS
                written = dict(enumerate(values, first)).get(register, 0)
                assert not written & bits, f"OVP or SCP masked: {entry}"
        trace.clear()

    def _check_masks(self):
        if not self._bus_works():
            self._tidy_by = math.inf
        elif self._tidy_by == math.inf:
            self._tidy_by = self._now + TIDY_NS
        if self._now >= self._tidy_by and self.state != "diagnosing" and self._masked():
            self._ask_state()  # the event may still be on its way
            assert self.state == "diagnosing" or not self._masked(), f"masked while {self.state}"

    def _masked(self):
        return any(
            driver.registers.values[register] & bits
            for driver in self.drivers
            for register, bits in (FAILSORST, LOPMSK, LSPMSK)
        )

    def _bus_works(self):
        return not any(
            bus.stuck or bus.nacks or bus.timeouts or bus.corrupt_reads or bus.corrupt_writes
            for bus in self.bench.circuit.buses.values()
        )

    def _may_refuse(self, name):
        if name in ("set", "on"):
            self._ask_state()
            return self.state == "lockout"
        return name in ("reg", "diagnose")

    def _booted(self):
        self._boots = self.bench.device.boots
        self._tidy_by = self._now + TIDY_NS
        self._ask_state()

    def _ask_state(self):
        self.state = self.bench.status()["state"]
        self.bench.events.clear()

    @property
    def _now(self):
        return self.bench.clock.now
