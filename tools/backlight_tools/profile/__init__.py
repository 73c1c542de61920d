"""Board profiles: one TOML file that describes a schematic. See docs/profiles.md."""

from .loader import load
from .model import AnyProfile, Profile
from .problems import ProfileError

__all__ = ["AnyProfile", "Profile", "ProfileError", "load"]
