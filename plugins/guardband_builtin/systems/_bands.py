"""The overlap of two bands."""

import numpy as np

from guardband import Array


def share_outside(low_mhz: Array, width_mhz: float, half_mhz: float) -> Array:
    """Return the share of a band that lies outside −half to half."""
    if width_mhz <= 0:
        return 1.0 * (np.abs(low_mhz) > half_mhz)
    outside_mhz = np.maximum(-half_mhz - low_mhz, 0) + np.maximum(low_mhz + width_mhz - half_mhz, 0)
    # Rounding keeps an edge that is shared on paper from leaving a sliver.
    return np.minimum(np.round(outside_mhz, 9) / width_mhz, 1)
