"""The model's fields, its checks, and the sum of its parts."""

import functools
import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Literal

import attrs
import numpy as np

import guardband
from guardband import Array, Bounds, DataFile, Fault, InputError, Paths, Quantity, Table, log10
from guardband_builtin.propagation._terrain import read_profile, require_length
from guardband_builtin.propagation.longley_rice.area import Area, Siting
from guardband_builtin.propagation.longley_rice.attenuation import Attenuation
from guardband_builtin.propagation.longley_rice.climates import CLIMATES, ClimateName
from guardband_builtin.propagation.longley_rice.diffraction import LOWEST_FREQUENCY_MHZ
from guardband_builtin.propagation.longley_rice.link import Link, pick, surface_impedance
from guardband_builtin.propagation.longley_rice.profile import Profile, unevenness
from guardband_builtin.propagation.longley_rice.variability import Deviates, Mode, Variability, deviate

_PERCENT = Bounds(above=0, below=100)
_LOWEST_HEIGHT_M = 0.5
# Far outside the valid range; between these the equations stay finite.
_FINITE_MHZ = (1e-3, 1e9)
# Few enough that the working arrays stay in the processor's cache.
_PATHS_AT_ONCE = 8192

# The field that each mode takes its deviates of time and of location from.
_DEVIATE_FIELDS = {
    "single-message": ("confidence_percent", "confidence_percent"),
    "individual": ("time_percent", "confidence_percent"),
    "mobile": ("time_percent", "time_percent"),
    "broadcast": ("time_percent", "location_percent"),
}


