"""Operating ranges, and boards on which even a typical IC could not light the strings."""

from collections.abc import Callable

from ...profile.problems import RuleError
from ...profile.rules import require_range
from ...units import show
from .. import boost
from .registers import ledlvset, lspset, ovpset
from .schema import Board, standalone, steps_of


def _buses(board: Board) -> None:
    for pair in ("sda", "scl"), ("sda2", "scl2"):
        for given, other in pair, pair[::-1]:
            if given in board.pins and other not in board.pins:
                raise RuleError(f"pins.{other}", f"missing; it goes with pins.{given}")
    for role in "sda2", "dvdd_en":
        if role in board.pins and standalone(board):
            raise RuleError(
                f"pins.{role}",
                "a board without pins.sda and pins.scl is standalone, with DVDD grounded "
                "(datasheet section 3.1.2); add them, or remove this pin",
            )


def _fail_rst(board: Board) -> None:
    if "fail_rst" in board.pins and not standalone(board):
        raise RuleError(
            "pins.fail_rst",
            "stays low on a board with I2C (datasheet section 2.1, pin 24); ground it instead",
        )


def _slave(board: Board) -> None:
    needed, fitted = board.leds.strings[-1] > 6, bool(board.pins.keys() & {"sda2", "scl2"})
    if needed and not fitted:
        raise RuleError(
            "leds.strings",
            "one BD9423EFV has 6 at most; strings 7 to 12 are those of a slave, on pins.sda2 "
            "and pins.scl2 (datasheet section 3.1.4)",
        )
    if fitted and not needed:
        raise RuleError("leds.strings", "has none of the slave's, which are 7 to 12")


def _current(board: Board) -> None:
    require_range("leds.current", board.leds.current, "A", 0, 0.4, "1.6")


def _pwm(board: Board) -> None:
    hz = board.dimming.frequency
    if standalone(board):
        if not 50 <= hz <= 25e3:
            raise RuleError(
                "dimming.frequency",
                "must be 50Hz to 25kHz, the firmware's range for a standalone IC",
            )
        return
    if board.chip.phases > 1:
        require_range("dimming.frequency", hz, "Hz", 100, 20e3, "1.14.1", "with phase shift, it")
    require_range("dimming.frequency", hz, "Hz", 100, 25e3, "1.10")


def short_volts(board: Board) -> float:
    return lspset(board) / 1000 or 5 * (board.supply.lsp or 0)


def led_pin_volts(board: Board) -> float:
    return ledlvset(board) / 1000 or board.supply.led_lv or 0


def _ovp_clears_strings(board: Board) -> None:
    steps = steps_of("OVPSET", board.parts.ovp_ratio)
    vout = boost.vout(board, led_pin_volts(board))
    higher = [volts for volts in steps.values() if volts > vout and not standalone(board)]
    fix = f"use {show(min(higher), 'V')} or more" if higher else "raise parts.r_ovp_top"
    boost.ovp_clears_strings("chip.ovp", steps[ovpset(board)], vout, "3.5.7", fix)


def _short_clears_spread(board: Board) -> None:
    level = short_volts(board)
    boost.short_clears_spread(board, "chip.short_detect", level, led_pin_volts(board), "3.5.3")


def _ocp_clears_load(board: Board) -> None:
    ohms, led_pin = board.parts.r_cs, led_pin_volts(board)
    boost.ocp_clears_load(board, "parts.r_cs", ohms, 0.45, led_pin, "2.1, pin 7")


RULES: tuple[Callable[[Board], None], ...] = (
    _buses,
    _fail_rst,
    _slave,
    lambda board: boost.vin_feeds_vcc(board, 9, 35, "1.10"),
    _current,
    _pwm,
    _ovp_clears_strings,
    lambda board: boost.scp_clears_supply(board, 0.2 * board.parts.ovp_ratio, "3.5.7"),
    lambda board: boost.reaches_strings(board, led_pin_volts(board), 0.89, "3.5.6"),
    _short_clears_spread,
    lambda board: boost.uvlo_releases(board, 2.5, "3.5.9"),
    _ocp_clears_load,
)
