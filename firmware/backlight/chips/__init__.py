"""One module per IC: its limits, its protection table, and how it starts and stops."""

from ..current import Current
from ..dimmer import Dimmer
from ..lines import Lines
from ..protection import DARK, FAIL, NO_LINE, REGISTER_LOSS, FaultError, causes_of, fitting
from ..pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._types import Port, Report, Steps
    from ..diagnosis import Prober
    from ..protection import Protection


class Chip:
    """What the ICs share. A subclass states its limits and fills in the sequences."""

    MIN_HZ = 100
    MAX_HZ = 25_000
    MIN_HIGH_NS = 0
    MIN_LOW_NS = 0
    STEP_NS = 0
    ADIM_MAX_HZ = 1_000_000
    LINES: "tuple[tuple[int, str], ...]" = ((FAIL, "fail"),)  # bit, pin
    ACTIVE = 0  # the level that a flag has at the MCU
    BLANKED = NO_LINE  # lines that mean nothing until `blank_ms`

    protections: "tuple[Protection, ...]" = ()
    watch_ms = 30  # how long a flag is watched before the verdict
    # From the first PWM pulse:
    earliest_ms = 0  # until a timed protection could act
    settle_ms = 0  # until the IC has surely started
    blank_ms = 0

    stop_level = 0  # where the fade ends before EN falls
    answerable: "tuple[str, ...]" = ()  # the causes that diagnosis can settle on this board

    def __init__(self, port: "Port") -> None:
        self._port = port
        self.config = config = port.config
        self.strings = config.STRINGS
        self.standing_by = True
        self._en = port.output("en")
        self._cut_at = port.ticks_ms()
        high_ns = max(self.MIN_HIGH_NS, config.MIN_PULSE_NS)
        pwm = port.pwm("pwm", config.PWM_HZ, self.MIN_HZ, self.MAX_HZ, high_ns)
        current = None
        if "adim" in config.PINS:
            adim = port.pwm("adim", config.ADIM_HZ, config.ADIM_HZ // 2, self.ADIM_MAX_HZ)
            current = Current(port, adim)
        self.pulses = Pulses(pwm, high_ns, self.MIN_LOW_NS, self.STEP_NS)
        self.dimmer = Dimmer(port, self.pulses, current)
        self.keeps_running = bool(config.KEEP_RUNNING)
        self.grown_ms = 0  # the last of the times above
        self.period_ms = pwm.period_ns // 1_000_000 + 1
        self.filter_ms = config.FILTER_US // 1000
        self.rest_ms = self.period_ms  # the least time with EN low
        wired = [line for line in self.LINES if line[1] in config.PINS]
        self.lines = Lines([(bit, port.fail_line(role, self.ACTIVE)) for bit, role in wired])

    def blind(self, standing: int) -> list[str]:
        """The causes that would raise a flag, but that could not be told now."""
        unseen = self._undetected()
        free = self.lines.wired & ~standing
        rows = [row for row in self.protections if row.lines]
        return causes_of(row for row in rows if row.cause in unseen or not row.lines & free)

    def _undetected(self) -> "tuple[str, ...]":
        """What the IC itself cannot detect at the present pulse."""
        return ()

    def restarts_by_itself(self) -> bool:
        """After a flag that has cleared."""
        return True

    def unlatch(self) -> bool:
        """Bring latched strings back without a restart, if the IC can."""
        return False

    def stand_by(self) -> "Steps":
        """At boot."""
        yield 0

    def audit(self) -> bool:
        """Whether the IC has lost its settings. Raises FaultError."""
        return False

    def repair(self) -> bool:
        """With EN low, put the settings right if the bus allows. True if they had been lost."""
        return False

    def restore(self) -> None:
        """With EN low, undo what a diagnosis has set."""

    def configured(self) -> bool:
        return True

    def prober(self, level: "Callable[[], int]") -> "Prober":
        """Only where something is `answerable`."""
        raise NotImplementedError

    def enable(self) -> "Steps":
        """From standby to ready for PWM. Raises FaultError."""
        yield from self.prepare()
        if self.audit():
            raise FaultError(REGISTER_LOSS)
        self.raise_enable()
        yield from self._after_enable()

    def prepare(self) -> "Steps":
        """All that comes before EN."""
        rested_ms = self._port.since_ms(self._cut_at)
        yield self.rest_ms - rested_ms if 0 <= rested_ms < self.rest_ms else 0
        self.standing_by = False
        self.dimmer.prepare()
        yield from self._before_enable()
        if "adim" in self.config.PINS:
            yield self.config.ADIM_SETTLE_MS
        self.grown_ms = max(self.earliest_ms, self.settle_ms, self.blank_ms)

    def raise_enable(self) -> None:
        self.lines.poll()  # a line that has been low since boot never had an edge to time from
        self.lines.forget()
        self._en.value(1)

    def _before_enable(self) -> "Steps":
        yield 0

    def _after_enable(self) -> "Steps":
        yield 0

    def _require_released(self) -> None:
        """No line may be low now, whatever it did while the IC woke."""
        self.lines.poll()
        self.lines.forget()
        if self.lines.low & ~self.BLANKED:
            seen = self.lines.observed(self.lines.low, DARK)
            raise FaultError(*causes_of(fitting(self.protections, seen)))

    def disable(self) -> "Steps":
        """The orderly way to standby."""
        self.cut()
        yield 0

    def pause(self) -> None:
        """EN and PWM low, with the rest left ready."""
        self._en.value(0)
        self.lines.cut_enable(False)
        self.pulses.stop()

    def cut(self) -> None:
        """EN low, then the dimming signals."""
        self.pause()
        self.dimmer.stop()
        self.standing_by = True
        self._cut_at = self._port.ticks_ms()

    def read_fields(self, name: "str | None") -> "Report":
        raise ValueError(f"no registers to reach: this {self.config.PART} is not on I2C")

    def write_field(self, name: str, text: str) -> None:
        self.read_fields(name)


def open_chip(port: "Port") -> Chip:
    module = __import__("backlight.chips." + port.config.CHIP, None, None, ("Driver",))
    chip: Chip = module.Driver(port)
    return chip