@attrs.frozen
class LongleyRice(guardband.PropagationModel):
    """The Longley-Rice Irregular Terrain Model (ITM 1.2.2), for paths of 1 to 2000 km over open terrain.

    Without a `profile` it works in area mode, as in Report ITU-R SM.2028, and gives the loss over terrain
    of a stated irregularity. With one it works point to point. It has no loss for buildings, trees, gases
    or rain. A higher percentage gives a higher loss. An antenna under 0.5 m counts as 0.5 m high.

    Attributes:
        climate: The radio climate, which sets how the loss varies over the year.
        surface_refractivity_n: The surface refractivity reduced to sea level, in N-units. By default, that
            of the climate.
        terrain_irregularity_m: The interdecile range of the terrain's heights: about 30 for plains, 90 for
            hills, 200 for mountains and 500 for rugged ones. Area mode only.
        relative_permittivity: That of the ground: 4 if poor, 15 if average, 25 if good, and 81 for water.
        conductivity_s_per_m: That of the ground: 0.001 if poor, 0.005 if average, 0.02 if good, 0.01 for
            fresh water and 5 for the sea.
        polarization: That of both antennas.
        tx_siting: How much care was taken to put the transmitter on high ground. Area mode only.
        rx_siting: The same for the receiver.
        time_percent: The share of the time for which the loss is not exceeded.
        location_percent: The share of locations at which it is not exceeded.
        confidence_percent: The share of like situations in which those two statements hold.
        variability_mode: Which percentages count. broadcast takes all three; mobile folds locations into
            time; individual folds locations into confidence; single-message folds both into confidence.
        location_variability: Whether the loss varies between locations. Turn it off for a fixed link with a
            known profile.
        situation_variability: Whether it varies directly between situations. ITM's authors advise turning it
            off in interference studies.
        sigma_db: The standard deviation of a further log-normal variation.
        profile: A CSV file of distance_km and height_m above sea level, from the transmitter to the receiver.
            Every path must be as long as it is.
    """

    climate: ClimateName = "continental-temperate"
    surface_refractivity_n: float | None = attrs.field(
        default=None, validator=Bounds(at_least=250, at_most=400)
    )
    terrain_irregularity_m: float = attrs.field(default=90.0, validator=Bounds(at_least=0, at_most=10_000))
    relative_permittivity: float = attrs.field(default=15.0, validator=Bounds(above=1, at_most=1e9))
    conductivity_s_per_m: float = attrs.field(default=0.005, validator=Bounds(above=0, at_most=1e9))
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    tx_siting: Siting = "random"
    rx_siting: Siting = "random"
    time_percent: Quantity = attrs.field(default=50.0, validator=_PERCENT)
    location_percent: Quantity = attrs.field(default=50.0, validator=_PERCENT)
    confidence_percent: Quantity = attrs.field(default=50.0, validator=_PERCENT)
    variability_mode: Mode = "broadcast"
    location_variability: bool = True
    situation_variability: bool = True
    sigma_db: float = attrs.field(default=0.0, validator=guardband.NOT_NEGATIVE)
    profile: DataFile | None = None

    def faults(self) -> Iterator[Fault]:
        try:
            _ = self._table
        except InputError as error:
            yield from error.faults

    def cautions(self) -> Iterator[Fault]:
        for key, reason in self._idle_keys().items():
            if getattr(self, key) != attrs.fields_dict(LongleyRice)[key].default:
                yield Fault(key, f"It has no effect {reason}.", "Remove it.")
        if self._table is None:
            return
        if unevenness(self._table) > 0.1:
            cause = "The steps are not equal, so the profile is resampled, which can cut off a peak."
            yield self._table.fault(None, cause, "Give heights at equal steps.").under("profile")
        if not 150 <= (refractivity_n := self._terrain.refractivity_n) <= 400:
            cause = f"At the profile's height the refractivity is {refractivity_n:.4g} N-units."
            yield Fault(
                "profile", cause, "The model holds from 150 to 400. Check that the heights are metres."
            )

    def valid_range(self) -> Mapping[str, tuple[float, float]]:
        return {
            "frequency_mhz": (LOWEST_FREQUENCY_MHZ, 40_000),
            "distance_km": (1, 2000),
            "tx_height_m": (_LOWEST_HEIGHT_M, 3000),
            "rx_height_m": (_LOWEST_HEIGHT_M, 3000),
        }

    def loss_sigma_db(self, paths: Paths) -> Array:
        return self.sigma_db

    def median_loss_db(self, paths: Paths) -> Array:
        distance_km = paths.distance_km
        if self._table is not None:
            require_length(self._table, distance_km)
            distance_km = self._table["distance_km"][-1]
        given = (
            paths.frequency_mhz,
            distance_km,
            paths.tx_height_m,
            paths.rx_height_m,
            *self._deviates(paths),
        )
        shape = np.broadcast(paths.distance_km, *given).shape
        columns = [_column(values, shape) for values in given]
        loss_db = np.empty(math.prod(shape))
        for start in range(0, len(loss_db), _PATHS_AT_ONCE):
            part = slice(start, start + _PATHS_AT_ONCE)
            loss_db[part] = self._loss_db(len(loss_db[part]), *(pick(values, part) for values in columns))
        return loss_db.reshape(shape)[()]

    def _loss_db(
        self, count: int, frequency_mhz: Array, distance_km: Array, tx_m: Array, rx_m: Array, *deviates: Array
    ) -> Array:
        constant = np.ndim(frequency_mhz) == np.ndim(tx_m) == np.ndim(rx_m) == 0
        attenuation = (_remembered if constant else _attenuation)(self._ground, frequency_mhz, tx_m, rx_m)
        link, distance_m = attenuation.link, 1000 * distance_km
        _warn_of_doubts(link, distance_m, count)
        excess_db = attenuation.reference_db(distance_m)
        excess_db = excess_db - self._variability.gain_db(link, distance_m, Deviates(*deviates))
        # A signal above that of free space is compressed, to a tenth in the limit.
        negative_db = np.minimum(excess_db, 0)
        excess_db *= (29 - negative_db) / (29 - 10 * negative_db)
        # ITM's free space has its own constant, and takes the distance along the ground.
        return excess_db + 20 * log10(distance_km) + (32.45 + 20 * log10(frequency_mhz))

    def _deviates(self, paths: Paths) -> Deviates:
        keys = (*_DEVIATE_FIELDS[self.variability_mode], "confidence_percent")
        idle = self._idle_keys()
        deviates = {}
        for key in set(keys):
            percent = (
                50.0 if key in idle else paths.draw(key, getattr(self, key), per_event=key == "time_percent")
            )
            deviates[key] = deviate(percent)
            text = f"Longley-Rice is doubtful on {{}}, where {key} is under 0.097 or over 99.903."
            guardband.warn_share(text, np.abs(deviates[key]) > 3.1, math.prod(paths.shape))
        return Deviates(*(deviates[key] for key in keys))

    def _idle_keys(self) -> dict[str, str]:
        """Return the keys that the others leave with no effect, and why."""
        idle = {
            key: f'with variability_mode = "{self.variability_mode}"'
            for key in ("time_percent", "location_percent")
            if key not in _DEVIATE_FIELDS[self.variability_mode]
        }
        if not self.location_variability:
            idle["location_percent"] = "with location_variability = false"
        if self.profile is not None:
            idle |= dict.fromkeys(("terrain_irregularity_m", "tx_siting", "rx_siting"), "with a profile")
        return idle

    @cached_property
    def _table(self) -> Table | None:
        return None if self.profile is None else read_profile(self.profile, least_points=2)

    @cached_property
    def _terrain(self) -> Area | Profile:
        refractivity_n = self.surface_refractivity_n or CLIMATES[self.climate].refractivity_n
        if self._table is not None:
            return Profile(self._table, refractivity_n)
        return Area(refractivity_n, self.terrain_irregularity_m, self.tx_siting, self.rx_siting)

    @cached_property
    def _ground(self) -> "_Ground":
        vertical = self.polarization == "vertical"
        return _Ground(self._terrain, self.relative_permittivity, self.conductivity_s_per_m, vertical)

    @cached_property
    def _variability(self) -> Variability:
        return Variability(
            CLIMATES[self.climate],
            self.variability_mode,
            self.location_variability,
            self.situation_variability,
        )


