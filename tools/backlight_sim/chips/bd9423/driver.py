"""One BD9423: six sinks, soft start and the protections. The converter is not in here."""

import math

from ...analog import Comparator
from ...leds import String
from ...pins import PulseFilter
from ...timing import Countdown, Stretch, charge_ns
from ..base import Chip
from .interface import Interface

SINK_OHMS = 4.7  # 2.1, pin 37: 0.47 V from LED to S at 100 mA
DETECT_CLOCKS, RELEASE_CLOCKS, RESET_CLOCKS = 4, 3, 1024  # 3.2.1, 3.8.4
# Assumed where the schematic is silent:
FLAG_VCC = 3.0  # below it the IC cannot pull FAIL low
UVLO_SHARE = 0.75  # of the nominal VIN, without a divider
LSP_PIN_VOLTS, LED_LV_PIN_VOLTS = 3.0, 1.0


class Channel:
    def __init__(self, chip: Chip, index: int, number: int) -> None:
        self.bit = 1 << index
        self.index = index
        self.number = number
        self.string: String = chip.leds.channel(number)
        self.string.sink_ohms = SINK_OHMS + chip.schematic.parts["r_s"]
        self.open = PulseFilter(chip.agenda, chip.input("pwm"))
        self.short = PulseFilter(chip.agenda, chip.input("pwm"))
        self.latched = False
        self.lag = 0.0  # share of the PWM period by which its pulse comes late


