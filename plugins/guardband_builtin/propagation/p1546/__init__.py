"""Point-to-area prediction by Rec. ITU-R P.1546-6."""

from guardband_builtin.propagation.p1546.model import P1546

__all__ = ["P1546"]
