"""Everything outside the MCU: the IC, its converter, the LED strings and the wires."""

import math
from collections.abc import Callable, Mapping

from . import chips
from .analog import Output
from .bus import I2cBus
from .causes import common_causes
from .clock import Clock, Timer
from .leds import Leds
from .pins import FailLine, Input
from .referee import Referee
from .schematic import Schematic
from .timing import Agenda
from .trace import Trace
from .wave import Wave

ASSUMED_C_OUT = 22e-6
AMBIENT = 25.0
MOST_PASSES = 50


class Circuit:
    """A board whose supplies are up and settled. Pins go by role: en, pwm, fail, sda, ..."""

    def __init__(
        self,
        schematic: Schematic,
        clock: Clock,
        corner: str = "typ",
        readings: Mapping[str, str] | None = None,
    ) -> None:
        model = chips.find(schematic.part)
        parts = schematic.parts
        self.schematic = schematic
        self.clock = clock
        self.agenda = Agenda(clock)
        self.trace = Trace(clock)
        self.referee = Referee(clock, model.RULES)
        self.vin: float = schematic.supply["vin"]
        self.temperature = AMBIENT
        divider = parts.get("r_ovp_top", math.inf) + parts.get("r_ovp_bottom", 0)
        self.output = Output(self.agenda, parts.get("c_out", ASSUMED_C_OUT), divider)
        self.leds = Leds(self.output, schematic.leds, self.settle)
        self.inputs: dict[str, Input] = {}
        self.lines: dict[str, FailLine] = {}
        self.buses: dict[str, I2cBus] = {}
        self._levels: dict[str, bool | None] = {}
        self._watchers: list[Callable[[str], None]] = []
        self._timer: Timer | None = None
        self.chip = model(self, corner, readings or {})
        self.causes = {cause.name: cause for cause in common_causes(self) + self.chip.causes()}
        self.settle()

    def drive(self, role: str, wave: Wave | None) -> None:
        """An output of the MCU changes now; None releases it."""
        pin = self._input(role)
        before = pin.wave
        pin.drive(wave)
        if pin.wave != before:
            self.trace.record("wave", role, pin.wave)
            sda = role.replace("scl", "sda")
            if sda != role and sda in self.buses and not pin.active:
                self.buses[sda].clock()
        self.settle()

    def driven(self, role: str) -> Wave:
        return self._input(role).wave

    def level(self, role: str) -> bool | None:
        """What the MCU's pin sees now; None if it floats."""
        if role in self.lines:
            return self.lines[role].level()
        return self._input(role).high and not (role in self.buses and self.buses[role].stuck)

    def watch(self, callback: Callable[[str], None]) -> None:
        """Have `callback(role)` called when a FAIL line changes, or SDA sticks or comes free."""
        self._watchers.append(callback)

    def bus(self, sda_role: str = "sda") -> I2cBus:
        if sda_role not in self.buses:
            raise ValueError(f"this board has no I2C bus on {sda_role!r}")
        return self.buses[sda_role]

    @property
    def vout(self) -> float:
        return self.output.volts

    @property
    def vcc(self) -> float:
        """The IC's own supply, which is VIN unless the board gives it another."""
        return float(self.schematic.supply.get("vcc", self.vin))

    def luminance(self) -> float:
        """1.0 is every string at its rated current all the time."""
        return self.leds.total_current() / len(self.leds.fitted) / self.leds.rated_amps

    def set_vin(self, volts: float) -> None:
        if not 0 <= volts <= 1000:
            raise ValueError(f"VIN must be 0 to 1000 V, not {volts}")
        self.vin = volts
        self.settle()

    def set_temperature(self, celsius: float) -> None:
        if not -273 < celsius < math.inf:
            raise ValueError(f"{celsius} degC is no temperature")
        self.temperature = celsius
        self.settle()

    def cause(self, name: str, *args: float) -> None:
        if name not in self.causes:
            raise ValueError(f"unknown cause {name!r}: choose from {', '.join(self.causes)}")
        cause = self.causes[name]
        if not cause.required <= len(args) <= len(cause.arguments):
            raise ValueError(f"usage: {cause.usage}")
        cause.apply(*args)
        self.trace.tell("cause", name, args)
        self.settle()

    def heal(self) -> None:
        """Take every cause away. What the IC has latched stays latched."""
        self.trace.tell("cause", "heal", ())
        self.vin = self.schematic.supply["vin"]
        self.temperature = AMBIENT
        self.output.shorted = False
        for line in self.lines.values():
            line.heal()
        for bus in self.buses.values():
            bus.heal()
        self.chip.heal()
        self.leds.heal()

    def show(self) -> list[str]:
        words = {True: "high", False: "low", None: "floating"}
        levels = "".join(f", {role.upper()} {words[self.level(role)]}" for role in self.lines)
        rows = [
            f"{self.schematic.part}: {self.chip.describe()}",
            f"VIN {self.vin:.1f} V, VOUT {self.vout:.1f} V{levels}, light {self.luminance():.2%}",
        ]
        for n, string in self.leds.fitted.items():
            rows.append(
                f"string {n}: {string.current * 1e3:7.3f} mA mean,"
                f" {string.peak_current * 1e3:5.1f} mA peak, pin {string.pin_voltage:4.1f} V"
                + (", open" if string.open else "")
                + (f", {string.shorted_leds} LEDs shorted" if string.shorted_leds else "")
                + (", grounded" if string.grounded else "")
            )
        return rows

    def settle(self) -> None:
        """Judge the whole circuit afresh, after any change, and book the next time to do so."""
        agenda, output = self.agenda, self.output
        if self.trace.analog:
            self.trace.tell("vout", "vout", self.vout)
        for _ in range(MOST_PASSES):
            agenda.due = math.inf
            output.begin(self.vin)
            self.chip.update()
            output.plan(self.leds.total_current() if output.falling else 0.0)
            if agenda.due > self.clock.now:
                break
        else:
            raise RuntimeError(f"the model of {self.schematic.part} does not settle")
        changed = self._record()
        self._book()
        # Last, because a watcher may drive a pin, which comes back here.
        for role in changed:
            for callback in self._watchers:
                callback(role)

    def _record(self) -> list[str]:
        if self.trace.analog:
            self.trace.record("vout", "vout", self.vout)
            for n, string in self.leds.fitted.items():
                self.trace.record("current", str(n), string.current)
        changed = []
        for role, line in self.lines.items():
            level = line.level()
            if self._levels.setdefault(role, level) != level:
                self._levels[role] = level
                self.trace.record("level", role, level)
                changed.append(role)
        for role, bus in self.buses.items():
            if self._levels.setdefault(role, True) == bus.stuck:
                self._levels[role] = not bus.stuck
                self.trace.tell("level", role, not bus.stuck)
                changed.append(role)
        return changed

    def _book(self) -> None:
        due, timer = self.agenda.due, self._timer
        if timer is not None and timer.action is not None:
            if timer.due == due:
                return
            timer.cancel()
        self._timer = self.clock.at(int(due), self.settle) if due < math.inf else None

    def _input(self, role: str) -> Input:
        if role not in self.inputs:
            if role not in self.schematic.pins:
                raise ValueError(f"this board has no {role!r} pin")
            self.inputs[role] = Input(self.clock)
        return self.inputs[role]
