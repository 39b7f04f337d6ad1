"""The array factor of equal radiators in a line."""

import math

import numpy as np

from guardband import Array

# Up to here the polynomial is quicker than two sines, and as accurate in single precision.
_MOST_BY_POLYNOMIAL = 16


def line_field(count: int, step_cycles: Array) -> Array:
    """Return ±sin(Nπp) / sin(πp), the field of N radiators with a phase step of p cycles between them."""
    if count > _MOST_BY_POLYNOMIAL:
        # The quotient has period 1. The small addend makes it N, not 0 / 0, at a whole step.
        half_step_rad = (np.abs(step_cycles - np.rint(step_cycles)) + 1e-18) * math.pi
        return np.sin(count * half_step_rad) / np.sin(half_step_rad)

    # The quotient is a Chebyshev polynomial of the second kind in cos(πp), so one cosine is enough.
    twice_cosine = np.cos(step_cycles * math.pi)
    twice_cosine *= 2
    field: Array = 1.0
    while count % 2 == 0:
        # An even line is half as many pairs, at twice the step.
        field = field * twice_cosine
        count //= 2
        if count > 1:
            twice_cosine *= twice_cosine
            twice_cosine -= 2
    if count == 1:
        return field
    shorter: Array = 1.0
    longer = twice_cosine
    for _ in range(count - 2):
        shorter, longer = longer, twice_cosine * longer - shorter
    return field * longer
