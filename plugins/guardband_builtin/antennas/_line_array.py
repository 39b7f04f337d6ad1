"""The array factor of equal radiators in a line."""

import math

import numpy as np

from guardband import Array

# Up to here the polynomial is quicker than two sines, and as accurate in single precision.
_MOST_BY_POLYNOMIAL = 16


def line_field(count: int, spacing_wl: float, sine: Array, beam_sine: Array) -> Array:
    """Return ±sin(Nπp) / sin(πp), the field of N > 1 radiators, where p = spacing·(sine − beam_sine)."""
    step = sine - beam_sine
    if count > _MOST_BY_POLYNOMIAL:
        step_cycles = step * spacing_wl
        # The quotient has period 1. The small addend makes it N, not 0 / 0, at a whole step.
        half_step_rad = (np.abs(step_cycles - np.rint(step_cycles)) + 1e-18) * math.pi
        return np.sin(count * half_step_rad) / np.sin(half_step_rad)

    # The quotient is a Chebyshev polynomial of the second kind in cos(πp), so one cosine is enough.
    twice_cosine = np.cos(step * (spacing_wl * math.pi)) * 2
    field: Array = None
    while count % 2 == 0:
        # An even line is half as many pairs, at twice the step.
        count //= 2
        field = twice_cosine if field is None else field * twice_cosine
        if count == 1:
            return field
        twice_cosine = np.square(twice_cosine) - 2
    shorter: Array = 1.0
    longer = twice_cosine
    for _ in range(count - 2):
        shorter, longer = longer, twice_cosine * longer - shorter
    return longer if field is None else field * longer
