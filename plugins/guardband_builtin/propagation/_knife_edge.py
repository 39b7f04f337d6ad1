"""Diffraction over one edge."""

import numpy as np

from guardband import Array, log10


def knife_edge_loss_db(nu: Array) -> Array:
    """Return J(ν) of Rec. ITU-R P.526, eq. (31), which is 0 from ν = −0.78 down."""
    shifted = np.maximum(nu, -0.78) - 0.1
    return (nu > -0.78) * (6.9 + 20 * log10(np.sqrt(shifted * shifted + 1) + shifted))
