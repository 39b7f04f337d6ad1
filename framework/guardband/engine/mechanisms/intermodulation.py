"""Intermodulation between the transmitters of all groups: in the victim's receiver, and in one another."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from guardband.core.arrays import Array, is_constant
from guardband.coupling.couple import couple
from guardband.coupling.transmitter_intermodulation import TransmitterIntermodulation
from guardband.engine.arrival import Arrival
from guardband.engine.axes import on_receivers, on_transmitters
from guardband.engine.mechanisms.overload import side_by_side
from guardband.kernel.contracts.intermodulation_model import IntermodulationModel, Mixing
from guardband.kernel.plugin import blaming, checked
from guardband.radio.decibels import from_db
from guardband.radio.geometry.earth import standing_on
from guardband.radio.sampling.draws import Draws, in_mhz
from guardband.radio.sampling.packed_draws import PackedDraws
from guardband.radio.spectrum.mixing_products import products_in_band

_CHUNK = 1 << 17
TRANSMITTER_PRODUCT = (2, -1)
# P2′ and −L10 of Rec. ITU-R SM.1134, among the terms of such a product.
INTAKE_TERM, OUTWARD_TERM = "second signal at the first transmitter", "coupling to the victim"

_Found = Iterator[tuple[Array, tuple[Array, ...]]]


class Products(NamedTuple):
    """Some in-band products of one kind, made in a receiver.

    Attributes:
        row: For each, its event × the number of receivers + its receiver.
        columns: For each coefficient, the transmitter, counted through all groups.
        mixing: The signals that make them.
        level_dbm: Their levels.
    """

    row: Array
    columns: tuple[Array, ...]
    mixing: Mixing
    level_dbm: Array


class RadiatedProducts(NamedTuple):
    """Some in-band products 2·f1 − f2, made in the transmitters on f1.

    Attributes:
        row: As for `Products`.
        columns: The same.
        terms_db: Named terms that add up to their levels.
        coupling_sigma_db: The sigma of the path between the two transmitters.
        level_dbm: Their levels at the victim's receiver.
    """

    row: Array
    columns: tuple[Array, ...]
    terms_db: dict[str, Array]
    coupling_sigma_db: Array
    level_dbm: Array


class _Signals:
    """The transmitters of all groups side by side, with one row for each receiver of each event."""

    def __init__(self, arrivals: Sequence[Arrival], events: int) -> None:
        self.receivers, self.radios = arrivals[0].receivers, [arrival.transmitters for arrival in arrivals]
        self.shape, self.count = (events, self.receivers.count), sum(tx.count for tx in self.radios)
        frequencies = [on_transmitters(in_mhz(tx.frequency_mhz)) for tx in self.radios]
        victim_mhz = in_mhz(self.receivers.frequency_mhz)
        # Frequencies that are the same in every event are searched once.
        self._fixed = all(is_constant(mhz) or len(mhz) == 1 for mhz in (*frequencies, np.atleast_2d(victim_mhz)))
        searched = (1 if self._fixed else events, self.receivers.count)
        self._frequency_mhz = side_by_side(frequencies, self.radios, searched).reshape(-1, self.count)
        self._victim_mhz = np.broadcast_to(victim_mhz, searched).ravel()

    def in_band(self, coefficients: tuple[int, ...]) -> _Found:
        bandwidth_mhz = self.receivers.front_end.bandwidth_mhz
        found = products_in_band(coefficients, self._frequency_mhz, self._victim_mhz, bandwidth_mhz)
        return _in_each_event(found, *self.shape) if self._fixed else found

    def offsets_mhz(self, row: Array, columns: tuple[Array, ...]) -> tuple[Array, ...]:
        tuned = row % len(self._victim_mhz) if self._fixed else row
        return tuple(self._frequency_mhz[tuned, column] - self._victim_mhz[tuned] for column in columns)


def _in_each_event(found: _Found, events: int, receivers: int) -> _Found:
    for receiver, columns in found:
        step = max(1, _CHUNK // len(receiver))
        for start in range(0, events, step):
            event = np.arange(start, min(start + step, events))
            row = (event[:, None] * receivers + receiver).ravel()
            yield row, tuple(np.tile(column, len(event)) for column in columns)


def product_level_dbm(model: IntermodulationModel, mixing: Mixing) -> Array:
    """Ask a model for its products' levels, and check its answer."""
    shape = np.shape(mixing.received_dbm[0])
    with blaming(model):
        level_dbm = model.level_dbm(mixing)
    checked(model, "the products' level", level_dbm, shape, silent=True)
    return np.broadcast_to(level_dbm, shape)


def receiver_products(arrivals: Sequence[Arrival], model: IntermodulationModel, events: int) -> Iterator[Products]:
    """Yield every product that falls in a receiver's band, a bounded number at a time."""
    signals = _Signals(arrivals, events)
    receivers, count = signals.receivers, signals.count
    received_dbm = side_by_side([arrival.received_dbm for arrival in arrivals], signals.radios, signals.shape).ravel()
    noise_dbm = np.broadcast_to(receivers.noise_dbm, signals.shape).ravel()
    silent = received_dbm.min() == -np.inf

    with blaming(model):
        kinds = [tuple(coefficients) for coefficients in model.products()]
    for coefficients in kinds:
        for row, columns in signals.in_band(coefficients):
            if silent:
                heard = np.all([received_dbm[row * count + column] > -np.inf for column in columns], axis=0)
                row, columns = row[heard], tuple(column[heard] for column in columns)
            if len(row):
                mixing = Mixing(
                    coefficients,
                    tuple(received_dbm[row * count + column].astype(np.float64) for column in columns),
                    signals.offsets_mhz(row, columns),
                    noise_dbm[row],
                    receivers.front_end.sensitivity_dbm,
                )
                yield Products(row, columns, mixing, product_level_dbm(model, mixing))


