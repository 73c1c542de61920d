"""Joins GPIO numbers to the circuit's roles."""

from collections.abc import Callable

from ..circuit import Circuit
from ..wave import Wave
from .uart import Uart


class Wiring:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.roles = {gpio: role for role, gpio in circuit.schematic.pins.items()}
        self.uart = Uart(circuit.clock)
        self.on_edge: dict[int, Callable[[bool], None]] = {}
        self.samplers: dict[int, list[Callable[[int], None]]] = {}  # hardware that reads a pin
        self._outputs: dict[int, Wave | None] = {}
        self._pulled_up: set[int] = set()
        self._levels: dict[int, bool] = {}
        circuit.watch(self._line_changed)

    def drive(self, gpio: int, wave: Wave | None) -> None:
        """None releases the pin. A pulse train that is already there keeps its phase."""
        if wave == self._outputs.get(gpio):
            return
        self._outputs[gpio] = wave
        role = self.roles.get(gpio)
        if role is not None and role not in self.circuit.lines:
            self.circuit.drive(role, wave)
        self._notice(gpio)

    def pull(self, gpio: int, up: bool) -> None:
        """Without a pull-up, a floating pin reads low."""
        (self._pulled_up.add if up else self._pulled_up.discard)(gpio)
        self._notice(gpio)

    def level(self, gpio: int) -> bool:
        output = self._outputs.get(gpio)
        if output is not None and not output.pulsing:
            return output.high_ns > 0
        level = self.circuit.level(self.roles[gpio]) if gpio in self.roles else None
        return gpio in self._pulled_up if level is None else level

    def pulsing(self, gpio: int) -> bool:
        output = self._outputs.get(gpio)
        return output is not None and output.pulsing

    def listen(self, gpio: int, on_edge: Callable[[bool], None]) -> None:
        self._levels[gpio] = self.level(gpio)
        self.on_edge[gpio] = on_edge

    def release_all(self) -> None:
        self.on_edge.clear()
        self.samplers.clear()
        self._pulled_up.clear()
        # All pads let go in one instant. The circuit is told one by one, so the enable goes first.
        for gpio in sorted(self._outputs, key=lambda gpio: self.roles.get(gpio) != "en"):
            self.drive(gpio, None)

    def _line_changed(self, role: str) -> None:
        if role in self.circuit.schematic.pins:
            self._notice(self.circuit.schematic.pins[role])

    def _notice(self, gpio: int) -> None:
        for sample in self.samplers.get(gpio, ()):
            sample(gpio)
        if gpio in self.on_edge and (level := self.level(gpio)) != self._levels[gpio]:
            self._levels[gpio] = level
            self.on_edge[gpio](level)
