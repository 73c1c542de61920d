"""What the MCU must not do to a BD9423. The rules of the bus are judged in interface.py."""

from collections.abc import Sequence

from ...clock import MS
from ...referee import Rule
from ...timing import Countdown
from ..base import Chip
from .driver import Driver

RULES = (
    Rule("i2c_after_dvdd", "3.8.1", "I2C follows DVDD by 1 ms or more"),
    Rule("stb_after_dvdd", "3.8.1", "on an I2C board STB is high only while DVDD is on"),
    Rule("configure_before_stb", "1.13", "class (A) registers are written before STB rises"),
    Rule("master_slave", "1.13, 3.4", "a pair has MSTSLVSEL on both and MSTSLVSFT on the slave"),
    Rule("class_a_with_stb", "1.13", "class (A) settings change only while STB is low"),
    Rule("register_range", "1.13", "only registers 00h to 08h may be used"),
    Rule("soft_off_undefined", "1.13", "SFTOFFT=11 has no meaning"),
    Rule("scl_rate", "1.10", "SCL runs at 400 kHz or less"),
    Rule("switching_frequency", "1.10", "the converter switches at 50 to 1250 kHz"),
    Rule("pwm_frequency", "1.10, 1.14", "PWM is 100 Hz to 25 kHz, or to 20 kHz with phase shift"),
    Rule("pwm_low_time", "1.10", "a PWM low pulse lasts 157 ns or more"),
    Rule("adim_p_duty", "2.1 pin 36", "ADIM_P needs a duty of 8 % or more"),
    Rule("adim_p_frequency", "1.10", "ADIM_P runs at 20 kHz or less"),
    Rule("adim_range", "1.10", "ADIM lies between 0.2 and 2.5 V while the LEDs are lit"),
    Rule("led_current_limit", "1.6", "a channel carries 400 mA at most"),
    Rule("led_current_rating", "3.5.2", "the current is set at most 10 % over leds.current"),
    Rule("fail_rst_with_dvdd", "2.1 pin 24", "FAIL_RST stays low while DVDD is present"),
    Rule("protection_masked", "1.13, 3.5.7", "OVP and SCP stay unmasked while the IC runs"),
    Rule("one_shot_ignored", "2.1 pin 9", "in one-shot mode the MCU stops PWM within 50 ms"),
)


class Judge:
    """The rules about lasting states. Of a master and a slave, the worse one counts."""

    def __init__(self, chip: Chip, drivers: Sequence[Driver]) -> None:
        self._chip = chip
        self._drivers = drivers
        self._ignored = Countdown(chip.agenda)
        self._stb, self._pwm = chip.input("en"), chip.input("pwm")
        self._fail_rst = chip.input("fail_rst")
        self._adim_p = chip.input("adim") if "adim" in chip.schematic.pins else None

    def update(self, adim_volts: float) -> None:
        drivers, referee = self._drivers, self._chip.referee
        stb, wave = self._stb.active, self._pwm.wave
        dvdd = any(driver.interface.powered for driver in drivers)
        dimming = stb and self._pwm.active
        blamed = [driver for driver in drivers if stb and not driver.interface.excused()]

        master = drivers[0]
        hz = 2e10 / self._chip.schematic.parts["r_rt"] * master.registers.frequency_factor
        referee.within("switching_frequency", master in blamed, hz / 1e3, 50, 1250, "kHz")
        fastest = 20e3 if any(driver.registers.phases > 1 for driver in drivers) else 25e3
        referee.frequency("pwm_frequency", dvdd and stb, wave, 100, fastest)
        referee.low_time("pwm_low_time", dvdd and stb, wave, 157)
        if self._adim_p is not None:
            adim_p = self._adim_p.wave
            referee.within("adim_p_duty", dimming, adim_p.duty * 100, 8, 100, "%")
            referee.frequency("adim_p_frequency", stb, adim_p, 0, 20e3)

        lit = [driver for driver in drivers if dimming and driver.lit]
        referee.within("adim_range", bool(lit), adim_volts, 0.2, 2.5, "V")
        milliamps = max([driver.amps * 1e3 for driver in lit if driver in blamed], default=0.0)
        rating = 1.1e3 * self._chip.leds.rated_amps
        referee.within("led_current_limit", True, milliamps, 0, 400, "mA")
        referee.within("led_current_rating", True, milliamps, 0, rating, "mA")

        referee.forbid("fail_rst_with_dvdd", dvdd and self._fail_rst.active, "FAIL_RST is high")
        masked = any(each.registers.ovp_masked or each.registers.scp_masked for each in drivers)
        referee.forbid("protection_masked", stb and masked, "OVPMSK or SCPMSK is set")
        heard = not self._chip.circuit.lines["fail"].cut
        flagged = heard and any(driver.flag.active for driver in drivers)
        ignored = self._ignored.run(dimming and flagged, 50 * MS)
        referee.forbid("one_shot_ignored", ignored, "PWM runs on with a fault flagged")
