"""The separation, the intermodulation products and the budget in the terminal, term by term."""

import math
from collections.abc import Iterator, Sequence

from guardband.analysis.nominal.results import Analysis, Budget, Intermod, Product, Screening, Separation, Terms
from guardband.core.wording import number, percent
from guardband.kernel.contracts.criterion import Criterion
from guardband.report.labels import quantity
from guardband.report.terminal.console import show_heading, show_table, show_text

PRODUCTS_SHOWN = 20
_TRANSMITTERS_SHOWN = 6

# A term's key, its label, and whether it is left out where it is 0 throughout.
_SENT = (
    ("power_dbm", "  Power, dBm", False),
    ("tx_feeder_loss_db", "- Transmitter feeder, dB", False),
    ("tx_gain_dbi", "+ Transmitter antenna, dBi", False),
    ("rx_gain_dbi", "+ Receiver antenna, dBi", False),
    ("rx_feeder_loss_db", "- Receiver feeder, dB", False),
)
_BUDGET = (
    *_SENT,
    ("path_loss_db", "- Path loss, dB", False),
    ("added_coupling_loss_db", "- Up to the minimum coupling loss, dB", True),
    ("received_dbm", "= Received, dBm", False),
    ("otr_db", "- On-tune rejection, dB", False),
    ("ofr_db", "- Off-frequency rejection, dB", False),
    ("out_of_band_gain_db", "+ Out-of-band antenna gain, dB", True),
    ("victim_frequency_gain_db", "+ Gain and loss at the victim's frequency, dB", True),
    ("multiplier_db", "+ Multiplier, dB", True),
    ("in_band_dbm", "= In band, dBm", False),
    ("blocking_db", "  Blocking attenuation, dB", False),
    ("blocking_dbm", "  Received less that, dBm", False),
    ("filter_db", "  Front-end filter, dB", False),
    ("overload_dbm", "  Received less that, dBm", False),
)


def _mhz(value: float) -> str:
    return f"{value:.10g}"


def _km(value: float | None) -> str:
    return "-" if value is None or math.isnan(value) else f"{value:.4g}" if value < 100 else f"{value:.1f}"


def _show_victim(result: Analysis, path: str) -> None:
    victim = result.victim
    show_heading(result.title or path)
    levels = {"wanted": victim.wanted_dbm, "noise": victim.noise_dbm, "sensitivity": victim.sensitivity_dbm}
    known = "".join(f", {word} {number(dbm)} dBm" for word, dbm in levels.items() if dbm is not None)
    show_text(f"Victim: {_mhz(victim.frequency_mhz)} MHz, {_mhz(victim.bandwidth_mhz)} MHz wide{known}.")
    if isinstance(result, Budget | Separation | Intermod):
        margin_db = result.fade_margin_db if isinstance(result, Separation) else None
        fade = "" if margin_db is None else f" with a fade margin of {margin_db:g} dB"
        permitted = "no interference" if result.permitted_dbm is None else f"{number(result.permitted_dbm)} dBm"
        show_text(f"Criterion {result.criterion.name} ({result.criterion.rule}){fade} permits {permitted}.")


def _term_rows(terms: Sequence[tuple[str, str, bool]], entries: Sequence[Terms]) -> Iterator[tuple[str, ...]]:
    for key, label, optional in terms:
        if any(entry.get(key) for entry in entries) if optional else key in entries[0]:
            yield label, *(number(entry.get(key, 0.0)) for entry in entries)


def _loss_before_fdr_db(terms: Terms, permitted_dbm: float | None) -> float | None:
    power, tx_feeder, tx_gain, rx_gain, rx_feeder = (terms[key] for key, _, _ in _SENT)
    if permitted_dbm is None or power is None:
        return None
    return float(power - tx_feeder + tx_gain + rx_gain - rx_feeder - permitted_dbm)


