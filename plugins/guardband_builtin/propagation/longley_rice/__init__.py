"""The Longley-Rice Irregular Terrain Model (ITM), algorithm 1.2.2, with the constants of NTIA's ITM v1.4.

Lengths are in metres and angles in radians. An array in this package is a constant or has one axis, the path.
The rounded constants are ITM's own, and exact ones would miss its published examples.
"""

from guardband_builtin.propagation.longley_rice.model import LongleyRice

__all__ = ["LongleyRice"]
