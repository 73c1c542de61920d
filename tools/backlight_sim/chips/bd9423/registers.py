"""The BD9423's nine registers and what their codes mean (section 1.13)."""

from ...pins import Input
from ...timing import Agenda

ADDRESS = 0x46
COUNT = 9
SOFTRST, LEDDIS, LEDPHASE, ADIMGAIN, OVPSET, SFTONOFF, LOPMSK, LSPMSK, LEDLVSET = range(COUNT)
WRITABLE = (0x03, 0x3F, 0xFF, 0xFF, 0xFF, 0x3F, 0xFF, 0x3F, 0x3F)
CLASS_A = (0x00, 0x3F, 0xFF, 0xFF, 0xFF, 0x30, 0x00, 0x00, 0x3F)
TIME_FACTORS = (1, 2, 0.5, 0.25)
GAIN_THOUSANDTHS = (200, 194, 188, 181, 175, 169, 163, 156, 150, 144, 138, 131, 125, 119, 113, 106)


class Registers:
    """The bytes as they read back, and the settings as they are in force."""

    def __init__(self, agenda: Agenda, pwm: Input) -> None:
        self._agenda = agenda
        self._pwm = pwm
        self.reset()

    def reset(self) -> None:
        self.values = bytearray(COUNT)
        self.disabled = 0
        self.phases = 1
        self._rises_at_write = 0
        self._decode()

    def store(self, register: int, value: int) -> None:
        self.values[register] = value & WRITABLE[register]
        if register == LEDPHASE:
            self._rises_at_write = self._pwm.rises
        self._decode()

    def update(self) -> None:
        """Bring in the settings that wait for PWM: update timings (3) and (2)."""
        pwm = self._pwm
        if self.disabled != self.values[LEDDIS]:
            if pwm.high:
                self._agenda.wake_in(pwm.until_low())
            else:
                self.disabled = self.values[LEDDIS]
        if self.phases != self._next_phases:
            if pwm.rises > self._rises_at_write:
                self.phases = self._next_phases
            else:
                self._agenda.wake_in(pwm.until_rise())

    def _decode(self) -> None:
        values = self.values
        self.fail_reset = bool(values[SOFTRST] & 0x02)
        self._next_phases = min(max(values[LEDPHASE] & 0x07, 1), 6)
        fosc = values[LEDPHASE] >> 3
        self.frequency_factor = (fosc + 1) / 8 if fosc else 1.0
        self.cp_factor = TIME_FACTORS[values[ADIMGAIN] >> 6]
        self.ss_factor = TIME_FACTORS[values[ADIMGAIN] >> 4 & 0x03]
        self.gain = GAIN_THOUSANDTHS[values[ADIMGAIN] & 0x0F] / 1000
        ovp, lsp = divmod(values[OVPSET], 16)
        self.ovp_volts = 0.75 + 0.15 * ovp if ovp else 3.0
        self.lsp_volts = 0.2 * max(lsp, 4) if lsp else None  # None: the pin decides
        # Without MSTSLVSEL the CS pin decides.
        self.role = {0x10: "master", 0x30: "slave"}.get(values[SFTONOFF] & 0x30)
        self.scp_masked = bool(values[LOPMSK] & 0x80)
        self.ovp_masked = bool(values[LOPMSK] & 0x40)
        self.open_masks = values[LOPMSK] & 0x3F
        self.short_masks = values[LSPMSK]
        level = values[LEDLVSET] & 0x0F
        self.led_lv_volts = 1.05 - 0.05 * level if level else None
