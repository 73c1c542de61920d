"""The BD82A26's current sinks: dimming, and what their pins say about the strings."""

from ...clock import MS, US
from ...timing import Countdown
from ..base import Chip

SINK_OHMS = 4.0  # assumed: in regulation at every LED control voltage of section 2.1
SHORT_PULSE_NS = 20 * US  # block 18.8
PHASE_DELAY_NS = 10 * US  # 1.3


class Sinks:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        straps, r_iset = chip.schematic.chip, chip.schematic.parts["r_iset"]
        bundle = straps.get("bundle", 1)
        dimsel = straps.get("dimsel", "off")
        self.switch_over: float = 0.0 if dimsel == "off" else dimsel
        self.phase_delay = bool(straps.get("phase_delay"))
        self._pwm = chip.input("pwm")
        self._full_amps = bundle * 2500 / r_iset  # 1.1
        self._control_volts = max(0.5, 15e3 / r_iset) * chip.pick(0.82, 1, 1.18)  # 2.1
        self._low_volts = chip.pick(0.2, 0.3, 0.4)
        level = straps.get("short_detect", 4.5)
        grounded_sht = level <= 4.5
        self._short_volts = (
            chip.pick(4.2, 4.5, 4.8) if grounded_sht else level * chip.pick(0.9, 1, 1.1)
        )
        self._short_ns = chip.pick(10.5, 13.1, 15.7) * MS
        self._strings = chip.leds.fitted
        for string in self._strings.values():
            string.sink_ohms = SINK_OHMS / bundle
        self._timers = {n: Countdown(chip.agenda) for n in self._strings}
        self.latched: dict[int, str] = {}  # string to the protection that stopped it
        self._on: list[int] = []
        self._duty = 0.0

    def drive(self, running: bool) -> None:
        """Under the switch-over point, a lower current flows for longer (1.2.2)."""
        duty, amps = self._pwm.wave.duty, self._full_amps
        if self.switch_over:
            share = max(duty, self.switch_over)
            duty, amps = duty / share, amps * share
        self._duty = duty if running else 0.0
        self._on = [n for n in self._strings if running and n not in self.latched]
        for n, string in self._strings.items():
            string.sink(amps, duty if n in self._on else 0.0)

    def converter_duty(self, added_ns: float) -> float:
        """The share of time for which any sink is on, with the additional pulses of 2.9."""
        if not 0 < self._duty < 1:
            return self._duty
        if self.phase_delay:
            added_ns += PHASE_DELAY_NS * (max(self._strings) - min(self._strings))
        return min(1.0, self._duty + added_ns / self._pwm.wave.period_ns)

    def wanted_vout(self) -> float:
        return max((self._strings[n].vout_for(self._control_volts) for n in self._on), default=0.0)

    def stuck_low(self) -> bool:
        """For SCP. The pin of a whole string recovers between pulses, which resets the count."""
        return any(
            string.open or string.grounded or (self._duty == 1 and self._low(n))
            for n, string in self._strings.items()
            if n in self._on
        )

    def protect(self, ovp: bool) -> None:
        """Blocks 18.7 and 18.8."""
        duty = self._duty
        wide = duty == 1 or duty * self._pwm.wave.period_ns >= SHORT_PULSE_NS
        regulating = 1.1 * self._control_volts  # note 3 of the protection table
        witness = any(not self._strings[n].pin_above(regulating) for n in self._on)
        for n, string in self._strings.items():
            on = duty > 0 and n in self._on
            high = on and wide and witness and string.pin_above(self._short_volts)
            if self._timers[n].run(high, self._short_ns, duty):
                self._latch(n, "led_short")
            elif on and ovp and self._low(n):
                self._latch(n, "led_open")

    def _low(self, n: int) -> bool:
        return not self._strings[n].pin_above(self._low_volts)

    def _latch(self, n: int, cause: str) -> None:
        self.latched[n] = cause
        self._chip.agenda.again()
