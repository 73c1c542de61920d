"""One module or package per IC, named after the start of its part number and exporting CHIP."""

import importlib
import pkgutil

from .base import Chip


def find(part: str) -> type[Chip]:
    """The model of a part: "BD9423EFV" is CHIP in the module bd9423."""
    for module in pkgutil.iter_modules(__path__):
        if module.name != "base" and part.lower().startswith(module.name):
            model: type[Chip] = importlib.import_module(f"{__name__}.{module.name}").CHIP
            return model
    raise ValueError(f"there is no simulation of {part!r}")
