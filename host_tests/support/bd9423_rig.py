"""A simulated BD9423 board with the test in the MCU's place."""

from backlight_sim.circuit import Circuit
from backlight_sim.clock import MS, US, Clock
from backlight_sim.schematic import Schematic
from backlight_sim.wave import HIGH, LOW, Wave

ALL = [1, 2, 3, 4, 5, 6]
PINS = {"en": 6, "pwm": 2, "adim": 10, "fail": 7, "sda": 4, "scl": 5}
PAIR = {"pins": PINS | {"sda2": 18, "scl2": 19}, "leds": {"strings": list(range(1, 13))}}
PARTS = {
    "r_rt": 100e3,  # 200 kHz: a clock lasts 5 us
    "r_s": 2.0,  # 100 mA from ADIM = 1 V
    "c_ss": 100e-9,  # 133 ms
    "c_cp": 100e-9,  # 100 ms
    "r_ovp_top": 290e3,
    "r_ovp_bottom": 10e3,
}
# OVP at 67.5 V, short at 9 V, LED_LV 0.8 V: VOUT is 18 x 3.2 V + 0.8 V = 58.4 V.
SETTINGS = {0x04: 0xA9, 0x08: 0x05}


class Rig(Circuit):
    def __init__(self, mode="latch", pins=PINS, parts=None, supply=None, leds=None, **options):
        schematic = Schematic(
            "BD9423EFV",
            pins,
            PARTS | (parts or {}),
            {"vin": 24.0} | (supply or {}),
            {"strings": ALL, "series": 18, "vf": 3.2, "current": 0.1} | (leds or {}),
            {"fail_mode": mode},
        )
        super().__init__(schematic, Clock(), **options)

    def wait(self, ms=0, us=0):
        self.clock.advance(round(ms * MS + us * US))

    def write(self, register, *values, hz=400_000, bus="sda"):
        self.bus(bus).write(0x46, bytes([register, *values]), hz)

    def read(self, register, count=1):
        self.write(register)
        return self.bus("sda").read(0x46, count, 400_000)

    def pulse(self, role, duty, hz):
        self.drive(role, Wave.of(1e9 / hz, duty * 1e9 / hz))

    def pwm(self, duty, hz=200):
        self.pulse("pwm", duty, hz)

    def enable(self, registers=None, slave=None):
        """Everything that comes before the first PWM pulse. `slave`: where that IC differs."""
        if "adim" in self.schematic.pins:
            self.pulse("adim", 0.4, 20_000)
        for bus in self.buses:
            role = {0x05: 0x10 if bus == "sda" else 0x30} if len(self.buses) > 1 else {}
            own = slave if bus == "sda2" else None
            for register, value in (SETTINGS | role | (registers or {}) | (own or {})).items():
                self.write(register, value, bus=bus)
        self.wait(ms=60)
        self.drive("en", HIGH)
        return self

    def start(self, duty=0.5, registers=None, slave=None):
        self.enable(registers, slave).pwm(duty)
        self.wait(ms=200)
        return self

    def stop(self):
        self.drive("pwm", LOW)
        self.drive("en", LOW)

    @property
    def failing(self):
        return self.level("fail") is False

    @property
    def broken(self):
        return [violation.rule for violation in self.referee.broken]
