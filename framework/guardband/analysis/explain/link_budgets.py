"""The link budgets of one receiver in one event, read from the arrays that the run itself computes."""

import datetime
import heapq
import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from guardband.analysis.explain.results import (
    EventProduct,
    GroupBudgets,
    LinkBudget,
    Satellite,
    Station,
    Term,
    TransmitterBudget,
    VictimBudget,
)
from guardband.core.arrays import Array
from guardband.coupling.selection import instants_of
from guardband.engine.axes import on_transmitters
from guardband.engine.block import Block
from guardband.engine.mechanisms.intermodulation import Products, all_products
from guardband.engine.mechanisms.overload import overload_each
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.engine.scenario import Scenario
from guardband.kernel.contracts.system import Radios
from guardband.radio.decibels import to_db
from guardband.radio.geometry.earth import standing_on
from guardband.radio.sampling.draws import Draws, in_mhz
from guardband.radio.spectrum.mixing_products import product_name

# A remainder under this is single-precision rounding, and no term of the budget.
_ROUNDING_DB = 1e-3


def _budget(terms_db: Mapping[str, float], level_dbm: float, rest: str) -> LinkBudget:
    """Return terms with the level that they add up to. Any remainder becomes a term named `rest`."""
    terms = dict(terms_db)
    if not math.isfinite(sum(terms.values())) and math.isfinite(level_dbm):
        terms = {name: value for name, value in terms.items() if math.isfinite(value)}
    remainder_db = level_dbm - sum(terms.values())
    if math.isfinite(remainder_db) and abs(remainder_db) > _ROUNDING_DB:
        terms[rest] = remainder_db
    return LinkBudget([Term(name, value + 0.0) for name, value in terms.items()], level_dbm)


