"""Aeronautical paths, by the step-by-step method of Rec. ITU-R P.528-5, Annex 2."""

from guardband_builtin.propagation.p528.model import P528

__all__ = ["P528"]
