"""What the MCU must not do to a BD9423. The rules of the bus are judged in interface.py."""

from ...clock import MS
from ...referee import Rule
from ...timing import Countdown
from ..base import Chip
from .driver import Driver

RULES = (
    Rule("dvdd_after_vcc", "3.8.1", "DVDD follows VCC by 1 ms or more"),
    Rule("i2c_after_dvdd", "3.8.1", "I2C follows DVDD by 1 ms or more"),
    Rule("stb_after_dvdd", "3.8.1", "on an I2C board STB is high only while DVDD is on"),
    Rule("configure_before_stb", "1.13", "class (A) registers are written before STB rises"),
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
    """The rules about lasting states, for one IC."""

    def __init__(self, chip: Chip, driver: Driver) -> None:
        self._chip = chip
        self._driver = driver
        self._ignored = Countdown(chip.agenda)
        self._adim_p = chip.input("adim") if "adim" in chip.schematic.pins else None

    def update(self, adim_volts: float) -> None:
        driver, referee = self._driver, self._chip.referee
        registers, wave = driver.registers, driver.pwm.wave
        dvdd, stb = driver.interface.powered, driver.stb.active
        dimming = stb and driver.pwm.active

        hz = 2e10 / self._chip.schematic.parts["r_rt"] * registers.frequency_factor
        blamed = stb and not driver.interface.excused()
        referee.within("switching_frequency", blamed, hz / 1e3, 50, 1250, "kHz")
        fastest = 20e3 if registers.phases > 1 else 25e3
        referee.frequency("pwm_frequency", dvdd and stb, wave, 100, fastest)
        referee.low_time("pwm_low_time", dvdd and stb, wave, 157)
        if self._adim_p is not None:
            adim_p = self._adim_p.wave
            referee.within("adim_p_duty", dimming, adim_p.duty * 100, 8, 100, "%")
            referee.frequency("adim_p_frequency", stb, adim_p, 0, 20e3)

        lit = dimming and any(channel.string.peak_current > 0 for channel in driver.on)
        referee.within("adim_range", lit, adim_volts, 0.2, 2.5, "V")
        milliamps = driver.amps * 1e3
        rating = 1.1e3 * self._chip.leds.rated_amps
        referee.within("led_current_limit", lit and blamed, milliamps, 0, 400, "mA")
        referee.within("led_current_rating", lit and blamed, milliamps, 0, rating, "mA")

        referee.forbid("fail_rst_with_dvdd", dvdd and driver.fail_rst.active, "FAIL_RST is high")
        masked = registers.ovp_masked or registers.scp_masked
        referee.forbid("protection_masked", stb and masked, "OVPMSK or SCPMSK is set")
        ignored = self._ignored.run(dimming and driver.flag.active, 50 * MS)
        referee.forbid("one_shot_ignored", ignored, "PWM runs on with a fault flagged")
