"""The look of a report's figures."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from guardband.report.content import Picture
from guardband.report.plots.figures import add_legend, new_figure, picture

# Okabe and Ito's colours, which most colour-blind readers tell apart.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
INK, GREY = "#1d2733", "#6b7683"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, "#7a5c3e", "#5d3a9b")
# Lines differ in their dashes too, for a page that is printed in grey.
DASHES = ("-", "--", "-.", (0, (1, 1)))

WIDTH_IN = 4.9


def page_style() -> AbstractContextManager[None]:
    """Draw the same bytes whatever the user's Matplotlib settings, with text that the browser sets in any script."""
    settings: dict[str, Any] = {
        "axes.axisbelow": True,
        "axes.edgecolor": GREY,
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
        "font.size": 11,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "guardband",
        **dict.fromkeys(("axes.labelcolor", "text.color", "xtick.labelcolor", "ytick.labelcolor"), INK),
        **dict.fromkeys(("xtick.color", "ytick.color"), GREY),
    }
    return matplotlib.style.context(["default", settings])


def new_panel(x_label: str, y_label: str, height_in: float = 3.3) -> tuple[Figure, Axes]:
    """Return a figure of half a page's width, and its axes."""
    figure = new_figure(WIDTH_IN, height_in)
    panel = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    panel.grid(color="#e3e7ec")
    panel.locator_params(axis="x", nbins=7, steps=(1, 2, 5, 10))
    return figure, panel


def legend_below(figure: Figure, entries: list[tuple[Any, str]]) -> None:
    """Put a legend under the axes, where it hides nothing, and make room for it."""
    longest = max(len(label) for _, label in entries)
    columns = 3 if longest <= 14 else 2 if longest <= 26 else 1
    figure.set_figheight(figure.get_figheight() + 0.22 * -(-len(entries) // columns))
    add_legend(figure, entries, loc="outside lower center", ncols=columns, columnspacing=1.2, handletextpad=0.5)


def captioned(figure: Figure, title: str, *sentences: str) -> Picture:
    """Return a figure as a page holds it. Empty sentences are left out."""
    svg = picture(figure, "svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Picture(title, " ".join(filter(None, sentences)), svg, figure.get_figwidth() > WIDTH_IN, figure)
