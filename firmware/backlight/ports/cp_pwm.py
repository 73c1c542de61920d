"""`pwmio` in the hardware's own counts. It does not tell them, so its arithmetic is redone here."""

import microcontroller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pwmio import PWMOut

    from .cp_base import BasePort

_MAX_TOP = 65534
_APB_HZ = 80_000_000


class Pwm:
    """A subclass says what its hardware makes of a frequency and of a duty."""

    def __init__(self, port: "BasePort", role: str, hz: int, min_hz: int, max_hz: int) -> None:
        nudge = hz // 1000 + 1
        for _ in range(64):
            self.steps, cycles, clock = self._timing(hz)
            if min_hz * cycles <= clock <= max_hz * cycles:
                break
            hz += nudge if clock < min_hz * cycles else -nudge
        else:
            raise ValueError(f"GPIO{port.config.PINS[role]} cannot make {min_hz} to {max_hz} Hz")
        self.period_ns = cycles * 1_000_000_000 // clock
        self._port = port
        self._role = role
        self._hz = hz
        self._out: PWMOut | None = None
        self.stop()

    def _timing(self, hz: int) -> "tuple[int, int, int]":
        """The counts in a period, and the period as cycles of a clock of so many hertz."""
        raise NotImplementedError

    def _duty(self, counts: int) -> int:
        raise NotImplementedError

    def write(self, counts: int) -> None:
        if self._port.safe:
            return
        if not self._out:
            from pwmio import PWMOut  # Blinka refuses this import on some hosts

            # At 0, because the counter runs before the pin is joined to it.
            self._out = PWMOut(self._port.release(self._role), frequency=self._hz, duty_cycle=0)
            self._port.own(self._role, self._out)
        self._out.duty_cycle = self._duty(counts)

    def stop(self) -> None:
        # A duty of 0 would wait for the end of the period.
        self._out = None
        self._port.output(self._role).value(0)


class Rp2040Pwm(Pwm):
    def _timing(self, hz: int) -> "tuple[int, int, int]":
        clock = microcontroller.cpu.frequency
        if hz > clock >> 16:
            steps = min(clock // hz, _MAX_TOP + 1)
            return steps, steps, clock
        sixteenths, rest = divmod(clock >> 12, hz)
        sixteenths = min(sixteenths + (rest >= hz // 2), 4095)
        return _MAX_TOP + 1, sixteenths * (_MAX_TOP + 1), clock * 16

    def _duty(self, counts: int) -> int:
        top = self.steps - 1
        if counts > top:
            return 65535
        return counts if top == _MAX_TOP else (counts * _MAX_TOP + top // 2) // top


class EspPwm(Pwm):
    reaches_full = False  # the greatest duty still leaves one count low

    def _timing(self, hz: int) -> "tuple[int, int, int]":
        steps = 1 << 13
        while steps > _APB_HZ // hz:
            steps >>= 1
        clock = _APB_HZ * 256  # the divider has eight bits of fraction
        return steps, (clock + hz * steps // 2) // (hz * steps) * steps, clock

    def _duty(self, counts: int) -> int:
        return min(counts * (65536 // self.steps), 65535)
