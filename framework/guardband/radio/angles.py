"""Angles in degrees from the parts of a vector."""

import numpy as np

from guardband.radio.arrays import Array


def arctan2_deg(y: Array, x: Array) -> Array:
    """Return the angle of (x, y) from the x axis, from −180 to 180."""
    return np.degrees(np.arctan2(y, x))


def wrap_deg(angle_deg: Array) -> Array:
    """Return the same angle between −180 and 180."""
    return angle_deg - 360 * np.rint(angle_deg / 360)
