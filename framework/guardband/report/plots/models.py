"""Pictures of models on their own: loss against distance, and a pattern's two cuts."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from guardband.analysis.models.gain import Cuts
from guardband.analysis.models.loss import LossCurve
from guardband.analysis.models.rows import Evaluation
from guardband.report.plots.figures import add_legend, new_figure, save_picture
from guardband.report.text import printable

_MOST_MARKED = 40
# An array's nulls are far deeper than anything of use.
_MOST_DEPTH_DB = 90


def plot_losses(path: str, evaluation: Evaluation, curves: Sequence[LossCurve]) -> None:
    figure = new_figure(8, 5.5)
    axes = figure.subplots()
    for number, curve in enumerate(curves):
        style: dict[str, Any] = {"color": f"C{number}", "markersize": 3}
        label = _label(curve.name, curve.cells)
        if curve.valid_km is None:
            axes.plot(curve.distance_km, curve.loss_db, "o", label=label, rasterized=True, **style)
            continue
        style["marker"] = "o" if len(curve.distance_km) <= _MOST_MARKED else ""
        inside = (curve.distance_km >= curve.valid_km[0]) & (curve.distance_km <= curve.valid_km[1])
        axes.plot(curve.distance_km, np.where(inside, curve.loss_db, np.nan), label=label, **style)
        if not inside.all():
            axes.plot(curve.distance_km, curve.loss_db, linestyle=":", **style)
    if any(line.get_linestyle() == ":" for line in axes.lines):
        axes.plot([], [], ":", color="grey", label="Outside the model's range of distance")
    distance_km = evaluation.inputs["distance_km"]
    if 0 < 10 * distance_km.min() <= distance_km.max():
        axes.set_xscale("log")
        narrow = distance_km.max() < 2e3 * distance_km.min()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    _dress(axes, "Distance, km", "Loss, dB")
    forms = {"frequency_mhz": "{:g} MHz", "tx_height_m": "transmitter at {:g} m", "rx_height_m": "receiver at {:g} m"}
    axes.set_title(_constants(evaluation, forms))
    _save(figure, axes, path)


def plot_cuts(path: str, evaluation: Evaluation, patterns: Sequence[Cuts]) -> None:
    figure = new_figure(10, 5)
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    for pattern in patterns:
        held = f"elevation {pattern.horizontal.held_deg:g}°, azimuth {pattern.vertical.held_deg:g}°"
        label = f"{_label(pattern.name, pattern.cells)}: cuts at {held}"
        left.plot(pattern.horizontal.angle_deg, pattern.horizontal.gain_dbi, label=label)
        right.plot(pattern.vertical.angle_deg, pattern.vertical.gain_dbi)
    _dress(left, "Azimuth, degrees (positive to the antenna's left)", "Gain, dBi")
    _dress(right, "Elevation, degrees", "")
    left.set(title="Horizontal cut", xlim=(-180, 180), xticks=range(-180, 181, 60))
    right.set(title="Vertical cut", xlim=(-90, 90), xticks=range(-90, 91, 30))
    gains_dbi = np.concatenate([cut.gain_dbi for one in patterns for cut in (one.horizontal, one.vertical)])
    left.set_ylim(max(gains_dbi.min(), gains_dbi.max() - _MOST_DEPTH_DB) - 3, gains_dbi.max() + 3)
    figure.suptitle(_constants(evaluation, {"frequency_mhz": "{:g} MHz"}))
    _save(figure, left, path)


def _dress(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(which="both", alpha=0.25)


def _label(name: str, cells: Mapping[str, str]) -> str:
    parts = (f"{key} = {text if len(text) <= 30 else '…' + text[-29:]}" for key, text in cells.items())
    return textwrap.fill(printable(", ".join((name, *parts))), 110, max_lines=2, placeholder=" …")


def _constants(evaluation: Evaluation, forms: Mapping[str, str]) -> str:
    """Return in words those of some inputs that are the same in every row."""
    inputs = {name: values for name, values in evaluation.inputs.items() if name in forms}
    return ", ".join(forms[name].format(values[0]) for name, values in inputs.items() if np.ptp(values) == 0)


def _save(figure: Figure, labelled: Axes, path: str) -> None:
    lines, labels = labelled.get_legend_handles_labels()
    columns = 2 if max(map(len, labels)) < 50 else 1
    add_legend(figure, list(zip(lines, labels, strict=True)), loc="outside lower center", ncols=columns, frameon=False)
    save_picture(path, figure)
