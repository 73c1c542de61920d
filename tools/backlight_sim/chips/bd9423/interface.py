"""The part of a BD9423 that lives on DVDD: the I2C target, and the rules for using it."""

from ...bus import I2cBus
from ...clock import MS
from ...wave import HIGH
from ..base import Chip
from .registers import ADDRESS, CLASS_A, COUNT, SFTONOFF, Registers

SUPPLY_WAIT_NS = MS  # 3.8.1, t1 and t2
DIP_GRACE_NS = 500 * MS  # the time that the MCU gets to notice lost registers


class Interface:
    def __init__(self, chip: Chip, sda: str, scl: str) -> None:
        self._chip = chip
        self._clock = chip.clock
        self._referee = chip.referee
        self._stb = chip.input("en")
        self.registers = Registers(chip.agenda, chip.input("pwm"))
        pins = chip.schematic.pins
        self.wired = sda in pins  # if not, DVDD is grounded and the IC runs standalone
        self._role = {"sda": "master", "sda2": "slave"}[sda] if "sda2" in pins else None
        self._enable = chip.input("dvdd_en") if "dvdd_en" in pins else None
        self._switched_on = self.powered = self.wired and self._enable is None
        self._starved = False  # switched on, but with no VCC behind the switch
        self._ready_at = self._dip_ends = self._excused_until = 0
        self._pointer = 0
        self._configured = self._stb_was_high = False
        if self.wired:
            chip.input(sda, HIGH)
            chip.input(scl, HIGH)
            chip.circuit.buses[sda] = I2cBus(sda, self, chip.circuit.trace)

    def dip(self, width_ns: int) -> None:
        self._dip_ends = self._clock.now + width_ns
        self._excused_until = self._dip_ends + DIP_GRACE_NS

    def heal(self) -> None:
        if self._dip_ends > self._clock.now:
            self.dip(0)

    def excused(self) -> bool:
        """Whether a loss of DVDD, and not the MCU, answers for what the registers hold."""
        left_ns = self._excused_until - self._clock.now
        if left_ns > 0:
            self._chip.agenda.wake_in(left_ns)
        return left_ns > 0

    def update(self, vcc_settled: bool) -> None:
        """A DVDD that the MCU switches is fed from VCC, and is absent until that has settled."""
        now, stb = self._clock.now, self._stb.active
        if self._enable is not None and self._enable.active != self._switched_on:
            self._switched_on = self._enable.active
            self._ready_at = now + SUPPLY_WAIT_NS
        starved = self._enable is not None and self._switched_on and not vcc_settled
        if starved or self._starved:
            self._excused_until = max(self._excused_until, now + DIP_GRACE_NS)
        self._starved = starved
        wrong = self.wired and stb and not self._switched_on
        self._referee.forbid("stb_after_dvdd", wrong, "STB is high with DVDD off", who=self)
        if now < self._dip_ends:
            self._chip.agenda.wake_in(self._dip_ends - now)
        powered = self._switched_on and not starved and now >= self._dip_ends
        if self.powered and not powered:
            self.registers.reset()
            self._pointer = 0
            self._configured = False
        self.powered = powered
        if stb and not self._stb_was_high and powered:
            self._judge_start()
        self._stb_was_high = stb
        self.registers.update()

    def _judge_start(self) -> None:
        role = self.registers.role
        if not self._configured:
            self._referee.report("configure_before_stb", "STB rose on default registers")
        elif self._role and role != self._role:
            self._referee.report("master_slave", f"the {self._role} is set as {role or 'neither'}")

    def answers(self, address: int, hz: float) -> bool:
        if hz > 400e3:
            self._referee.report("scl_rate", f"{hz:.0f} Hz")
        if self.powered and self._clock.now < self._ready_at:
            self._referee.report("i2c_after_dvdd", "a transfer came too early")
        return self.powered and address == ADDRESS

    def write(self, data: bytes) -> None:
        if data:
            self._pointer = data[0]
        for value in data[1:]:
            if self._in_range("write to"):
                self._store(self._pointer, value)
            self._pointer += 1
        self._chip.circuit.settle()

    def read(self, count: int) -> bytes:
        data = bytearray()
        for _ in range(count):
            valid = self._in_range("read of")
            data.append(self.registers.values[self._pointer] if valid else 0xFF)
            self._pointer += 1
        return bytes(data)

    def _in_range(self, access: str) -> bool:
        if self._pointer >= COUNT:
            self._referee.report("register_range", f"{access} {self._pointer:02X}h")
        return self._pointer < COUNT

    def _store(self, register: int, value: int) -> None:
        detail = f"{value:02X}h written to {register:02X}h"
        if self._stb.active and (self.registers.values[register] ^ value) & CLASS_A[register]:
            self._referee.report("class_a_with_stb", detail)
        if register == SFTONOFF and value & 0x03 == 0x03:
            self._referee.report("soft_off_undefined", detail)
        self._configured |= bool(CLASS_A[register])
        self.registers.store(register, value)
