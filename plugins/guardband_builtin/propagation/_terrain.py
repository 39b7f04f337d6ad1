"""Terrain profiles: the ground's height at distances from the transmitter."""

from collections.abc import Sequence

import numpy as np

import guardband
from guardband import Array, DataFile, InputError, Rows, Table

# No land lies outside these, while every usual mark of a void does: −32768, −9999, −999, 9999, 32767.
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0
_LONGEST_KM = 20_040.0
_LEAST_STEP_KM = 1e-6
# Enough for a length that was typed to four figures, and worth under 0.01 dB of free-space loss.
_LENGTH_TOLERANCE = 1e-3


def read_profile(
    source: DataFile | Rows, required: Sequence[str] = (), optional: Sequence[str] = (), *, least_points: int
) -> Table:
    """Return the columns distance_km and height_m, and any others named, or refuse the row at fault.

    Distances start at 0 and rise strictly; a falling list is turned round.
    A fault is filed under the key `profile`.
    """
    try:
        profile = guardband.read_table(source, ("distance_km", "height_m", *required), optional, ordered=True)
        _check(profile, least_points)
    except InputError as error:
        raise error.under("profile") from None
    return profile


def _check(profile: Table, least_points: int) -> None:
    distance_km, height_m = profile["distance_km"], profile["height_m"]
    if (points := len(profile)) < least_points:
        cause = f"The profile ends after {points} point{'s' * (points != 1)}."
        fix = f"Give at least {least_points}, from the transmitter to the receiver."
        raise InputError(profile.fault(points - 1, cause, fix))
    if distance_km[0] != 0:
        cause = f"The profile starts at {distance_km[0]:.10g} km."
        raise InputError(profile.fault(0, cause, "Start at the transmitter, with a distance of 0."))
    profile.require(
        np.diff(distance_km, prepend=-np.inf) >= _LEAST_STEP_KM,
        "The distance does not rise from the row before.",
        "Sort the rows by distance from the transmitter, and give each distance once.",
    )
    profile.require(
        distance_km <= _LONGEST_KM,
        "The distance is over half the way round the Earth.",
        "Give it in kilometres, or head the column distance_m.",
    )
    on_land = (height_m >= _LOWEST_M) & (height_m <= _HIGHEST_M)
    profile.require(
        on_land,
        f"A height of {height_m[np.argmin(on_land)]:.10g} m is a void in the data, or is not on land.",
        f"Give the height of the ground or the water's surface, from {_LOWEST_M:g} to {_HIGHEST_M:g} m.",
    )


def require_length(profile: Table, distance_km: Array) -> None:
    """Raise InputError unless every path is as long as the profile, within 0.1%."""
    length_km = float(profile["distance_km"][-1])
    excess_km = np.abs(distance_km - length_km)
    if np.any(excess_km > _LENGTH_TOLERANCE * length_km):
        worst_km = np.ravel(distance_km)[np.argmax(excess_km)]
        cause = f"The profile ends at {length_km:.10g} km, but a path is {worst_km:.6g} km long."
        fix = f"Fix the path's length at {length_km:.10g} km, or give the profile of that path."
        raise InputError(profile.fault(len(profile) - 1, cause, fix).under("profile"))