class _Intake:
    """What the transmitters of one group take in from those of another, on the axes (event, mixer, source)."""

    def __init__(self, mixers: Arrival, sources: Arrival, stage: TransmitterIntermodulation, draws: Draws) -> None:
        tx, count = sources.transmitters, mixers.transmitters.count
        self._within = mixers is sources
        self._shape = (draws.events, count, tx.count - self._within)
        # Within a group each transmitter skips itself, since a path of no length would upset the model.
        others = (np.arange(count)[:, None] + np.arange(1, count)) % count if self._within else None

        def spread(value: Array) -> Array:
            value = on_transmitters(value)
            return value if others is None or is_constant(value) or value.shape[-1] == 1 else value[:, 0, others]

        start, end = tx.stations.map(spread), mixers.transmitters.stations.map(on_receivers)
        draws = draws.widened(*self._shape[1:])
        if tx.satellites is not None and tx.satellites.packed:
            draws = PackedDraws.of(draws)
        frequency_mhz = spread(in_mhz(tx.frequency_mhz))
        with standing_on(mixers.earth):
            coupling = couple(stage.coupling, draws, frequency_mhz, start, end, end.position - start.position)
        power_dbm = tx.power_dbm if tx.active is None else np.where(tx.active, tx.power_dbm, -np.inf)
        self._level_dbm = coupling.received_dbm(spread(power_dbm))
        self._sigma_db = coupling.loss.sigma_db if stage.coupling.variations else 0.0

    def at(self, event: Array, mixer: Array, source: Array) -> tuple[Array, Array]:
        """Return the level at the mixer's terminals, and its sigma."""
        place = (event, mixer, (source - mixer - 1) % self._shape[1] if self._within else source)
        return np.broadcast_to(self._level_dbm, self._shape)[place], np.broadcast_to(self._sigma_db, self._shape)[place]


def transmitter_products(
    arrivals: Mapping[str, Arrival], stages: Mapping[str, TransmitterIntermodulation], draws: Draws
) -> Iterator[RadiatedProducts]:
    """Yield every product that a transmitter radiates into a receiver's band (Rec. ITU-R SM.1134-1).

    Args:
        arrivals: Each group's signals, by its name.
        stages: The output stage of each group that mixes.
        draws: The block's draws, at the top of the workspace.
    """
    if not stages:
        return
    signals, names = _Signals(list(arrivals.values()), draws.events), list(arrivals)
    counts = [tx.count for tx in signals.radios]
    starts, owners = np.cumsum([0, *counts]), np.repeat(np.arange(len(names)), counts)
    mixes = np.repeat([name in stages for name in names], counts)
    outward = [a.silenced(a.spurious_coupling.received_dbm(0.0)) for a in arrivals.values()]
    outward_db = side_by_side(outward, signals.radios, signals.shape).reshape(-1, signals.count)
    intakes: dict[int, _Intake] = {}

    for rows, (mixers, sources) in signals.in_band(TRANSMITTER_PRODUCT):
        pairs = np.where(mixes[mixers], owners[mixers] * len(names) + owners[sources], -1)
        order = np.argsort(pairs, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(pairs[order])) + 1):
            if (pair := int(pairs[part[0]])) < 0:
                continue
            own, other = divmod(pair, len(names))
            stage, row, columns = stages[names[own]], rows[part], (mixers[part], sources[part])
            if pair not in intakes:
                table = draws.child("interferers").child(names[own]).child("transmitter").child("intermodulation")
                own_draws = table.child(f"coupling (from {names[other]})")
                intakes[pair] = _Intake(arrivals[names[own]], arrivals[names[other]], stage, own_draws)
            event = row // signals.receivers.count
            taken_dbm, sigma_db = intakes[pair].at(event, columns[0] - starts[own], columns[1] - starts[other])
            first_mhz, second_mhz = signals.offsets_mhz(row, columns)
            terms_db = {
                INTAKE_TERM: taken_dbm.astype(np.float64),
                "input rejection": -stage.input_rejection_db.curve.at(second_mhz - first_mhz),
                "conversion loss": -stage.conversion_loss_db,
                "output rejection": -stage.output_rejection_db.curve.at(first_mhz - second_mhz),
                OUTWARD_TERM: outward_db[row, columns[0]],
            }
            yield RadiatedProducts(row, columns, terms_db, sigma_db, sum(terms_db.values()))


def all_products(
    arrivals: Mapping[str, Arrival], stages: Mapping[str, TransmitterIntermodulation], draws: Draws
) -> Iterator[Products | RadiatedProducts]:
    """Yield the in-band products, wherever they are made. The arguments are those of `transmitter_products`."""
    groups = list(arrivals.values())
    if (model := groups[0].receivers.front_end.intermodulation) is not None:
        yield from receiver_products(groups, model, draws.events)
    yield from transmitter_products(arrivals, stages, draws)


def intermodulation_mw(found: Iterable[Products | RadiatedProducts], shape: tuple[int, int]) -> Array:
    """Return the sum of some products at each receiver of each event."""
    total_mw = np.zeros(shape[0] * shape[1])
    for products in found:
        total_mw += np.bincount(products.row, from_db(products.level_dbm), len(total_mw))
    return total_mw.reshape(shape)
