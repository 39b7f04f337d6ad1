"""Gives any one of a report's figures to Python."""

import functools
import itertools
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure

from guardband.core.errors import Fault, InputError
from guardband.report.content import Picture, Pictures
from guardband.report.html.analysis_chapter import analysis_pictures, kind_of
from guardband.report.html.page import as_it_ran
from guardband.report.html.verdicts import with_widths
from guardband.report.plots.convergence import convergence_pictures
from guardband.report.plots.distributions import (
    criterion_picture,
    observation_pictures,
    signal_pictures,
    statistic_pictures,
)
from guardband.report.plots.figures import picture, plain
from guardband.report.plots.group_shares import share_items, strongest_first
from guardband.report.plots.headroom import headroom_pictures
from guardband.report.plots.places.path_profiles import profile_pictures
from guardband.report.plots.places.plan_view import map_pictures
from guardband.report.plots.places.sky_view import sky_pictures
from guardband.report.plots.replay import Replay
from guardband.report.plots.spectra import spectrum_picture
from guardband.report.plots.style import page_style
from guardband.results.result import Result
from guardband.runner.run import Loadable, naming
from guardband.workspace.loading import load

# Yields a kind's figures. Text says why one cannot be drawn.
Drawer = Callable[[Result, Replay], Iterable[object]]


_RUN_KINDS: dict[str, Drawer] = {
    "criteria": lambda result, replay: (
        criterion_picture(verdict, name, replay)
        for name, verdict in with_widths(result._typed().criteria, replay.scenario.study).items()
    ),
    "headroom": lambda _, replay: headroom_pictures(replay),
    "signals": lambda _, replay: signal_pictures(replay),
    "statistics": lambda _, replay: statistic_pictures(replay),
    "observers": lambda _, replay: observation_pictures(replay),
    "map": lambda _, replay: itertools.chain(map_pictures(replay), sky_pictures(replay)),
    "profile": lambda _, replay: profile_pictures(replay),
    "spectrum": lambda _, replay: (spectrum_picture(name, replay) for name in strongest_first(replay)),
    "shares": lambda _, replay: (
        x for item in share_items(replay) if isinstance(item, Pictures) for x in item.pictures
    ),
    "convergence": lambda result, replay: convergence_pictures(result._typed().criteria, replay, result._trail),
}


def plot(
    result: Result | Mapping[str, Any],
    kind: str | None = None,
    name: str | None = None,
    *,
    workspace: Loadable | None = None,
) -> "Figure":
    """Return one of the report's figures, for Matplotlib to change or save. A notebook displays it.

    Args:
        result: What `run`, `load_result`, `sweep`, `solve`, `separation`, `intermod` or `budget` returned.
        kind: For a run: "criteria" (the default), "headroom", "signals", "statistics", "observers", "map",
            "profile", "spectrum", "shares" or "convergence". Any other result has one kind, named as its function.
        name: Picks one of a kind's figures by a part of its title, such as a criterion's name. By default, the first.
        workspace: That of a run which was read from a JSON file. Any other run knows its own.
    """
    document = result.to_dict() if isinstance(result, Result) else dict(result) if isinstance(result, Mapping) else {}
    if (command := kind_of(document)) is None:
        fix = "Give what run, sweep, solve, separation, intermod or budget returned."
        raise InputError(Fault("result", "A figure cannot be made of this.", fix))
    kinds = list(_RUN_KINDS) if command == "run" else [command]
    kind = kinds[0] if kind is None else kind
    if kind not in kinds:
        raise InputError(
            Fault("kind", f'This result has no figures of the kind "{kind}".', f"Give one of: {', '.join(kinds)}.")
        )
    if command != "run":
        with page_style():
            return _chosen(analysis_pictures(document), kind, name)
    run = result if isinstance(result, Result) else Result(document)
    if (source := run._workspace if workspace is None else workspace) is None:
        raise InputError(Fault("workspace", "The result does not hold its workspace.", "Give it as workspace=."))
    loaded = as_it_ran(load(source), document)
    with page_style(), naming(loaded):
        return _chosen(_RUN_KINDS[kind](run, Replay(loaded, document["events"], run._tally)), kind, name)


def _chosen(items: Iterable[object], kind: str, name: str | None) -> Figure:
    pictures, reasons = [], []
    for item in items:
        if not isinstance(item, Picture):
            reasons.append(str(item))
        elif name is None or f'"{name}"' in item.title:
            return _titled(item)
        else:
            pictures.append(item)
    reasons = [reason for reason in reasons if name is None or f'"{name}"' in reason]
    if reasons or name is None or not pictures:
        cause = " ".join(reasons) or f'This result has nothing to draw under "{kind}".'
        raise InputError(Fault("kind", cause, "Choose another figure."))
    for each in pictures:
        if name.casefold() in each.title.casefold():
            return _titled(each)
    titles = "; ".join(each.title for each in pictures)
    raise InputError(Fault("name", f'No title holds "{name}".', f"The titles are: {titles}."))


def _titled(chosen: Picture) -> Figure:
    """Give a figure the title that a page sets over it, and its caption as its label."""
    figure: Figure = chosen.figure
    figure.suptitle(plain(textwrap.fill(chosen.title, 55, max_lines=2)), fontsize="medium")
    figure.set_label(chosen.caption)
    # Without this, a notebook draws a figure only once pyplot has been used.
    figure.__dict__["_repr_png_"] = functools.partial(picture, figure, "png")
    return figure
