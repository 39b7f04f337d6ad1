"""The results of a budget, a separation and a search for intermodulation products. Fields are the JSON's keys.

In a result that is read from JSON, a figure that is infinite or undefined is None, or NaN if its key is optional.
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

import attrs

from guardband.results.entries import Rule
from guardband.results.json_form import INLINE, LAST, from_document, to_document
from guardband.results.provenance import Provenance

# One transmitter's row of a link budget, by the name of each term. Which terms it has depends on the study.
Terms: TypeAlias = dict[str, Any]


@attrs.frozen
class Victim:
    frequency_mhz: float
    bandwidth_mhz: float
    wanted_dbm: float | None
    noise_dbm: float
    sensitivity_dbm: float | None


@attrs.frozen
class NamedCriterion:
    rule: Rule = attrs.field(metadata=INLINE)
    name: str


@attrs.frozen
class Analysis:
    """What every deterministic analysis states."""

    title: str
    victim: Victim
    warnings: list[str] = attrs.field(metadata=LAST)
    provenance: Provenance = attrs.field(metadata=LAST)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document, which ends with the warnings and the provenance."""
        return dict(to_document(self))


@attrs.frozen
class Margin:
    """One mechanism's level against its threshold, with the loss and the distance that would meet it."""

    level_dbm: float
    threshold_dbm: float
    margin_db: float
    required_loss_db: float
    required_distance_km: float | None


@attrs.frozen
class Margins:
    """A margin for each mechanism that the victim has. `total` sums those that the criterion counts."""

    in_band: Margin
    blocking: Margin | None
    total: Margin
    overload: Margin | None

    def __iter__(self) -> Iterator[tuple[str, Margin]]:
        """Yield each margin with its label. The total is left out where it repeats the in-band margin."""
        total = None if self.total == self.in_band else self.total
        labelled = {"in band": self.in_band, "blocking": self.blocking, "total": total, "overload": self.overload}
        return ((label, margin) for label, margin in labelled.items() if margin)


@attrs.frozen
class GroupBudget:
    fdr_db: float
    otr_db: float
    transmitters: list[Terms]
    margins: Margins = attrs.field(metadata=INLINE)


@attrs.frozen
class AggregateBudget:
    product_count: int
    intermodulation_dbm: float
    margins: Margins = attrs.field(metadata=INLINE)


@attrs.frozen
class Budget(Analysis):
    """The worst-case budget. `harmful` is None where a random placement leaves the level unknown."""

    criterion: NamedCriterion
    permitted_dbm: float | None
    pointed: bool
    mechanisms: list[str]
    interferers: dict[str, GroupBudget]
    aggregate: AggregateBudget
    harmful: bool | None

    def margins(self) -> Iterator[tuple[str, Margins]]:
        """Yield each group's margins, then the aggregate's unless they repeat those of a lone group."""
        yield from ((name, group.margins) for name, group in self.interferers.items())
        if len(self.interferers) > 1 or self.aggregate.product_count:
            yield "aggregate", self.aggregate.margins


@attrs.frozen(kw_only=True)
class SeparationRow:
    """What one frequency offset needs. The totals count blocking too, if the victim has a blocking response."""

    offset_mhz: float
    fdr_db: float
    otr_db: float
    ofr_db: float
    required_loss_db: float
    distance_km: float | None
    blocking_db: float | None = None
    total_required_loss_db: float | None = None
    total_distance_km: float | None = None
    terms: Terms


@attrs.frozen
class Separation(Analysis):
    interferer: str
    fade_margin_db: float | None
    criterion: NamedCriterion
    permitted_dbm: float | None
    rows: list[SeparationRow]


@attrs.frozen
class PermissibleSource:
    """What meets the target while the other sources stay. A transmitter that mixes has a least loss, and no level."""

    name: str
    max_level_dbm: float | None
    distance_km: float | None
    min_loss_db: float | None = None


@attrs.frozen
class Permissible:
    """The greatest means that meet a target: of the product's level, and of the `sum` of its sources' terms."""

    max_level_dbm: float | None
    sum: str
    sum_dbm: float
    max_sum_dbm: float | None
    sources: list[PermissibleSource]


@attrs.frozen
class Product:
    """One intermodulation product. Only one that is made in a transmitter has `terms_db`."""

    type: str
    sources: list[str]
    frequency_mhz: float
    level_dbm: float
    ratio_db: float
    margin_db: float
    harmful: bool
    sigma_db: float
    probability: float
    zone_km: float | None = None
    terms_db: dict[str, float] | None = None
    permissible: Permissible | None = None


@attrs.frozen
class ScreeningTerms:
    interferer: str
    eirp_dbm: float
    loss_at_1_km_db: float
    rx_gain_dbi: float
    rx_feeder_loss_db: float
    received_dbm: float
    product_dbm: float
    limit_dbm: float


@attrs.frozen
class Screening(Analysis):
    """The screening rule alone, for a study in which nothing mixes signals. It lists no products."""

    products: list[Product]
    rule_km_mhz: float | None
    rule: ScreeningTerms | None


@attrs.frozen(kw_only=True)
class Intermod(Analysis):
    """The worst products in the victim's band. The counts, the total and the zone cover those not listed too."""

    criterion: NamedCriterion
    permitted_dbm: float | None
    model: dict[str, Any] | None
    wanted_sigma_db: float
    product_count: int
    harmful_count: int
    total_dbm: float | None
    target: float | None = None
    affected_zone_km: float | None = None
    products: list[Product]
    transmitters: list[Terms]
    rule_km_mhz: float | None = None
    rule: ScreeningTerms | None = None


def read_intermod(document: dict[str, Any], most: int) -> Intermod | Screening:
    """Return what `intermod` found, with its worst `most` products only, since reading 100 000 is slow."""
    worst = document | {"products": document["products"][:most]}
    return from_document(worst, Intermod) if "product_count" in document else from_document(worst, Screening)
