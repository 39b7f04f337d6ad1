"""A workspace's `propagation` table: a model, what is added to it, walls, and the random variation."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from guardband.core.arrays import Array, is_constant, is_zero, lowest, plain
from guardband.core.compiled.fusing import fused
from guardband.core.errors import Fault, InputError, faults_under
from guardband.core.settings import GIVES_WAY, INLINE, Settings
from guardband.core.valid_ranges import check_range
from guardband.core.warnings import collecting, concerning, counting, warn, warn_share
from guardband.coupling.indoor import Building
from guardband.coupling.shadowing import Shadowing
from guardband.kernel.contracts.paths import LEAST_DISTANCE_KM, Paths
from guardband.kernel.contracts.propagation_model import PropagationModel
from guardband.kernel.contracts.stations import Indoor
from guardband.kernel.plugin import blaming, checked
from guardband.kernel.registry import registry
from guardband.radio.sampling.distributions import Distribution, Quantity, Rayleigh, shared_name
from guardband.radio.sampling.draws import Draws

HALF_ROUND_THE_EARTH_KM = 20_000.0

_GAIN_INDOORS = "The loss inside one building is below 0 dB on {}: the antennas are too close. Check the placement."
_GAIN_WITH_EXTRA = "The models under extra take the loss below 0 dB on {}. Check that they suit these paths."
_GAIN_WITH_FADING = "fading_db takes the loss below 0 dB on {}. It is a loss, so a negative value is a gain."
_GAIN_AS_DRAWN = "The variation takes the loss below 0 dB on {}. Lower the sigma, or set variations = false."


# The name, the walls and the indoor state of each end.
_Ends = tuple[tuple[str, Indoor | None, Array | None], ...]


class Loss(NamedTuple):
    """The loss of each path before its variation is drawn.

    Attributes:
        median_db: The median.
        sigma_db: The standard deviation of the variation.
        least_db: A floor under the drawn loss, or None.
    """

    median_db: Array
    sigma_db: Array
    least_db: Array | None = None


def evaluate(model: PropagationModel, paths: Paths) -> Loss:
    """Ask one model about some paths; check its answer, and warn of paths outside its range."""
    single = model.single_precision and paths.distance_km.dtype == np.float32
    paths = paths.for_model(np.float32 if single else np.float64)
    with blaming(model), _serving(model, paths):
        _check_ranges(registry().identify(type(model))[0], model.valid_range(), paths)
        loss = Loss(model.median_loss_db(paths), model.loss_sigma_db(paths), model.least_loss_db(paths))
    lowest_db, _ = checked(model, "the median loss", loss.median_db, paths.shape)
    checked(model, "the sigma", loss.sigma_db, paths.shape)
    if loss.least_db is not None:
        checked(model, "the least loss", loss.least_db, paths.shape)
    if not model.additive:
        text = "The median loss is below 0 dB on {}: the antennas are too close for the model."
        warn_share(text, lowest_db < 0 and loss.median_db < 0, math.prod(paths.shape))
    return Loss(plain(loss.median_db), plain(loss.sigma_db), loss.least_db)


def _check_ranges(name: str, ranges: Mapping[str, tuple[float, float]], paths: Paths) -> None:
    """Warn of each quantity that leaves its range."""
    size = math.prod(paths.shape)
    for quantity, limits in ranges.items():
        if quantity in ("higher_height_m", "lower_height_m"):
            pick = np.maximum if quantity == "higher_height_m" else np.minimum
            value = pick(paths.tx_height_m, paths.rx_height_m)
        else:
            value = getattr(paths, quantity)
        check_range(name, quantity, value, limits, size)


def _serving(model: PropagationModel, paths: Paths) -> contextlib.AbstractContextManager[None]:
    served = model.paths_served(paths)
    return contextlib.nullcontext() if served is None else counting(served, paths.shape)


def _warn_of_gain(text: str, loss_db: Array, earlier_db: Array, paths: Paths) -> None:
    """Warn of the paths that a step takes below 0 dB. Those that were there before it have had their warning."""
    warn_share(text, lowest(loss_db) < 0 and (loss_db < 0) & (earlier_db >= 0), math.prod(paths.shape))


def _random_percentages(value: object) -> Iterator[tuple[str, Distribution]]:
    """Yield each percentage at any depth that is a distribution, with its key."""
    cls: type = type(value)
    if isinstance(value, tuple):
        for item in value:
            if isinstance(item, Settings):
                yield from _random_percentages(item)
    elif isinstance(value, Settings) and attrs.has(cls):
        for field in attrs.fields(cls):
            item = getattr(value, field.name, None)
            if isinstance(item, Distribution) and field.name.endswith("_percent"):
                yield field.name, item
            yield from _random_percentages(item)


@fused
def _varied_db(median_db: Array, sigma_db: Array, deviate: Array) -> Array:
    """Return the drawn loss in the precision of the draws."""
    varied_db = (deviate * sigma_db).astype(deviate.dtype, copy=False)
    varied_db += median_db
    return varied_db


def _key_of(paths: Paths) -> str:
    return ".".join(paths.draws.key) if paths.draws else ""


@attrs.frozen
class Propagation(Settings):
    """The loss of a link or a path.

    Attributes:
        model: The model's name. Its fields stand in this table too.
        variations: Draw the model's variation. With false, the loss is its median.
        extra: Additive models, such as clutter or building entry loss.
        indoor: The loss between two stations in one building. The outer walls belong to the stations.
        building_loss: Count the walls and floors of indoor stations. False suits a model that already has them.
        fading_db: A further loss. A distribution is drawn for each path, with variations on or off.
        terrain: Give the model the study's `[terrain]`. With false, the loss is that on a smooth earth; the
            antennas' angles still follow the terrain.
    """

    model: PropagationModel = attrs.field(metadata=INLINE)
    variations: bool = True
    extra: tuple[PropagationModel, ...] = ()
    indoor: Building = Building()
    building_loss: bool = True
    fading_db: Quantity = attrs.field(default=0.0, kw_only=True, metadata=GIVES_WAY)
    terrain: bool = attrs.field(default=True, kw_only=True, metadata=GIVES_WAY)

    def faults(self) -> Iterator[Fault]:
        if self.model.additive:
            fix = 'Write propagation = { model = "…", extra = [{ model = "…" }] }, with this one under extra.'
            yield Fault("model", "This model only adds to the loss of another.", fix)
        for place, model in enumerate(self.extra):
            if not model.additive:
                yield Fault(
                    f"extra[{place}].model",
                    "This model gives a whole loss, so it cannot be added.",
                    "Remove it.",
                )

    def cautions(self) -> Iterator[Fault]:
        if isinstance(self.fading_db, Rayleigh):
            cause = "This makes the loss in dB a Rayleigh variable, which is not Rayleigh fading of the amplitude."
            yield Fault("fading_db", cause, 'For that, give the fade in dB as distribution = "cdf".')
        if len({shared_name(time) for time in self._random_times}) > 1:
            cause = "Its models do not all give time_percent the same shared name, so they stand in different weather."
            yield Fault("", cause, "Write the same name in each.")

    def slant_faults(self) -> Iterator[Fault]:
        """Yield a fault for each model that does not hold on a path to a satellite."""
        for key, model in {"model": self.model, **{f"extra[{k}].model": m for k, m in enumerate(self.extra)}}.items():
            with blaming(model):
                serves = model.serves_slant_paths()
            if not serves:
                name, what = registry().identify(type(model))[0], "adds to" if model.additive else "is for"
                cause = (
                    f'As it is set, "{name}" {what} paths along the ground, and this one has a satellite at one end.'
                )
                yield Fault(key, cause, "Use a model for slant paths; the guide to satellites lists them.")

    @cached_property
    def _entry_ends(self) -> set[str]:
        return {end for model in (self.model, *self.extra) for end in model.entry_ends()}

    @cached_property
    def _random_times(self) -> list[Distribution]:
        return [held for key, held in _random_percentages(self) if key == "time_percent"]

    def loss(self, paths: Paths, tx_walls: Indoor | None = None, rx_walls: Indoor | None = None) -> Loss:
        """Return the median and sigma of the whole path, with the walls of the ends that are indoors.

        `paths.tx_indoor` and `paths.rx_indoor` say which those are. Where they are None, an end with
        walls is indoors if its probability is at least 0.5.
        """
        if not self.terrain and paths.sight is not None:
            paths = attrs.evolve(paths, sight=paths.sight.smoothed())
        if paths.draws is not None and paths.variations != self.variations:
            paths = attrs.evolve(paths, variations=self.variations)
        if paths.time_draws is None and len(self._random_times) > 1:
            paths = attrs.evolve(paths, time_draws=paths.draws)
        if tx_walls is not None and paths.tx_indoor is None:
            paths = attrs.evolve(paths, tx_indoor=tx_walls.draw(None))
        if rx_walls is not None and paths.rx_indoor is None:
            paths = attrs.evolve(paths, rx_indoor=rx_walls.draw(None))
        ends = (("tx", tx_walls, paths.tx_indoor), ("rx", rx_walls, paths.rx_indoor))
        for end, _, state in ends:
            # A station's state may also say which building it is in, and a model is told only whether.
            if isinstance(state, np.ndarray | np.integer) and state.dtype != bool:
                paths = attrs.evolve(paths, **{f"{end}_indoor": state != 0})
        with faults_under(key := _key_of(paths)), concerning(key):
            if paths.end_in_orbit and (faults := list(self.slant_faults())):
                raise InputError(*faults)
            loss = self._with_buildings(paths, ends) if self.building_loss else self._outdoors(paths)
            return loss if is_zero(self.fading_db) else self._faded(paths, loss)

    def _faded(self, paths: Paths, loss: Loss) -> Loss:
        fade_db = drawn_fading_db(self, paths.draws, paths.distance_km)
        median_db = loss.median_db + fade_db
        _warn_of_gain(_GAIN_WITH_FADING, median_db, loss.median_db, paths)
        return Loss(median_db, loss.sigma_db, None if loss.least_db is None else loss.least_db + fade_db)

    def _with_buildings(self, paths: Paths, ends: _Ends) -> Loss:
        together: Array = False
        if paths.tx_indoor is not None and paths.rx_indoor is not None:
            together = paths.tx_indoor & paths.rx_indoor & self.indoor.shared(paths)
        if together is False or not np.any(together):
            return self._through_walls(paths, ends)

        with paths.only(together):
            inside_db = self.indoor.loss_db(paths)
            _warn_of_gain(_GAIN_INDOORS, inside_db, 0.0, paths)
        if np.all(together):
            return Loss(plain(inside_db), self.indoor.indoor_sigma_db)
        with paths.only(~together) as apart:
            median_db, sigma_db, least_db = self._through_walls(apart, ends)
        return Loss(
            plain(np.where(together, inside_db, median_db)),
            plain(np.where(together, self.indoor.indoor_sigma_db, sigma_db)),
            None if least_db is None else np.where(together, -np.inf, least_db),
        )

    def _through_walls(self, paths: Paths, ends: _Ends) -> Loss:
        median_db, sigma_db, least_db = self._outdoors(paths)
        for end, walls, state in ends:
            if walls is not None and state is not None and end not in self._entry_ends:
                wall_db, variance = walls.wall(
                    state, np.float32 if paths.distance_km.dtype == np.float32 else np.float64
                )
                median_db = median_db + plain(wall_db)
                sigma_db = plain(np.sqrt(sigma_db * sigma_db + plain(variance)))
        return Loss(median_db, sigma_db, least_db)

    def _outdoors(self, paths: Paths) -> Loss:
        median_db, sigma_db, least_db = evaluate(self.model, paths)
        own_db = median_db
        for place, model in enumerate(self.extra):
            added = evaluate(model, attrs.evolve(paths, draws=paths.draws and paths.draws.child(f"extra[{place}]")))
            median_db = median_db + added.median_db
            if not is_zero(added.sigma_db):
                sigma_db = plain(np.hypot(sigma_db, added.sigma_db))
        if self.extra:
            _warn_of_gain(_GAIN_WITH_EXTRA, median_db, own_db, paths)
            if least_db is not None and self.model.floor_precedes_extra():
                least_db = least_db + (median_db - own_db)
        return Loss(median_db, sigma_db, least_db)

    def drawn_db(self, paths: Paths, loss: Loss, shadowing: Shadowing | None = None) -> Array:
        """Return the loss of each path with its variation drawn, where that is on. `shadowing` correlates the draws."""
        if shadowing is not None and shadowing.correlation and (not self.variations or is_zero(loss.sigma_db)):
            self._check_idle_correlation(paths)
        if not self.variations or paths.draws is None or not paths.draws.random or is_zero(loss.sigma_db):
            return loss.median_db
        drawn_db = _varied_db(loss.median_db, loss.sigma_db, (shadowing or Shadowing()).deviate(paths.draws))
        if loss.least_db is not None:
            drawn_db = np.maximum(drawn_db, loss.least_db)
        with concerning(_key_of(paths)):
            _warn_of_gain(_GAIN_AS_DRAWN, drawn_db, loss.median_db, paths)
        return drawn_db

    def _check_idle_correlation(self, paths: Paths) -> None:
        """Refuse to correlate paths that vary in another way, and warn of those that do not vary."""
        cause = "shadowing_correlation and share_shadowing tie Gaussian variations together, and these paths have none."
        if key := next((key for key, held in _random_percentages(self) if shared_name(held) is None), None):
            fix = f'They vary by {key}. To tie that, give its distribution shared = "NAME", and remove the other key.'
            raise InputError(Fault(_key_of(paths), cause, fix))
        with concerning(_key_of(paths)):
            warn(f"{cause} Give the model a sigma with variations on, or remove the key.")

    def distance_km(
        self,
        loss_db: float,
        paths: Paths,
        tx_walls: Indoor | None = None,
        rx_walls: Indoor | None = None,
        *,
        farthest_km: float = HALF_ROUND_THE_EARTH_KM,
    ) -> float | None:
        """Return the least distance beyond which the median loss stays at or above `loss_db`.

        `paths` is one path, whose distance is not used. The result is 0 if any distance will do, and
        None if none up to `farthest_km` does. The earth is smooth, since over terrain no one distance holds.
        """
        low_km, high_km = LEAST_DISTANCE_KM, farthest_km
        paths = attrs.evolve(paths, sight=paths.sight and paths.sight.smoothed())
        for points in (2048, 128, 128, 128):
            grid_km = np.geomspace(low_km, high_km, points)
            with collecting():  # The search goes far outside the model's range, which is no news to the user.
                median_db = self.loss(attrs.evolve(paths, distance_km=grid_km), tx_walls, rx_walls).median_db
            short = np.flatnonzero(np.broadcast_to(median_db, points) < loss_db)
            if not len(short):
                return 0.0 if low_km == LEAST_DISTANCE_KM else low_km
            if short[-1] == points - 1:
                return None if high_km == farthest_km else high_km
            low_km, high_km = map(float, grid_km[short[-1] : short[-1] + 2])
        return high_km


def drawn_fading_db(propagation: Propagation, draws: Draws | None, distance_km: Array) -> Array:
    """Return the part of each path's loss that `fading_db` gives, in the precision of their lengths."""
    fade_db = (draws or Draws.nominal()).draw("fading_db", propagation.fading_db)
    return fade_db if is_constant(fade_db) else fade_db.astype(np.result_type(distance_km, np.float32), copy=False)