class Driver:
    def __init__(self, chip: Chip, first: int, sda: str, scl: str) -> None:
        self._chip = chip
        self.interface = Interface(chip, sda, scl)
        self.registers = self.interface.registers
        self.channels = [Channel(chip, index, first + index) for index in range(6)]
        self.stb, self.pwm = chip.input("en"), chip.input("pwm")
        self.fail_rst = chip.input("fail_rst")
        self.failing = False  # whether it pulls FAIL low
        self.one_shot = chip.schematic.chip.get("fail_mode") == "one-shot"
        self._vcc_good, self._vin_good = Comparator(), Comparator()
        self._ovp = Comparator()
        self.soft_start, self._cp = Countdown(chip.agenda), Countdown(chip.agenda)
        self._flag_delay = Countdown(chip.agenda)
        self.flag = Stretch(chip.agenda)  # FAIL's one-shot pulse for open, short and SCP
        self._rises_at_rest = 0
        self.on: list[Channel] = []  # the channels that follow PWM
        self.amps = 0.0
        self.uvlo = self.running = self.started = self.ready = False
        self.scp = self._scp_latched = False
        self._take_limits()

    def _take_limits(self) -> None:
        """Section 1.8 at the chosen corner."""
        chip, parts = self._chip, self._chip.schematic.parts
        pick, rate = chip.pick, chip.pick_rate
        self._clock_ns = parts["r_rt"] / 20 / rate(0.95, 1, 1.05)  # 3.5.5
        self._ss_ns = charge_ns(parts["c_ss"], pick(3.8, 4, 4.2), rate(2.25e-6, 3e-6, 3.75e-6))
        self._cp_ns = charge_ns(parts["c_cp"], pick(2.91, 3, 3.09), rate(2.7e-6, 3e-6, 3.3e-6))
        vcc = pick(7, 7.5, 8)
        self._vcc_levels = vcc, vcc - pick(0.15, 0.3, 0.6)
        if "r_uvlo_top" in parts:
            ratio = chip.divider("uvlo")
        else:
            ratio = UVLO_SHARE * chip.schematic.supply["vin"] / 2.3
        release = pick(2.4, 2.5, 2.6)
        self._vin_levels = ratio * release, ratio * (release - pick(0.1, 0.2, 0.4))
        self._ovp_scale = chip.divider("ovp") * pick(0.97, 1, 1.03)
        self._ovp_hysteresis = chip.divider("ovp") * pick(0.01, 0.05, 0.1)
        self._scp_vout = chip.divider("ovp") * pick(0.12, 0.2, 0.28)
        self._open_volts = pick(0.12, 0.2, 0.28)
        self._short_scale = pick(4.75, 5, 5.25)
        self._witness_volts = pick(2.85, 3, 3.15)

    @property
    def ovp(self) -> bool:
        return self._ovp.high

    @property
    def ovp_vout(self) -> float:
        registers = self.registers
        return math.inf if registers.ovp_masked else registers.ovp_volts * self._ovp_scale

    @property
    def soft_start_ns(self) -> float:
        return self._ss_ns * self.registers.ss_factor

    @property
    def latched(self) -> list[int]:
        """The channels that the IC has stopped."""
        return [channel.number for channel in self.channels if channel.latched]

    @property
    def lit(self) -> bool:
        return any(channel.string.peak_current > 0 for channel in self.on)

    def wanted_vout(self) -> float:
        """What the error amplifier asks for: LED_LV on the lowest pin."""
        supply = self._chip.schematic.supply
        led_lv = self.registers.led_lv_volts or supply.get("led_lv", LED_LV_PIN_VOLTS)
        return max([channel.string.vout_for(led_lv) for channel in self.on], default=0.0)

    def update(self, adim_volts: float) -> None:
        circuit, registers = self._chip.circuit, self.registers
        vcc_good = self._vcc_good.sense(circuit.vcc, *self._vcc_levels)
        self.uvlo = not (self._vin_good.sense(circuit.vin, *self._vin_levels) and vcc_good)
        # 2.1, pin 24: with DVDD, FAIL_RST also keeps the LEDs dark.
        held = self.fail_rst.active and self.interface.powered
        self.running = self.stb.active and not self.uvlo and not held
        protecting = self.running and not (registers.fail_reset or self.fail_rst.active)
        if not protecting:
            self._reset_protection()
        self._drive_sinks(adim_volts)
        self._run_soft_start()
        level = self.ovp_vout if self.running else math.inf
        self._ovp.sense(self._chip.output, level, level - self._ovp_hysteresis)
        if protecting:
            self._protect()
        flagged = self.flag.active or self.ovp if self.one_shot else bool(self.latched)
        self.failing = self.stb.active and circuit.vcc >= FLAG_VCC and (self.uvlo or flagged)

    def _reset_protection(self) -> None:
        self.scp = self._scp_latched = False
        self._cp.reset()
        self._flag_delay.reset()
        self.flag.reset()
        for channel in self.channels:
            channel.latched = False
            channel.open.reset()
            channel.short.reset()

    def _drive_sinks(self, adim_volts: float) -> None:
        registers, duty = self.registers, self.pwm.wave.duty
        self.amps = adim_volts * registers.gain / self._chip.schematic.parts["r_s"]
        packed = self._chip.readings["phase_slots"] == "packed"
        self.on = []
        slot = 0
        for channel in self.channels:
            # 3.1.3: a standalone board ties its unused channels off.
            wired = channel.string.fitted or self.interface.wired
            used = wired and not registers.disabled & channel.bit
            channel.lag = (slot if packed else channel.index) % registers.phases / registers.phases
            slot += used
            if used and self.running and not channel.latched:
                self.on.append(channel)
                channel.string.sink(self.amps, duty)
            else:
                channel.string.sink(0.0, 0.0)
                channel.open.reset()
                channel.short.reset()

    def _run_soft_start(self) -> None:
        pwm = self.pwm
        if not self.running or (not self.on and self.latched):
            self.started = False
            self._rises_at_rest = -1
        elif not self.started:
            if self._rises_at_rest < 0:
                self._rises_at_rest = pwm.rises
            on_level = self._chip.readings["soft_start_trigger"] == "level" and pwm.high
            self.started = on_level or pwm.rises > self._rises_at_rest
            if not self.started:
                self._chip.agenda.wake_in(pwm.until_rise())
        self.ready = self.soft_start.run(self.started, self.soft_start_ns)

    def _protect(self) -> None:
        registers = self.registers
        clock_ns = self._clock_ns / registers.frequency_factor
        cp_ns = self._cp_ns * registers.cp_factor
        self.scp = not registers.scp_masked and not self._chip.output.above(self._scp_vout)
        faulty = self._judge_channels(clock_ns) if self.ready else []
        if self.one_shot:
            seen = self._flag_delay.run(self.scp or bool(faulty), RELEASE_CLOCKS * clock_ns)
            self.flag.run(seen, cp_ns + (RELEASE_CLOCKS + RESET_CLOCKS) * clock_ns)
        elif self._cp.run((self.scp and not self._scp_latched) or bool(faulty), cp_ns):
            self._scp_latched |= self.scp
            for channel in self.channels if self.scp else faulty:
                channel.latched = True
            self._cp.reset()
            self._chip.agenda.again()

    def _judge_channels(self, clock_ns: float) -> list[Channel]:
        registers = self.registers
        detect_ns, release_ns = DETECT_CLOCKS * clock_ns, RELEASE_CLOCKS * clock_ns
        lsp = registers.lsp_volts or self._chip.schematic.supply.get("lsp", LSP_PIN_VOLTS)
        for channel in self.on:
            string = channel.string
            if registers.open_masks & channel.bit:
                channel.open.reset()
            else:
                low = not string.pin_above(self._open_volts)
                channel.open.run(low, detect_ns, release_ns, channel.lag)
            if registers.short_masks & channel.bit:
                channel.short.reset()
            else:
                high = string.pin_above(lsp * self._short_scale)
                seen = high and self._witnessed(channel, detect_ns)
                channel.short.run(seen, detect_ns, release_ns, channel.lag)
        return [channel for channel in self.on if channel.open.active or channel.short.active]

    def _witnessed(self, suspect: Channel, width_ns: float) -> bool:
        """3.8.5: another channel is on at the same time, with its pin at 3 V or less."""
        for other in self.on:
            if other is not suspect and not other.string.pin_above(self._witness_volts):
                apart = abs(other.lag - suspect.lag)
                overlap_ns = self.pwm.pulse_ns - min(apart, 1 - apart) * self.pwm.wave.period_ns
                # With no pulse to judge by, an earlier verdict is not withdrawn.
                if overlap_ns >= width_ns or self.pwm.pulse_ns < width_ns:
                    return True
        return False