class EventBudgets:
    """One receiver of one event of a block.

    Args:
        scenario: The study.
        block: The block.
        draws: The block's draws.
        row: The event's place in the block.
        receiver: The receiver's number.
        limit: The most transmitters of a group, and the most products, to list.
    """

    def __init__(self, scenario: Scenario, block: Block, draws: Draws, row: int, receiver: int, limit: int) -> None:
        self._scenario, self._block, self._draws = scenario, block, draws
        self._row, self._receiver, self._limit = row, receiver, limit

    def _of_radios(self, value: Array, radios: Radios) -> Array:
        return np.broadcast_to(value, (self._draws.events, radios.count))[self._row]

    def _stations(self, radios: Radios, indices: list[int]) -> list[Station]:
        stations = radios.stations
        columns = [stations.position.x_km, stations.position.y_km, stations.height_m, in_mhz(radios.frequency_mhz)]
        columns += [] if stations.indoor is None else [stations.indoor]
        found = list(map(Station, *(self._of_radios(column, radios)[indices].tolist() for column in columns)))
        if (aloft := radios.satellites) is None:
            return found
        columns = [aloft.number, aloft.below.latitude_deg, aloft.below.longitude_deg, aloft.height_m / 1000]
        satellites = map(Satellite, *(self._of_radios(column, radios)[indices].tolist() for column in columns))
        return [
            attrs.evolve(station, satellite=satellite if satellite.number >= 0 else None)
            for station, satellite in zip(found, satellites, strict=True)
        ]

    def instant(self) -> dict[str, Any]:
        """Return the event's seconds from the start, and its date if the study has one; nothing without satellites."""
        study = self._scenario.study
        if not study.orbits:
            return {}
        with standing_on(study.ground):
            instants = instants_of(study.orbits, self._draws)
        time_s, start = float(np.broadcast_to(instants.time_s, self._draws.events)[self._row]), instants.start_utc
        return {"time_s": time_s, "time_utc": start and (start + datetime.timedelta(seconds=time_s)).isoformat()}

    def victim(self) -> VictimBudget:
        """Return where the receiver stands, its noise, and the budget of its wanted signal."""
        receivers = self._block.receivers

        def own(value: Array) -> float:
            return float(self._of_radios(value, receivers)[self._receiver])

        wanted, own_mw = None, own(receivers.own_interference_mw)
        if receivers.wanted_dbm is not None:
            terms_db = {name: own(value) for name, value in receivers.terms_db.items()}
            wanted = _budget(terms_db, own(receivers.wanted_dbm), "other" if terms_db else "wanted signal")
        (station,) = self._stations(receivers, [self._receiver])
        return VictimBudget(station, own(receivers.noise_dbm), wanted, float(to_db(own_mw)) if own_mw else None)

    def group(self, name: str) -> GroupBudgets:
        """Return a group's strongest transmitters with their budgets, and the sum of the others."""
        group = self._block.groups[name]
        arrival, radios = group.arrival, group.arrival.transmitters
        shape = (self._draws.events, arrival.receivers.count, radios.count)

        def each(value: Array) -> Array:
            return np.broadcast_to(value, shape)[self._row, self._receiver].astype(np.float64)

        terms_db = {term: on_transmitters(value) for term, value in radios.terms_db.items()}
        terms_db = (terms_db or {"power": arrival.power_dbm}) | arrival.coupling.terms_db()
        terms_db = {term: each(value) for term, value in terms_db.items()}
        received_dbm, distance_km = each(arrival.received_dbm), each(arrival.coupling.distance_km)
        mechanisms = {
            key: (term, each(share), each(mw), rest) for key, term, share, mw, rest in self._mechanisms(group)
        }
        overload = arrival.receivers.front_end.overload
        excess_db = None if overload is None else to_db(each(overload_each(group, overload)))

        slant = {key: each(value) for key, value in arrival.slant_terms().items()}
        active = np.flatnonzero(received_dbm > -np.inf)
        power_mw = sum(mw for _, _, mw, _ in mechanisms.values())
        order = active[np.lexsort((-received_dbm[active], -np.asarray(power_mw)[active]))]
        strongest, others, listed = order[: self._limit].tolist(), order[self._limit :], []
        limited = "other" if arrival.coupling.minimum_db is None else "minimum coupling loss"
        many_db = {} if group.multiplier == 1 else {"multiplier": float(to_db(group.multiplier))}
        for index, station in zip(strongest, self._stations(radios, strongest), strict=True):
            own_db = {term: float(column[index]) for term, column in terms_db.items()}
            budgets = {"received": _budget(own_db, float(received_dbm[index]), limited)}
            for key, (term, share, mw, rest) in mechanisms.items():
                own_db = {"received": float(received_dbm[index]), term: float(to_db(share[index])), **many_db}
                budgets[key] = _budget(own_db, float(to_db(mw[index])), rest)
            over_db = None if excess_db is None else excess_db[index]
            figures: dict[str, Any] = budgets | {key: column[index] for key, column in slant.items()}
            listed.append(TransmitterBudget(index, station, distance_km[index], **figures, overload_excess_db=over_db))
        signals = {f"{key}_dbm": float(to_db(mw.sum())) for key, (_, _, mw, _) in mechanisms.items()}
        unlisted = {f"{key}_dbm": float(to_db(mw[others].sum())) for key, (_, _, mw, _) in mechanisms.items()}
        return GroupBudgets(signals, len(active), listed, unlisted)

    def _mechanisms(self, group: Mechanisms) -> Iterator[tuple[str, str, Array, Array, str]]:
        """Yield each mechanism with the name and value of its share, its power, and the name of any remainder."""
        arrival = group.arrival
        causes = {
            "emission floor": any(spectrum.floor is not None for spectrum in arrival.transmitters.spectra),
            "out-of-band pattern": arrival.leakage_coupling is not None,
            "loss and gain at the victim's frequency": arrival.unwanted_coupling is not arrival.coupling,
        }
        rest = " and ".join(cause for cause, applies in causes.items() if applies) or "other"
        share = "share in the victim's band" if arrival.path.rejection_db is None else "given rejection"
        yield "unwanted", share, group.unwanted_share(), group.unwanted_each_mw(), rest
        if "blocking" in self._block.total_mw:
            rest = "receiver's out-of-band pattern"
            yield "blocking", "blocking response", group.blocking_share(), group.blocking_each_mw(), rest

    def products(self) -> list[EventProduct]:
        """Return the strongest intermodulation products."""
        arrivals = {name: group.arrival for name, group in self._block.groups.items()}
        sources = [(name, index) for name, a in arrivals.items() for index in range(a.transmitters.count)]
        strongest: list[EventProduct] = []
        for products in all_products(arrivals, self._scenario.stages, self._draws):
            own = np.flatnonzero(products.row == self._row * self._block.receivers.count + self._receiver)
            kind = product_name(products.mixing.coefficients) if isinstance(products, Products) else "tx:2f1-f2"
            for place in own[np.argsort(-products.level_dbm[own], kind="stable")[: self._limit]]:
                names = ["{}[{}]".format(*sources[column[place]]) for column in products.columns]
                strongest.append(EventProduct(kind, names, float(products.level_dbm[place])))
            strongest = heapq.nlargest(self._limit, strongest, key=lambda product: product.level_dbm)
        return strongest
