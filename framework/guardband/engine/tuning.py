"""Works out what depends only on two frequencies as seldom as possible."""

from collections.abc import Callable, Hashable

import numpy as np

from guardband.core.arrays import Array, is_constant
from guardband.engine.axes import on_receivers, on_transmitters
from guardband.kernel.contracts.front_end import Spectrum
from guardband.kernel.contracts.system import Receivers, Transmitters
from guardband.radio.sampling.draws import Channels, in_mhz

# A function of the victim's frequency, the interferer's frequency and the interferer's spectrum.
OfFrequencies = Callable[[Array, Array, Spectrum], Array]

_MOST_ENTRIES = 1 << 18


def as_channels(frequency_mhz: Channels | Array) -> Channels | None:
    """Return frequencies as a list and places in it, unless they are drawn from a continuous range."""
    if isinstance(frequency_mhz, Channels):
        return frequency_mhz
    return Channels(np.array([frequency_mhz], np.float64), 0) if is_constant(frequency_mhz) else None


class Tunings:
    """Tables over the channels of both sides. One lives for a batch, so every batch raises the same warnings."""

    def __init__(self) -> None:
        self._tables: dict[Hashable, Array] = {}

    def look_up(
        self, name: Hashable, function: OfFrequencies, receivers: Receivers, transmitters: Transmitters
    ) -> Array:
        """Return the function of each receiver and transmitter, on the engine's axes."""
        victim, interferer = as_channels(receivers.frequency_mhz), as_channels(transmitters.frequency_mhz)
        if victim is None or interferer is None or len(victim.plan_mhz) * len(interferer.plan_mhz) > _MOST_ENTRIES:
            return _directly(function, receivers, transmitters)
        spectra, shape = transmitters.spectra, (len(victim.plan_mhz), len(interferer.plan_mhz))

        key = (name, victim.plan_mhz.tobytes(), interferer.plan_mhz.tobytes())
        if key not in self._tables:
            values = [function(victim.plan_mhz[:, None], interferer.plan_mhz, spectrum) for spectrum in spectra]
            table = np.array([np.broadcast_to(value, shape) for value in values], np.float64)
            self._tables[key] = float(table.flat[0]) if np.all(table == table.flat[0]) else table
        table = self._tables[key]
        if is_constant(table):
            return table
        index = on_transmitters(interferer.index)
        if shape[0] > 1:
            index = index + on_receivers(victim.index * shape[1])
        if len(spectra) > 1:
            index = index + on_transmitters(np.arange(transmitters.count) % len(spectra) * table[0].size)
        return table.take(index, mode="clip")


def _directly(function: OfFrequencies, receivers: Receivers, transmitters: Transmitters) -> Array:
    victim_mhz = on_receivers(in_mhz(receivers.frequency_mhz))
    interferer_mhz = on_transmitters(in_mhz(transmitters.frequency_mhz))
    spectra = transmitters.spectra
    if len(spectra) == 1:
        return function(victim_mhz, interferer_mhz, spectra[0])
    shape = np.broadcast_shapes(np.shape(victim_mhz), np.shape(interferer_mhz), (1, 1, transmitters.count))
    values = np.empty(shape)
    for first, spectrum in enumerate(spectra):
        columns = np.s_[..., first :: len(spectra)]
        values[columns] = function(victim_mhz, np.broadcast_to(interferer_mhz, shape)[columns], spectrum)
    return values
