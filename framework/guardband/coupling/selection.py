"""Gives stations their satellites: the one that each ground end picks, or all that are in view."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

import attrs
import numpy as np

from guardband.core.arrays import Array, extremes, is_constant, plain
from guardband.core.errors import Fault, InputError
from guardband.core.interrupts import raise_if_interrupted
from guardband.core.warnings import warn_if_always
from guardband.coupling.sky import Sky, most_in_view, satellites_over
from guardband.kernel.contracts.orbit import Instants, Orbit, Region
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import End, current_earth
from guardband.radio.geometry.look_angles import Horizon
from guardband.radio.geometry.plane import Plane
from guardband.radio.geometry.slant import Satellites, horizon_of
from guardband.radio.sampling.draws import Draws
from guardband.radio.sampling.packed_draws import PackedDraws

# Instants are searched so many at a time that, were every satellite in view, they would have this many.
_MOST_CANDIDATES = 1 << 22
_LOOKS_AT_ONCE = 1 << 16
_LEAST_KM_PER_DEG = 110.5

NO_GEOGRAPHY = Fault(
    "geography",
    "An orbit needs the origin's place on the Earth.",
    "Add [geography], with latitude_deg and longitude_deg.",
)


def are_moving(orbits: Sequence[Orbit], span_s: float) -> bool:
    """Say whether the satellites' places differ from one event to the next."""
    for orbit in orbits if span_s else ():
        with blaming(orbit):
            if not orbit.is_stationary():
                return True
    return False


def instants_of(orbits: Sequence[Orbit], draws: Draws) -> Instants:
    """Return each event's instant, which is the same under every table; or one for all, if nothing moves."""
    clock = current_earth().clock
    if not are_moving(orbits, clock.span_s):
        return Instants(np.zeros(1), clock.start_utc, clock.span_s)
    own = draws.shared().child("time", 1)
    # One draw has 24 bits, which would put a year's instants 2 s apart: 14 km of a low orbit.
    share = (own.precise_uniform("instant") + (own.precise_uniform("within") - 0.5) * 2.0**-24) % 1
    return Instants(share[:, 0] * clock.span_s, clock.start_utc, clock.span_s)


def _plane() -> Plane:
    if (plane := current_earth().plane) is None:
        raise InputError(NO_GEOGRAPHY)
    return plane


def _origin(min_elevation_deg: float) -> Region:
    plane = _plane()
    return Region(plane.latitude_deg, plane.longitude_deg, min_elevation_deg)


def _precision(draws: Draws, instants: Instants) -> type[np.floating]:
    """Single precision places a low satellite to half a metre."""
    return np.float32 if draws.random and len(instants.time_s) > 1 else np.float64


def _count(orbits: Sequence[Orbit]) -> int:
    return sum(orbit.count() for orbit in orbits)


