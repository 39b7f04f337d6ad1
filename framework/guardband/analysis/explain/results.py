"""One event's link budgets and verdicts. Fields are the JSON's keys."""

import attrs

from guardband.results.entries import Rule
from guardband.results.json_form import INLINE
from guardband.results.provenance import Provenance
from guardband.results.statistics.estimates.split_count import UnusualDraw


@attrs.frozen
class Term:
    term: str
    db: float


@attrs.frozen
class LinkBudget:
    """Terms in dB, and the level that they add up to."""

    terms: list[Term]
    level_dbm: float


@attrs.frozen
class Satellite:
    """A satellite's number in its station's orbits, the point under it, and its altitude."""

    number: int
    latitude_deg: float
    longitude_deg: float
    altitude_km: float


@attrs.frozen
class Station:
    """A station. For one in orbit, x and y are the place that it serves. `satellite` is at either end of its link."""

    x_km: float
    y_km: float
    height_m: float
    frequency_mhz: float
    indoor: bool | None = None
    satellite: Satellite | None = None


@attrs.frozen
class VictimBudget:
    station: Station = attrs.field(metadata=INLINE)
    noise_dbm: float
    wanted: LinkBudget | None
    own_interference_dbm: float | None = None


@attrs.frozen
class TransmitterBudget:
    index: int
    station: Station = attrs.field(metadata=INLINE)
    distance_km: float
    received: LinkBudget
    unwanted: LinkBudget
    blocking: LinkBudget | None = None
    overload_excess_db: float | None = None
    range_km: float | None = None
    elevation_deg: float | None = None
    direction: str | None = None


@attrs.frozen
class GroupBudgets:
    """A group's strongest transmitters. `signals` sums all the active ones, and `others` those not listed."""

    signals: dict[str, float]
    active_transmitters: int
    transmitters: list[TransmitterBudget]
    others: dict[str, float]


@attrs.frozen
class EventProduct:
    type: str
    sources: list[str]
    level_dbm: float


@attrs.frozen
class EventVerdict:
    """How one criterion judges the event. Only a criterion on a loss has the performances, and only a level a unit."""

    rule: Rule = attrs.field(metadata=INLINE)
    interference_dbm: float
    ratio_db: float | None
    counted: bool
    interfered: bool
    performance_without: float | None = None
    performance_with: float | None = None
    ratio_unit: str | None = None


@attrs.frozen
class ExplainedEvent:
    """A typical failure from splitting is no event of a run, so it has no number, but it has the unusual draws."""

    title: str
    seed: int
    event: int | None
    receiver: int
    receivers: int
    victim: VictimBudget
    interferers: dict[str, GroupBudgets]
    products: list[EventProduct]
    signals: dict[str, float]
    criteria: dict[str, EventVerdict]
    warnings: list[str]
    provenance: Provenance
    time_s: float | None = None
    time_utc: str | None = None
    directions: dict[str, str] | None = None
    unusual_draws: tuple[UnusualDraw, ...] | None = None
