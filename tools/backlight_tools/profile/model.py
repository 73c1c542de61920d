"""A validated profile."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from backlight_sim.schematic import Schematic

from .fields import Section
from .sections import ChipSection, Dimming, Faults, Leds, Mcu, Parts, Supply, Tolerances

if TYPE_CHECKING:
    from ..chips import Chip
    from .targets import Target

ChipT = TypeVar("ChipT", bound=ChipSection)
PartsT = TypeVar("PartsT", bound=Parts)
SupplyT = TypeVar("SupplyT", bound=Supply)


@dataclass(frozen=True)
class Profile(Generic[ChipT, PartsT, SupplyT]):
    """The file's sections, with quantities as SI floats, and the IC and MCU that they name."""

    name: str
    ic: "Chip"
    target: "Target"
    mcu: Mcu
    chip: ChipT
    pins: Mapping[str, int]
    parts: PartsT
    tolerances: Tolerances
    supply: SupplyT
    leds: Leds
    dimming: Dimming
    faults: Faults
    key_lines: Mapping[str, int] = field(default_factory=dict, compare=False)

    def schematic(self) -> Schematic:
        return Schematic(
            part=self.chip.part,
            pins=dict(self.pins),
            parts=_given(self.parts),
            supply=_given(self.supply),
            leds=_given(self.leds),
            chip=_given(self.chip),
            mcu=dict(self.mcu),
            faults=_given(self.faults),
        )


AnyProfile: TypeAlias = Profile[Any, Any, Any]


def _given(section: Section) -> dict[str, Any]:
    return {key: value for key, value in section if key in section.model_fields_set}