def usual_columns(orbits: Sequence[Orbit], min_elevation_deg: float) -> int:
    """Return a number of satellites in view by which to size a block."""
    clock = current_earth().clock
    seen = most_in_view(orbits, Instants(np.zeros(1), clock.start_utc, clock.span_s), _origin(min_elevation_deg))
    # A train of satellites may pass between all the trial's instants.
    return max(seen, _count(orbits) // 64)


def satellites_in_view(orbits: Sequence[Orbit], draws: Draws, min_elevation_deg: float, share: float) -> Satellites:
    """Return the satellites that are so high at the origin, and whose own trial, of probability `share`, is true."""
    instants = instants_of(orbits, draws)
    sky = satellites_over(orbits, instants, _origin(min_elevation_deg))
    warn_if_always(
        "No satellite is in view in any event, so the group is silent. Check the orbit, [geography], [time] and "
        "the placement's min_elevation_deg.",
        not sky.present.any(),
    )
    columns = [sky.number, *(part.astype(_precision(draws, instants)) for part in sky.position)]
    if share < 1 and draws.random:
        trials = PackedDraws.of(draws).widened(sky.number.shape[1]).precise_uniform("transmit_probability")
        columns = _repacked(columns, on := sky.present & (trials < share))
        if sky.present.any():
            warn_if_always(
                "No satellite in view is on in any event, so every figure and verdict leaves the group out. "
                "Raise simulation.events, or the placement's transmit_probability.",
                not on.any(),
            )
    number, x, y, z = columns
    return Satellites.at((x, y, z), number, packed=True)


def _repacked(columns: list[Array], kept: Array) -> list[Array]:
    """Move what is kept to the left of each row. The rest become idle: number −1, at the row's first position."""
    counts = np.count_nonzero(kept, axis=1)
    filled = np.arange(max(counts.max(), 1)) < counts[:, None]
    packed: list[Array] = []
    for column in columns:
        own = np.empty(filled.shape, column.dtype)
        own[...] = column[:, :1] if packed else -1
        own[filled] = np.broadcast_to(column, kept.shape)[kept]
        packed.append(own)
    return packed


def _picked(ground: Horizon, sky: Sky, uniform: Array | None, min_elevation_deg: float, avoidance_deg: float) -> Array:
    """Return the column of each ground end's satellite, or −1. The last axis is that of the sky's columns."""
    look = ground.look(sky.position)
    sine = look.up_km / look.range_km
    eligible = (sine >= math.sin(math.radians(min_elevation_deg))) & sky.present
    if avoidance_deg:
        eligible &= ground.arc_angle_deg(sky.position) >= avoidance_deg
    if uniform is None:
        # The tangent still tells two satellites apart near the zenith, where the sine is flat.
        column = np.where(eligible, look.level_km / np.maximum(look.up_km, 1e-9), np.inf).argmin(axis=-1)
    else:
        ranks = eligible.cumsum(axis=-1, dtype=np.int32)
        column = (ranks > uniform * ranks[..., -1:]).argmax(axis=-1)
    return np.where(eligible.any(axis=-1), column, -1)


def pick_satellites(
    orbits: Sequence[Orbit],
    draws: Draws,
    ground: End,
    *,
    min_elevation_deg: float = 0.0,
    gso_avoidance_deg: float = 0.0,
    selection: Literal["highest", "random"] = "highest",
) -> Satellites:
    """Return the satellite that each station on the ground picks, at each event's instant. Each picks on its own.

    Args:
        orbits: The orbits, whose satellites are pooled.
        draws: The draws of the link, of shape (events, stations).
        ground: The stations.
        min_elevation_deg: A lower satellite is not eligible.
        gso_avoidance_deg: Nor is one that is nearer than this to the geostationary arc.
        selection: Take the highest eligible satellite, or give each the same chance.
    """
    assert ground.position is not None
    instants, place = instants_of(orbits, draws), _plane().place(ground.position)
    precision = _precision(draws, instants)
    horizon = horizon_of(place, ground.height_m + current_earth().ground_m(place), precision)
    uniform = draws.precise_uniform("selection") if selection == "random" and _count(orbits) > 1 else None
    shape = np.broadcast_shapes(
        (len(instants.time_s), 1), np.shape(horizon.position[0]), () if uniform is None else uniform.shape
    )
    region = attrs.evolve(_origin(min_elevation_deg), radius_deg=_radius_deg(ground))

    number, position = np.empty(shape, np.intp), [np.empty(shape, precision) for _ in "xyz"]
    for rows, sites, sky in _parts(orbits, instants, region, shape):

        def part(value: Array, rows: slice = rows, sites: slice = sites) -> Array:
            return value if is_constant(value) else np.broadcast_to(value, shape)[rows, sites, None]

        x, y, z = (own.astype(precision)[:, None] for own in sky.position)
        here = Horizon(tuple(map(part, horizon.position)), *map(part, attrs.astuple(horizon, recurse=False)[1:]))  # type: ignore[arg-type]
        column = _picked(here, Sky((x, y, z), sky.number[:, None]), part(uniform), min_elevation_deg, gso_avoidance_deg)
        row = np.arange(len(sky.number))[:, None]
        number[rows, sites] = np.where(column < 0, -1, sky.number[row, column])
        for picked, own in zip(position, sky.position, strict=True):
            picked[rows, sites] = own[row, column]
    warn_if_always(
        "No satellite is eligible in any event, so the link is never there. Check the orbit, [geography], [time], "
        "and the link's min_elevation_deg and gso_avoidance_deg.",
        bool(number.max() < 0),
    )
    if len(instants.time_s) == 1 and number.min() == number.max() >= 0:
        # One satellite that stands still serves every station.
        x, y, z = (plain(picked.flat[0]) for picked in position)
        return Satellites.at((x, y, z), int(number.flat[0]))
    x, y, z = position
    return Satellites.at((x, y, z), number)


def _radius_deg(ground: End) -> float:
    """Return a central angle that holds every station. It takes few values, since an orbit may keep work for each."""
    assert ground.position is not None
    radius_deg = extremes(ground.position.distance_km)[1] / _LEAST_KM_PER_DEG
    return min(float(math.ceil(1.25 ** math.ceil(math.log(max(radius_deg, 1), 1.25)))), 180.0)


def _parts(
    orbits: Sequence[Orbit], instants: Instants, region: Region, shape: tuple[int, ...]
) -> Iterator[tuple[slice, slice, Sky]]:
    """Cut (events, stations) into parts of bounded size, each with the sky of its events, or with the one of all."""
    still = len(instants.time_s) == 1
    step = shape[0] if still else max(1, _MOST_CANDIDATES // _count(orbits))
    for first in range(0, shape[0], step):
        own = instants if still else attrs.evolve(instants, time_s=instants.time_s[first : first + step])
        sky, events = satellites_over(orbits, own, region), min(step, shape[0] - first)
        sites = min(shape[1], max(1, _LOOKS_AT_ONCE // sky.number.shape[1]))
        rows = max(1, _LOOKS_AT_ONCE // (sites * sky.number.shape[1]))
        for row in range(0, events, rows):
            cut = slice(None) if still else slice(row, row + rows)
            x, y, z = sky.position
            some = Sky((x[cut], y[cut], z[cut]), sky.number[cut])
            for site in range(0, shape[1], sites):
                raise_if_interrupted()
                yield slice(first + row, first + min(row + rows, events)), slice(site, site + sites), some
