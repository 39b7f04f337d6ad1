"""Receiver intermodulation between the transmitters of all groups."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from guardband.engine.arrival import Arrival
from guardband.engine.axes import on_transmitters
from guardband.engine.overload import side_by_side
from guardband.kernel.draws import in_mhz
from guardband.kernel.intermodulation_model import IntermodulationModel, Mixing
from guardband.kernel.plugin import blaming, checked
from guardband.radio.arrays import Array, is_constant
from guardband.radio.decibels import from_db
from guardband.radio.products import products_in_band

_CHUNK = 1 << 17


class Products(NamedTuple):
    """Some in-band products of one kind.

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


def receiver_products(arrivals: Sequence[Arrival], model: IntermodulationModel, events: int) -> Iterator[Products]:
    """Yield every product that falls in a receiver's band, a bounded number at a time."""
    receivers, radios = arrivals[0].receivers, [arrival.transmitters for arrival in arrivals]
    shape = (events, receivers.count)
    frequencies = [on_transmitters(in_mhz(tx.frequency_mhz)) for tx in radios]
    victim_mhz = in_mhz(receivers.frequency_mhz)
    # Frequencies that are the same in every event are searched once.
    fixed = all(is_constant(mhz) or len(mhz) == 1 for mhz in (*frequencies, np.atleast_2d(victim_mhz)))
    searched = (1 if fixed else events, receivers.count)
    count = sum(tx.count for tx in radios)
    frequency_mhz = side_by_side(frequencies, radios, searched).reshape(-1, count)
    victim_mhz = np.broadcast_to(victim_mhz, searched).ravel()
    received_dbm = side_by_side([arrival.received_dbm for arrival in arrivals], radios, shape).ravel()
    noise_dbm = np.broadcast_to(receivers.noise_dbm, shape).ravel()
    idle = any(tx.active is not None for tx in radios)

    with blaming(model):
        kinds = [tuple(coefficients) for coefficients in model.products()]
    for coefficients in kinds:
        found = products_in_band(coefficients, frequency_mhz, victim_mhz, receivers.front_end.bandwidth_mhz)
        for row, columns in _in_each_event(found, events, receivers.count) if fixed else found:
            if idle:
                heard = np.all([received_dbm[row * count + column] > -np.inf for column in columns], axis=0)
                row, columns = row[heard], tuple(column[heard] for column in columns)
            tuned = row % len(victim_mhz) if fixed else row
            mixing = Mixing(
                coefficients,
                tuple(received_dbm[row * count + column].astype(np.float64) for column in columns),
                tuple(frequency_mhz[tuned, column] - victim_mhz[tuned] for column in columns),
                noise_dbm[row],
                receivers.front_end.sensitivity_dbm,
            )
            with blaming(model):
                level_dbm = model.level_dbm(mixing)
            checked(model, "the products' level", level_dbm, row.shape, silent=True)
            yield Products(row, columns, mixing, np.broadcast_to(level_dbm, row.shape))


def _in_each_event(
    found: Iterator[tuple[Array, tuple[Array, ...]]], events: int, receivers: int
) -> Iterator[tuple[Array, tuple[Array, ...]]]:
    for receiver, columns in found:
        step = max(1, _CHUNK // len(receiver))
        for start in range(0, events, step):
            event = np.arange(start, min(start + step, events))
            row = (event[:, None] * receivers + receiver).ravel()
            yield row, tuple(np.tile(column, len(event)) for column in columns)


def intermodulation_mw(arrivals: Sequence[Arrival], model: IntermodulationModel, shape: tuple[int, int]) -> Array:
    """Return the sum of the in-band products at each receiver of each event."""
    total_mw = np.zeros(shape[0] * shape[1])
    for products in receiver_products(arrivals, model, shape[0]):
        total_mw += np.bincount(products.row, from_db(products.level_dbm), len(total_mw))
    return total_mw.reshape(shape)
