"""A sweep or a search as a Matplotlib figure."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from guardband.analysis.sweep.results import PointResult, SolveResult, SweepResult
from guardband.analysis.sweep.value_ranges import Value, is_number
from guardband.core.arrays import Array
from guardband.report.labels import key_label, key_words, quantity
from guardband.report.plots.figures import add_legend, new_figure, plain
from guardband.report.terminal.sweep_tables import written
from guardband.results.statistics.verdicts.kinds import AnyVerdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Points = Sequence[PointResult]
# The values of a key, each with one criterion's verdict there.
Curve = list[tuple[Value, AnyVerdict]]

_MOST_LABELLED_LINES = 10
_MOST_MARKED_POINTS = 50
_MOST_TICKS = 12


def sweep_figure(result: SweepResult) -> "Figure":
    """Draw a sweep against its first key. A grid has a panel for each criterion, with lines or as a map."""
    points, (key, *others) = result.points, result.keys
    first = points[0].criteria
    units = list(dict.fromkeys(verdict.unit for verdict in first.values()))
    figure, panels = _figure(result.title, len(first if others else units))
    if not others:
        for panel, unit in zip(panels, units, strict=True):
            _draw_lines(panel, key, {name: _curve(points, key, name) for name in first if first[name].unit == unit})
        return figure
    families: dict[str, list[PointResult]] = {}
    for point in points:
        label = ", ".join(quantity(point.values[other], key_words(other)[1]) for other in others)
        families.setdefault(label, []).append(point)
    for panel, name in zip(panels, first, strict=True):
        panel.set_title(plain(name), fontsize="medium")
        if len(families) <= _MOST_LABELLED_LINES:
            _draw_lines(panel, key, {label: _curve(family, key, name) for label, family in families.items()}, others)
        else:
            _draw_map(figure, panel, key, others, name, list(families.values()))
    return figure


def solve_figure(result: SolveResult) -> "Figure":
    """Draw the points of a search, with the target, and the value found with its interval."""
    figure, (panel,) = _figure(result.title, 1)
    key, name = result.key, result.criterion
    curve = [(value, verdict.headed_by(result.figure)) for value, verdict in _curve(result.points, key, name)]
    _draw_lines(panel, key, {name: curve})
    limits = (float(result.points[0].values[key]), float(result.points[-1].values[key]))
    low, high = (limit if end is None else end for end, limit in zip(result.interval, limits, strict=True))
    target = result.target * (verdict := result.criteria[name]).scale()
    panel.axhline(target, color="0.3", linestyle="--")
    if result.figure is None:
        panel.axvspan(low, high, color="C3", alpha=0.2, linewidth=0)
    panel.axvline(result.value, color="C3", linewidth=1)
    found = quantity(result.value, key_words(key)[1])
    panel.set_title(plain(f"The target of {quantity(target, verdict.unit)} is just met at {found}"), fontsize="medium")
    return figure


def _figure(title: str, panels: int) -> tuple["Figure", list["Axes"]]:
    figure = new_figure(8, 1.2 + 4 * panels, title)
    return figure, [figure.add_subplot(panels, 1, place + 1) for place in range(panels)]


def _curve(points: Points, key: str, name: str) -> Curve:
    """Return a criterion's verdicts along a key, whose values rise if they are numbers."""
    curve = [(point.values[key], point.criteria[name]) for point in points]
    return sorted(curve, key=lambda pair: pair[0]) if all(is_number(value) for value, _ in curve) else curve


def _bands(verdicts: Sequence[AnyVerdict]) -> Array:
    """Return the rows of the figure and of its interval's ends, with NaN where it is undefined."""
    rows = np.array([verdict.band for verdict in verdicts], float).T * verdicts[0].scale()
    return np.where(np.isfinite(rows), rows, np.nan)


def _axis_label(*verdicts: AnyVerdict) -> str:
    return f"{' or '.join(dict.fromkeys(verdict.heading() for verdict in verdicts))} ({verdicts[0].unit})"


def _draw_lines(panel: "Axes", key: str, curves: Mapping[str, Curve], others: Sequence[str] = ()) -> None:
    """Draw each curve under its label. `others` are the keys whose values the labels are."""
    firsts = [curve[0][1] for curve in curves.values()]
    entries, levels, unit = [], [], firsts[0].unit
    limits: dict[float, Any] = {}
    moving = None
    for label, curve in curves.items():
        values, verdicts = zip(*curve, strict=True)
        level, low, high = _bands(verdicts)
        if all(map(is_number, values)):
            marker = "o" if len(curve) <= _MOST_MARKED_POINTS else ""
            (handle,) = panel.plot(values, level, marker=marker, markersize=4)
            panel.fill_between(values, low, high, color=handle.get_color(), alpha=0.2, linewidth=0)
        else:
            words = [plain(written(value)) for value in values]
            (handle,) = panel.plot(words, level, "o")
            panel.vlines(words, low, high, color=handle.get_color())
        entries.append((handle, label))
        levels.append(level)
        own, scale = [verdict.limit for verdict in verdicts], verdicts[0].scale()
        if len(set(own)) > 1:
            along = scale * np.array(own, float)
            moving = panel.plot(handle.get_xdata(), along, color=handle.get_color(), linestyle="--", marker="_")[0]
            levels.append(along)
        elif own[0] is not None:
            limit = own[0] * scale
            limits[limit] = "0.3" if limit in limits else handle.get_color()
    # A logarithmic axis has no place for 0, so it is used only where it hides no point.
    every = np.concatenate([*levels, list(limits)])
    known = every[np.isfinite(every)]
    if unit == "%" and known.size and 0 < 100 * known.min() < known.max():
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter("{x:g}")
    panel.set(xlabel=plain(key_label(key)), ylabel=_axis_label(*firsts))
    panel.grid(alpha=0.3)
    entries += [
        (panel.axhline(at, color=colour, linestyle="--"), f"limit: {quantity(at, unit)}")
        for at, colour in limits.items()
    ]
    entries += [] if moving is None else [(moving, "limit")]
    title = plain("\n".join(key_words(other)[0] for other in others))
    # Under the axes, a legend hides no curve and no limit.
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.2, "frameon": False}
    columns = 4 if max(len(label) for _, label in entries) <= 16 else 2
    add_legend(panel, entries, title=title or None, title_fontsize="small", ncols=columns, **place)


def _draw_map(figure: "Figure", panel: "Axes", key: str, others: Sequence[str], name: str, rows: list[Points]) -> None:
    """Draw a cell for each point, with a row for each combination of the other keys."""
    curves = [dict(_curve(row, key, name)) for row in rows]
    columns = list(curves[0])
    cells = [[curve[value] for value in columns] for curve in curves]
    image = panel.imshow([_bands(row)[0] for row in cells], origin="lower", aspect="auto", interpolation="nearest")
    figure.colorbar(image, ax=panel, label=_axis_label(cells[0][0]))
    row_labels = [", ".join(written(row[0].values[other]) for other in others) for row in rows]
    for axis, labels in ((panel.xaxis, list(map(written, columns))), (panel.yaxis, row_labels)):
        places = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
        axis.set_ticks(places, [plain(labels[place]) for place in places])
    panel.set(xlabel=plain(key_label(key)), ylabel=plain("\n".join(map(key_label, others))))
    exceeded = np.array([[bool(verdict.exceeded) for verdict in row] for row in cells])
    if cells[0][0].limit is not None:
        (crosses,) = panel.plot(*np.nonzero(exceeded)[::-1], "X", color="white", markeredgecolor="black", markersize=6)
        add_legend(panel, [(crosses, "limit exceeded")], loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
