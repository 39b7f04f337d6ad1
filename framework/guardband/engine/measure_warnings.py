"""Warns where what a criterion measures is not quite what its name says."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from guardband.core.warnings import concerning, warn
from guardband.engine.arrival import Arrival
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.kernel.contracts.criterion import Criterion, shared_key
from guardband.kernel.plugin import blaming
from guardband.radio.sampling.draws import Channels
from guardband.workspace.model import Study

_MATTERS_DB = 1.0


def warn_of_measures(study: Study, mechanisms: Sequence[str], groups: Mapping[str, Mechanisms]) -> None:
    """Raise each criterion's warnings, for a victim with those mechanisms."""
    for name, criterion in study.criteria.items():
        for doubt in _doubts(criterion, criterion.mechanisms or mechanisms, groups.values()):
            with concerning(f"criteria.{name}"):
                warn(doubt)


def _doubts(criterion: Criterion, mechanisms: Sequence[str], groups: Collection[Mechanisms]) -> Iterator[str]:
    arrivals = [group.arrival for group in groups]
    front_end = arrivals[0].receivers.front_end
    if shared_key(criterion, "combine") == "strongest":
        if whole := [name for name in mechanisms if name in ("intermodulation", "overload")]:
            yield (
                f"No one transmitter makes the {' or the '.join(whole)}, so all still count there. "
                "To judge the strongest alone, list unwanted or blocking in mechanisms."
            )
        for group in groups:
            if group.multiplier != 1:
                yield (
                    f"The strongest is picked from the transmitters that are placed, without {group.arrival.key}."
                    f"multiplier, so it can be too {'weak' if group.multiplier > 1 else 'strong'}. Give the true count."
                )
    if criterion.needs_flux is not None:
        keys = ["victim.receiver.selectivity"] * (front_end.response is not None)
        keys += (f"{arrival.key}.path.rejection_db" for arrival in arrivals if arrival.path.rejection_db is not None)
        if keys:
            yield (
                f"With {keys[0]}, the flux is worked back from all that the receiver takes in, also from "
                "outside its band. For the flux in the band alone, remove that key."
            )
    with blaming(criterion):
        width_mhz = criterion.stated_in_mhz(front_end.flux_bandwidth_mhz)
    if width_mhz is not None and (errors := [(_scaling_error_db(each, width_mhz), each.key) for each in arrivals]):
        error_db, key = max(errors, key=lambda error: abs(error[0]))
        if abs(error_db) > _MATTERS_DB:
            yield (
                f"The level is scaled to {width_mhz:g} MHz as if it were even in frequency, so a carrier of {key} "
                f"alone counts {abs(error_db):.0f} dB too {'high' if error_db > 0 else 'low'}. "
                f"Set victim.receiver.bandwidth_mhz = {width_mhz:g}, and tune the victim to the carrier."
            )


def _scaling_error_db(arrival: Arrival, width_mhz: float) -> float:
    """Return how far scaling overstates the most that a carrier puts into that width; 0 if it is out of the band.

    Carriers on drawn or differing frequencies may fill the band between them, so they give 0 too.
    """
    receivers, transmitters = arrival.receivers, arrival.transmitters
    tunings = receivers.frequency_mhz, transmitters.frequency_mhz
    if len(transmitters.spectra) > 1 or any(isinstance(mhz, Channels) or np.ndim(mhz) for mhz in tunings):
        return 0.0
    victim_mhz, carrier_mhz = (float(np.asarray(mhz)) for mhz in tunings)
    band_mhz = receivers.front_end.bandwidth_mhz
    low_mhz, high_mhz = (carrier_mhz - victim_mhz + edge for edge in transmitters.spectra[0].band_mhz)
    inside_mhz = min(high_mhz, band_mhz / 2) - max(low_mhz, -band_mhz / 2)
    if not inside_mhz > 1e-6 * band_mhz:
        return 0.0
    true_mhz = min(width_mhz, inside_mhz if width_mhz <= band_mhz else high_mhz - low_mhz)
    return 10 * math.log10(inside_mhz * width_mhz / band_mhz / true_mhz)