def show_separation(result: Separation, path: str) -> None:
    """Print the terms that all offsets share, then a row for each offset."""
    _show_victim(result, path)
    rows, permitted_dbm = result.rows, result.permitted_dbm
    terms = [row.terms for row in rows]
    sums_db = [_loss_before_fdr_db(each, permitted_dbm) for each in terms]
    ending = [("- Permitted interference, dBm", number(permitted_dbm)), ("= Loss before FDR, dB", number(sums_db[0]))]
    headings = f"Term, at {_mhz(rows[0].offset_mhz)} MHz", result.interferer
    show_table(headings, [*_term_rows(_SENT, terms[:1]), *ending])

    columns = {"Offset MHz": [_mhz(row.offset_mhz) for row in rows]}
    if len(set(map(number, sums_db))) > 1:
        columns["Before FDR dB"] = list(map(number, sums_db))
    columns["OTR dB"] = [number(row.otr_db) for row in rows]
    columns["OFR dB"] = [number(row.ofr_db) for row in rows]
    columns["FDR dB"] = [number(row.fdr_db) for row in rows]
    optional = {"Out-of-band gain dB": "out_of_band_gain_db", "Retuned gain dB": "victim_frequency_gain_db"}
    for heading, key in (*optional.items(), ("Multiplier dB", "multiplier_db")):
        if any(entry.get(key) for entry in terms):
            columns[heading] = [number(entry[key]) for entry in terms]
    columns["Required loss dB"] = [number(row.required_loss_db) for row in rows]
    columns["Distance km"] = [_km(row.distance_km) for row in rows]
    if rows[0].blocking_db is not None:
        columns["Blocking dB"] = [number(row.blocking_db) for row in rows]
        columns["Total loss dB"] = [number(row.total_required_loss_db) for row in rows]
        columns["Total km"] = [_km(row.total_distance_km) for row in rows]
    show_table(list(columns), zip(*columns.values(), strict=True), text_columns=0)
    if any(row.fdr_db is None for row in rows):
        show_text(
            "\nWhere there is no FDR, nothing is emitted in the victim's band. A real emission_mask would have some."
        )


def _margin_rows(budget: Budget) -> Iterator[tuple[str, ...]]:
    for owner, margins in budget.margins():
        for mechanism, margin in margins:
            levels = margin.level_dbm, margin.threshold_dbm, margin.margin_db, margin.required_loss_db
            yield owner, mechanism, *map(number, levels), _km(margin.required_distance_km)


def show_budget(result: Budget, path: str) -> None:
    """Print the terms of each transmitter, then the margins of each group and of all together."""
    _show_victim(result, path)
    groups, aggregate = result.interferers, result.aggregate
    show_text("Gains are from the antennas' patterns." if result.pointed else "Gains are the antennas' peaks.")
    shown: list[Terms] = []
    for group in groups.values():
        shown += sorted(group.transmitters, key=_strength, reverse=True)[:_TRANSMITTERS_SHOWN]
    for start in range(0, len(shown), _TRANSMITTERS_SHOWN):
        entries = shown[start : start + _TRANSMITTERS_SHOWN]
        places = [
            ("  Offset, MHz", *(_mhz(entry["offset_mhz"]) for entry in entries)),
            ("  Distance, km", *(_km(entry["distance_km"]) for entry in entries)),
        ]
        for key, label in (("range_km", "  Range, km"), ("elevation_deg", "  Elevation at the lower end, degrees")):
            if any(key in entry for entry in entries):
                places.append((label, *(number(entry.get(key), 1) for entry in entries)))
        show_table(("Term", *(entry["name"] for entry in entries)), [*places, *_term_rows(_BUDGET, entries)])
    count = sum(len(group.transmitters) for group in groups.values())
    if count > len(shown):
        show_text(
            f"\nThese are the strongest {len(shown)} of {count} transmitters. All count below, and --json lists them."
        )

    headings = ("Interferer", "Mechanism", "Level dBm", "Threshold dBm", "Margin dB", "Required loss dB", "Required km")
    show_table(headings, _margin_rows(result), text_columns=2)
    show_text("")
    if aggregate.product_count:
        level = number(aggregate.intermodulation_dbm)
        show_text(f"The aggregate includes {level} dBm of intermodulation, from {_products(aggregate.product_count)}.")
    if aggregate.margins.overload is None:
        show_text("Overload is not checked: for that, add victim.receiver.overload.")
    if result.harmful is not None:
        show_text(*(("The criterion is not met.", "red") if result.harmful else ("The criterion is met.", "green")))


def _strength(entry: Terms) -> tuple[float, ...]:
    return tuple(-float("inf") if entry[key] is None else entry[key] for key in ("in_band_dbm", "received_dbm"))


def _products(count: int) -> str:
    return f"{count} product{'' if count == 1 else 's'}"


