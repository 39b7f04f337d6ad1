"""Clear-air interference loss between stations on the Earth's surface (Rec. ITU-R P.452-18)."""

from guardband_builtin.propagation.p452.model import P452

__all__ = ["P452"]
