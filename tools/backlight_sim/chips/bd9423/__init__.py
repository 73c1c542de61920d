"""BD9423EFV: a boost converter and six current sinks, set up over I2C or standalone."""

from collections.abc import Mapping
from typing import ClassVar

from ...analog import SPARE_AMPS
from ...causes import Cause, duration_ns, of_ic
from ..base import Chip
from .driver import FLAG_VCC, Driver
from .interface import SUPPLY_WAIT_NS
from .rules import RULES, Judge

# Shares of the soft start: no boost pulse under 0.8 V of 4 V (3.8.1); the arrival is assumed.
RAMP_BEGINS, RAMP_ENDS = 0.2, 0.75
OCP_SPARE_AMPS = SPARE_AMPS / 10  # assumed


class BD9423(Chip):
    """One IC, or a master and a slave, with what they share: converter, ADIM, FAIL, supplies."""

    RULES = RULES
    READINGS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "phase_slots": ("fixed", "packed"),
        "soft_start_trigger": ("edge", "level"),
    }
    FAULTS: ClassVar[Mapping[str, str]] = {
        "runaway": "break the feedback loop, so that VOUT climbs to OVP",
        "overcurrent": "run the inductor into its current limit (OCP)",
    }

    def build(self) -> None:
        self.driver = Driver(self, 1, "sda", "scl")  # the master, whose N pin switches
        self.drivers = [self.driver]
        if "sda2" in self.schematic.pins:
            self.drivers.append(Driver(self, 7, "sda2", "scl2"))
        self._fail = self.fail_line("fail")
        self._judge = Judge(self, self.drivers)
        self._adim_p = self.input("adim")
        self._adim = self.adim_filter(self.pick(6.6e3, 10e3, 15e3))
        self._boost_limit = 1 / (1 - self.pick(0.83, 0.89, 0.96))  # 3.5.6
        self._vcc_absent_at = self.clock.now - SUPPLY_WAIT_NS
        self._vcc_absent = False
        self.adim_volts = 0.0
        self.switching = False

    @property
    def registers(self) -> bytes:
        """The master's 00h to 08h, without a bus transfer."""
        return bytes(self.driver.registers.values)

    @property
    def detected(self) -> set[str]:
        """The protections whose condition the IC sees now, whether or not FAIL shows them."""
        on = [channel for driver in self.drivers for channel in driver.on]
        seen = {
            "led_open": any(channel.open.active for channel in on),
            "led_short": any(channel.short.active for channel in on),
            "uvlo": self.driver.uvlo,
            "ovp": any(driver.ovp for driver in self.drivers),
            "scp": any(driver.scp for driver in self.drivers),
            "ocp": self.switching and "overcurrent" in self.injected,
        }
        return {name for name, present in seen.items() if present}

    def update(self) -> None:
        if "adim" in self.schematic.pins:
            self.adim_volts = self._adim.follow(2.5 * self._adim_p.wave.duty)
        else:
            self.adim_volts = self.schematic.supply["adim"]
        vcc_settled = self._vcc_settled()
        for driver in self.drivers:
            driver.interface.update(vcc_settled)
            driver.update(self.adim_volts)
        self._fail.asserted = any(driver.failing for driver in self.drivers)
        self._convert()
        self._judge.update(self.adim_volts)

    def _vcc_settled(self) -> bool:
        absent = self.circuit.vcc < FLAG_VCC
        if absent or self._vcc_absent:
            self._vcc_absent_at = self.clock.now
        self._vcc_absent = absent
        left_ns = self._vcc_absent_at + SUPPLY_WAIT_NS - self.clock.now
        if left_ns > 0 and not absent:
            self.agenda.wake_in(left_ns)
        return left_ns <= 0

    def _convert(self) -> None:
        master = self.driver
        self.switching = False
        # 3.4: SUMPWM and the joined FB pins let either IC's channels ask for VOUT.
        asking = [driver for driver in self.drivers if driver.started and driver.on]
        if not asking or master.scp or master.registers.role == "slave":
            return
        driver = asking[0]
        progress, total_ns = driver.soft_start.progress, driver.soft_start_ns
        if progress < RAMP_BEGINS:
            self.agenda.wake_in(max(1, (RAMP_BEGINS - progress) * total_ns))
            return
        # Soft start ignores PWM (3.5.1); after it, the converter works while any channel is on.
        slots = len({channel.lag for each in asking for channel in each.on})
        duty = min(1.0, driver.pwm.wave.duty * slots) if driver.ready else 1.0
        if not duty:
            return
        target = min(master.ovp_vout, self.circuit.vin * self._boost_limit)
        if "runaway" not in self.injected:
            target = min(target, max(each.wanted_vout() for each in asking))
        amps = OCP_SPARE_AMPS if "overcurrent" in self.injected else SPARE_AMPS
        self.output.regulate(target, duty, (RAMP_ENDS - progress) * total_ns, amps)
        self.switching = not master.ovp

    def causes(self) -> list[Cause]:
        def dip(seconds: float = 1e-3, ic: int | None = None) -> None:
            for driver in of_ic(self.drivers, ic):
                driver.interface.dip(duration_ns(seconds))

        causes = super().causes()
        if self.driver.interface.wired:
            text = "drop DVDD for a moment, which resets the registers"
            causes.append(Cause("dvdd_dip [WIDTH]", text, dip, ("s",)).per_ic(len(self.drivers)))
        return causes

    def heal(self) -> None:
        super().heal()
        for driver in self.drivers:
            driver.interface.heal()

    def describe(self) -> str:
        drivers = self.drivers
        if not self.driver.stb.active:
            return "standby"
        if any(driver.started for driver in drivers):
            words = ["running" if any(driver.ready for driver in drivers) else "soft start"]
        else:
            words = ["waiting for PWM" if any(driver.on for driver in drivers) else "stopped"]
        if self.detected:
            words.append("sees " + ", ".join(sorted(self.detected)))
        if latched := [str(number) for driver in drivers for number in driver.latched]:
            words.append("latched off " + ", ".join(latched))
        return "; ".join(words)


CHIP = BD9423
