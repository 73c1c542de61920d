"""Variants of the shipped BD81A74 board, as profile overrides."""

BOARD = "pico-bd81a74"
TOPOLOGIES = {
    "buck-boost": {},
    "boost": {"chip.topology": "boost", "leds.series": 8, "parts.r_ovp_bottom": "20k"},
    "buck": {"chip.topology": "buck", "supply.vin": "32V"},
}
FAST = {"parts.r_rt": "4.05k", "dimming.frequency": "1kHz"}  # 2 MHz
EXTERNAL = {"chip.sync": "external", "chip.sync_frequency": "360kHz"}
ON_REG = {"chip.fail_pullup": "reg", "parts.r_fail_bottom": "150k"}


def low_lines(circuit):
    return [role for role in ("fail1", "fail2") if circuit.level(role) is False]
