"""A separation, products, the screening rule and a budget as Matplotlib figures."""

from typing import TYPE_CHECKING, Any

import numpy as np

from guardband.analysis.nominal.results import Analysis, Budget, Intermod, Screening, Separation
from guardband.core.wording import number
from guardband.report.plots.figures import new_figure, plain, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MARKED = 50
_MOST_MARGINS = 24
MOST_RANKED = 2000


def _figure(result: Analysis, panels: int) -> tuple["Figure", list["Axes"]]:
    figure = new_figure(8, 2 + 2.6 * panels, result.title)
    axes = list(figure.subplots(panels, sharex=True, squeeze=False)[:, 0])
    for panel in axes:
        panel.grid(alpha=0.3)
    return figure, axes


def separation_figure(result: Separation) -> "Figure":
    """Draw the required distance against the frequency offset, above the rejection."""
    figure, (upper, lower) = _figure(result, 2)
    rows = sorted(result.rows, key=lambda row: row.offset_mhz)
    offsets_mhz, distances_km = [row.offset_mhz for row in rows], np.array([row.distance_km for row in rows], float)
    style: dict[str, Any] = {"marker": "o" if len(rows) <= _MOST_MARKED else "", "markersize": 4}
    upper.plot(offsets_mhz, distances_km, label="By the FDR", **style)
    lower.plot(offsets_mhz, np.array([row.fdr_db for row in rows], float), label="FDR", **style)
    if rows[0].blocking_db is not None:
        total_km, blocking_db = np.array([(row.total_distance_km, row.blocking_db) for row in rows], float).T
        upper.plot(offsets_mhz, total_km, "--", label="With blocking", **style)
        lower.plot(offsets_mhz, blocking_db, "--", label="Blocking attenuation", **style)
        distances_km = np.append(distances_km, total_km)
        upper.legend()
        lower.legend()
    known_km = distances_km[np.isfinite(distances_km)]
    # A logarithmic axis has no place for 0, so it is used only where it hides no point.
    if known_km.size and 0 < 30 * known_km.min() < known_km.max():
        upper.set_yscale("log")
        upper.yaxis.set_major_formatter("{x:g}")
    else:
        upper.set_ylim(bottom=0)
    if len(known_km) < len(distances_km):
        upper.set_title("Where the curve is missing, no distance in the model's range is enough", fontsize="medium")
    upper.set_ylabel("Required distance (km)")
    lower.set(xlabel="Interferer's offset from the victim (MHz)", ylabel="Rejection (dB)")
    return figure


def products_figure(result: Intermod | Screening) -> "Figure":
    """Draw the levels of the worst products in their order, against the permitted level."""
    figure, (panel,) = _figure(result, 1)
    products = result.products[:MOST_RANKED]
    for kind in dict.fromkeys(product.type for product in products):
        points = [(rank, p.level_dbm) for rank, p in enumerate(products, 1) if p.type == kind]
        panel.plot(*np.array(points, float).T, "o", markersize=6 if len(products) <= _MOST_MARKED else 2, label=kind)
    if isinstance(result, Intermod) and result.permitted_dbm is not None:
        panel.axhline(result.permitted_dbm, color="0.3", linestyle="--", label="Permitted")
    if panel.lines:
        panel.legend(fontsize="small")
    panel.locator_params(axis="x", integer=True, min_n_ticks=1)
    panel.set(xlabel="Products, worst first", ylabel="Level at the receiver's input (dBm)")
    return figure


def rule_figure(result: Intermod | Screening) -> "Figure":
    """Draw the screening rule: the least distance against the offset of each of the two transmitters."""
    figure, (panel,) = _figure(result, 1)
    rule_km_mhz = result.rule_km_mhz or 0.0
    spacing_mhz = np.geomspace(result.victim.bandwidth_mhz, 100 * result.victim.bandwidth_mhz, 50)
    distance_km = rule_km_mhz / spacing_mhz
    panel.loglog(spacing_mhz, distance_km, label="The nearer frequency, at δf")
    panel.loglog(2 * spacing_mhz, distance_km, "--", label="The farther frequency, at 2·δf")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_formatter("{x:g}")
    panel.grid(which="minor", alpha=0.1)
    panel.legend()
    panel.set_title(f"Trouble is possible below the curves: d·δf ≤ {rule_km_mhz:.3g} km·MHz", fontsize="medium")
    panel.set(xlabel="Offset from the victim (MHz)", ylabel="Distance of both transmitters (km)")
    return figure


def margins_figure(result: Budget) -> "Figure | None":
    """Draw a budget's least margins, the worst on top. There is no figure if no level is known."""
    margins = sorted(
        (margin.margin_db, f"{shortened(owner, 20)}: {mechanism}")
        for owner, own in result.margins()
        for mechanism, margin in own
        if margin.margin_db is not None
    )[:_MOST_MARGINS]
    if not margins:
        return None
    figure, (panel,) = _figure(result, 1)
    figure.set_figheight(1.2 + 0.38 * len(margins))
    margins_db = [margin_db for margin_db, _ in margins]
    bars = panel.barh(range(len(margins)), margins_db, 0.6, color=["C1" if db < 0 else "C0" for db in margins_db])
    panel.bar_label(bars, [number(margin_db, 1) for margin_db in margins_db], padding=3, fontsize="small")
    panel.set_yticks(range(len(margins)), [plain(label) for _, label in margins])
    panel.axvline(0, color="0.2", linewidth=1)
    panel.use_sticky_edges = False
    panel.margins(x=0.15)
    panel.grid(False, axis="y")
    panel.set(xlabel="Margin (dB)", ylim=(len(margins) - 0.4, -0.6))
    return figure