@attrs.frozen
class _Ground:
    terrain: Area | Profile
    relative_permittivity: float
    conductivity_s_per_m: float
    vertical: bool


def _column(values: Array, shape: tuple[int, ...]) -> Array:
    """Return one double for each path, or a single one if there is only one."""
    values = np.asarray(values, np.float64)
    return values.flat[0] if values.size == 1 else np.broadcast_to(values, shape).ravel()


def _attenuation(
    ground: _Ground, frequency_mhz: Array, tx_height_m: Array, rx_height_m: Array
) -> Attenuation:
    terrain, frequency_mhz = ground.terrain, np.clip(frequency_mhz, *_FINITE_MHZ)
    heights_m = np.maximum(tx_height_m, _LOWEST_HEIGHT_M), np.maximum(rx_height_m, _LOWEST_HEIGHT_M)
    impedance = surface_impedance(
        frequency_mhz, ground.relative_permittivity, ground.conductivity_s_per_m, vertical=ground.vertical
    )
    geometry, from_profile = terrain.geometry(*heights_m), isinstance(terrain, Profile)
    return Attenuation(Link(*geometry, frequency_mhz, impedance, terrain.refractivity_n, from_profile))


_remembered = functools.lru_cache(maxsize=32)(_attenuation)


def _warn_of_doubts(link: Link, distance_m: Array, count: int) -> None:
    """Warn where the geometry strains the small angles and typical horizons that ITM assumes."""
    steep, unusual = False, False
    for end in (link.tx, link.rx):
        steep = steep | (np.abs(end.horizon_rad) > 0.2)
        share = end.horizon_m / end.smooth_horizon_m
        unusual = unusual | (share < 0.1) | (share > 3)
    rise_m = np.abs(link.tx.effective_height_m - link.rx.effective_height_m)
    doubts = {
        "a horizon is over 0.2 rad from the horizontal": steep,
        "a horizon is under 0.1 or over 3 times as far as on a smooth Earth": unusual,
        "the distance is under 5 times the difference in effective height": distance_m < 5 * rise_m,
    }
    for reason, affected in doubts.items():
        guardband.warn_share(f"Longley-Rice is doubtful on {{}}, where {reason}.", affected, count)
