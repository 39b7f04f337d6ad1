"""The ground under some paths, as propagation models are handed it."""

import abc
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from guardband.core.arrays import Array, read_only

LEAST_STEPS = 3
UNSTATED, COASTAL, INLAND, SEA = range(4)
# A function may keep a few hundred numbers for each path.
_PATHS_AT_ONCE = 2048
NO_ZONES, NO_CLUTTER = np.empty(0, np.uint8), np.empty(0)


class ProfileBatch(NamedTuple):
    """Some paths' profiles, end to end in flat arrays that the next batch overwrites. Numba takes it as it is.

    Attributes:
        first: For each path, the index of the point under its transmitter.
        steps: For each path, the number of equal steps to the point under its receiver; at least 3.
        distance_km: Each path's length.
        height_m: For each point, the bare ground's height above sea level.
        zone: For each point, 1 for coastal land, 2 for inland, 3 for sea and 0 for land whose zone is not given.
            It is empty if the profiles have no zones.
        clutter_m: For each point, the height of what stands on the ground. It is empty if that is not given.
    """

    first: Array
    steps: Array
    distance_km: Array
    height_m: Array
    zone: Array
    clutter_m: Array


class Profiles(abc.ABC):
    """The terrain under each of some paths. It is sampled when `reduce` is called, a batch at a time.

    Attributes:
        shape: The shape of the paths that differ in their ground. It broadcasts to that of all the paths.
        distance_km: The length of each path's geodesic.
        has_zones: Whether any point can be other than land of no given zone.
        has_clutter: Whether the points have heights of clutter.
    """

    shape: tuple[int, ...]
    distance_km: Array
    has_zones: bool
    has_clutter: bool

    @staticmethod
    def of(
        distance_km: float,
        height_m: Array,
        zone: Array | None = None,
        clutter_m: Array | None = None,
        latitude_deg: float = 45.0,
    ) -> "Profiles":
        """Return one profile from its points, at equal steps from the transmitter to the receiver. It suits tests."""
        return _OneProfile(distance_km, height_m, zone, clutter_m, latitude_deg)

    @property
    @abc.abstractmethod
    def latitude_deg(self) -> Array:
        """The latitude of each path's midpoint."""

    @property
    @abc.abstractmethod
    def longitude_deg(self) -> Array:
        """Its longitude, from −180° to 180°."""

    @property
    @abc.abstractmethod
    def tx_ground_m(self) -> Array:
        """The height above sea level of the ground under the transmitter."""

    @property
    @abc.abstractmethod
    def rx_ground_m(self) -> Array:
        """The same under the receiver."""

    @abc.abstractmethod
    def _batches(self) -> Iterator[ProfileBatch]:
        """Yield every profile once, in the order of the flattened `shape`."""

    def reduce(self, function: Callable[..., Array], *columns: Array) -> Array:
        """Turn each path's profile into k numbers, and return those as k arrays in one.

        `function(batch, *columns)` gets a `ProfileBatch`, and each column as float64 with a value for each of the
        batch's paths. It returns a row of k numbers for each. The result's shape is k, and then that to which the
        profiles and the columns broadcast. Paths that differ only in their columns share their points.
        """
        shape = np.broadcast_shapes(self.shape, *map(np.shape, columns))
        own = (1,) * (len(shape) - len(self.shape)) + self.shape
        # With the profiles' own axes first, the paths that share a profile are neighbours.
        order = sorted(range(len(shape)), key=lambda axis: own[axis] == 1)
        copies = math.prod(shape) // max(math.prod(own), 1)
        flat = [np.broadcast_to(column, shape).transpose(order).astype(np.float64, "C").ravel() for column in columns]
        result, done = None, 0
        for batch in self._batches():
            each_path = [np.repeat(values, copies) for values in batch[:3]]
            for start in range(0, max(len(each_path[0]), 1), _PATHS_AT_ONCE):
                some = [values[start : start + _PATHS_AT_ONCE] for values in each_path]
                part = slice(done, done := done + len(some[0]))
                rows = function(ProfileBatch(*some, *map(read_only, batch[3:])), *(column[part] for column in flat))
                if result is None:
                    result = np.empty((rows.shape[1], math.prod(shape)))
                result[:, part] = rows.T
        assert result is not None  # Even no paths make one batch.
        result = result.reshape(len(result), *(shape[axis] for axis in order))
        return np.ascontiguousarray(result.transpose(0, *(1 + np.argsort(order))))


class _OneProfile(Profiles):
    latitude_deg = longitude_deg = tx_ground_m = rx_ground_m = 0.0  # Plain attributes serve for these properties.

    def __init__(
        self, distance_km: float, height_m: Array, zone: Array | None, clutter_m: Array | None, latitude_deg: float
    ) -> None:
        height_m = np.array(height_m, np.float64)
        if height_m.ndim != 1 or len(height_m) <= LEAST_STEPS or not np.isfinite(height_m).all():
            raise ValueError(f"A profile needs a row of at least {LEAST_STEPS + 1} finite heights.")
        self.shape, self.distance_km, self.latitude_deg = (), np.float64(distance_km), latitude_deg
        self.tx_ground_m, self.rx_ground_m = height_m[0], height_m[-1]
        self.has_zones, self.has_clutter = zone is not None, clutter_m is not None
        self._batch = ProfileBatch(
            np.zeros(1, np.int64),
            np.array([len(height_m) - 1], np.int64),
            np.array([distance_km], np.float64),
            height_m,
            NO_ZONES if zone is None else np.broadcast_to(zone, height_m.shape).astype(np.uint8),
            NO_CLUTTER if clutter_m is None else np.broadcast_to(clutter_m, height_m.shape).astype(np.float64),
        )

    def _batches(self) -> Iterator[ProfileBatch]:
        yield self._batch
