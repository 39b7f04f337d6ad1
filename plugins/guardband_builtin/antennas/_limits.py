"""Limits that the fields of several patterns share."""

from guardband import Bounds

# Far beyond any antenna, and narrow enough that what is derived from a gain fits single precision.
GAIN_DBI = Bounds(at_least=-300, at_most=300)
FRACTION = Bounds(at_least=0, at_most=1)