def show_intermod(result: Intermod | Screening, path: str, most: int = PRODUCTS_SHOWN) -> None:
    """Print the worst products and the levels of their sources, and the screening rule if it was asked for."""
    _show_victim(result, path)
    if isinstance(result, Intermod):
        _show_products(result, result.products[:most])
    if rule := result.rule:
        terms = {
            "  E.i.r.p. of each transmitter, dBm": rule.eirp_dbm,
            "- Free-space loss at 1 km, dB": rule.loss_at_1_km_db,
            "+ Receiver antenna, dBi": rule.rx_gain_dbi,
            "- Receiver feeder, dB": rule.rx_feeder_loss_db,
            "= Received at 1 km, dBm": rule.received_dbm,
            "  Product at 1 km and 1 MHz, dBm": rule.product_dbm,
            "  Limit, 6 dB below sensitivity, dBm": rule.limit_dbm,
        }
        show_table(("Screening rule", rule.interferer), [(label, number(db)) for label, db in terms.items()])
        show_text(f"\nTrouble is possible where distance x spacing is at most {result.rule_km_mhz:.3g} km MHz.")


def _show_products(result: Intermod, products: Sequence[Product]) -> None:
    if result.model:
        show_text(f"Receiver: {quantity(result.model)}.")
    if result.wanted_sigma_db:
        show_text(f"The wanted signal has a sigma of {number(result.wanted_sigma_db)} dB.")
    named = {name for product in products for name in product.sources}
    sources = [
        (
            entry["name"],
            _mhz(entry["frequency_mhz"]),
            *(number(entry[key]) for key, _, _ in _SENT),
            number(entry["path_loss_db"] + entry["added_coupling_loss_db"]),
            number(entry["received_dbm"]),
            number(entry["path_sigma_db"]),
        )
        for entry in result.transmitters
        if entry["name"] in named
    ]
    headings = ("Source", "MHz", "Power dBm", "- Feeder", "+ Tx gain", "+ Rx gain", "- Feeder", "- Path", "= Received")
    show_table((*headings, "Sigma dB"), sources)

    target = result.target
    rows = [
        (
            product.type,
            ", ".join(product.sources),
            _mhz(product.frequency_mhz),
            *map(number, (product.level_dbm, product.ratio_db, product.margin_db, product.sigma_db)),
            "yes" if product.harmful else "no",
            _percent(product.probability),
            *([_km(product.zone_km)] if target else []),
        )
        for product in products
    ]
    headings = ("Product", "Sources", "MHz", "Level dBm", "C/I dB", "Margin dB", "Sigma dB", "Harmful", "Probability")
    show_table((*headings, *(["Zone km"] if target else [])), rows, text_columns=2)
    if radiated := [(product, product.terms_db) for product in products if product.terms_db]:
        rows = [(", ".join(p.sources), *map(number, (*terms_db.values(), p.level_dbm))) for p, terms_db in radiated]
        show_table(("Made in a transmitter", *map(str.capitalize, radiated[0][1]), "Level dBm"), rows)
    _show_permissible_levels(products)

    count = result.product_count
    total = f", {result.harmful_count} harmful; {number(result.total_dbm)} dBm in all" if count else ""
    rest = f" The worst {len(products)} are shown; --limit shows more." if len(products) < count else ""
    show_text(f"\n{_products(count)} in the victim's band{total}.{rest}")
    total_dbm, permitted_dbm = result.total_dbm, result.permitted_dbm
    together = total_dbm is not None and permitted_dbm is not None and total_dbm > permitted_dbm + Criterion.tie_db
    if together and not result.harmful_count:
        show_text("Together they are above the permitted level.", "red")
    if target is not None:
        reach = _km(result.affected_zone_km)
        zone = "is not known" if reach == "-" else f"reaches {reach} km"
        show_text(f"For a probability of {100 * target:g}%, the affected zone {zone}.")


def _show_permissible_levels(products: Sequence[Product]) -> None:
    """Print a row for each source of each product, under the product's own limit."""
    rows = []
    for product in products:
        if limits := product.permissible:
            opening = (product.type, limits.sum, _known(limits.sum_dbm), _known(limits.max_sum_dbm))
            for source in limits.sources:
                loss_db = source.min_loss_db
                own = f"{_known(source.max_level_dbm)} dBm" if loss_db is None else f"L10 >= {_known(loss_db)} dB"
                rows.append((*opening, source.name, own, _km(source.distance_km)))
                opening = ("", "", "", "")
    headings = ("Product", "Sum", "Mean dBm", "Permissible dBm", "Source", "Its own limit", "Or beyond km")
    show_table(headings, rows, text_columns=2)


def _known(value: float | None) -> str:
    return number(value if value is not None and math.isfinite(value) else None)


def _percent(probability: float) -> str:
    """Return a probability in percent, with a bound in place of a Gaussian tail's many decimals."""
    if 0 < min(probability, 1 - probability) < 1e-6:
        return "<0.0001%" if probability < 0.5 else ">99.9999%"
    return percent(probability)
