"""What a report says of a sweep, a search or a deterministic analysis: the terminal's tables, and the figures."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import attrs
from matplotlib.figure import Figure

from guardband.analysis.nominal.results import Budget, Intermod, Screening, Separation, read_intermod
from guardband.analysis.sweep.results import SolveResult, SweepResult
from guardband.analysis.sweep.value_ranges import is_number
from guardband.analysis.sweep.varying import Varied
from guardband.core.wording import counted
from guardband.report.content import Chapter, Heading, Item, Paragraph, Picture, Pictures, Section, Table
from guardband.report.html import inputs
from guardband.report.html.parameters import parameters_section
from guardband.report.html.run_chapter import METHOD, plan_section
from guardband.report.html.verdicts import verdict_items, verdict_row, with_widths
from guardband.report.labels import capital, key_label, key_words, quantity
from guardband.report.plots import analyses as analysis_plots
from guardband.report.plots import sweeps as sweep_plots
from guardband.report.plots.replay import MedianReplay, Replay
from guardband.report.plots.style import captioned
from guardband.report.terminal import sweep_tables
from guardband.report.terminal.analysis_tables import show_budget, show_intermod, show_separation
from guardband.report.terminal.console import recorded
from guardband.results.json_form import from_document
from guardband.workspace.model import Workspace

Document = dict[str, Any]

MOST_ROWS = 1000
_MOST_PRODUCTS = 200
_MOST_OPENING_ROWS = 12
_WIDTH_IN = 6.2
_NOMINAL = "Each random key stands at its median."
_TRAILING_UNIT = re.compile(r"(?<![\d,]),? (dB|dBm|dBi|MHz|km|degrees)$")
# Where a terminal has no room for more.
_HEADINGS = {
    "MHz": "Frequency (MHz)",
    "Required km": "Required distance (km)",
    "Total km": "Total distance (km)",
    "Limit": "Verdict",
    "Loss at p5": "5th-percentile loss",
    **{term: f"{term} (dB)" for term in ("- Feeder", "- Path")},
    **{term: f"{term} (dBi)" for term in ("+ Tx gain", "+ Rx gain")},
    "= Received": "= Received (dBm)",
}


class _Kind(NamedTuple):
    """A command's chapter: its name, its method's source, its result's class, and what tabulates and draws it."""

    name: str
    method: str
    result: type
    show: Callable[[Any, str], None]
    draw: Callable[[Any], Iterator[Picture]]


def kind_of(document: Document) -> str | None:
    """Return the command that makes such a document."""
    marks = {"keys": "sweep", "key": "solve", "rows": "separation", "products": "intermod", "aggregate": "budget"}
    return next((kind for key, kind in (marks | {"signals": "run"}).items() if key in document), None)


def analysis_chapter(document: Document, workspace: Workspace) -> Chapter:
    """Return the report of anything but a run."""
    command, result = kind_of(document), _read(document)
    found, tables = finding_sections(document, workspace)
    varied = _varied(result)
    remark = "The analysis sets the distance and the offset in frequency itself." * (command == "separation")
    sections = [
        inputs.description_section(workspace.description),
        found._replace(items=[*inputs.warnings_notice(result.warnings), *found.items]),
        parameters_section(workspace, varied, remark),
        _plan(result, workspace),
        tables,
        inputs.warnings_section(result.warnings),
        inputs.references_section(
            workspace, result.provenance, _KINDS[command].method, _other_models(result, workspace)
        ),
        inputs.inputs_section(workspace, f"Each point replaces {' and '.join(varied)}." if varied else ""),
        inputs.provenance_section(result.provenance, document.get("seed")),
    ]
    return Chapter(document["title"], [_KINDS[command].name, _KINDS[command].method], sections)


def finding_sections(document: Document, workspace: Workspace) -> tuple[Section, Section]:
    """Return what was found, with its figures, and then the tables behind it."""
    result = _read(document)
    pictures = Pictures(list(analysis_pictures(document)))
    with recorded() as items:
        _KINDS[kind_of(document)].show(result, "")
    # The first item is the title.
    shown = [part for item in items[1:] for part in _bounded(_in_words(item))]
    if isinstance(result, SolveResult):
        return Section("Result", [*_solution(result, workspace), *shown[:1], pictures]), Section("Tables", [])
    if isinstance(result, SweepResult):
        return Section("Result", [*_standings(result, workspace), *shown[:1], pictures]), Section("Tables", shown[1:])
    # The verdict, which ends the terminal's output, opens a page.
    verdicts: list[Item] = [item for item in shown if isinstance(item, Paragraph) and item.tone]
    rest = [item for item in shown if not (isinstance(item, Paragraph) and item.tone)]
    opening = next((at for at, item in enumerate(rest) if isinstance(item, Table)), len(rest))
    # So do the sentences that close it, and the table of distances or margins if that is short.
    closing = max((at + 1 for at, item in enumerate(rest) if isinstance(item, Table)), default=opening)
    if isinstance(result, Separation | Budget) and isinstance(last := rest[closing - 1], Table):
        closing -= len(last.rows) <= _MOST_OPENING_ROWS
    found = [*verdicts, *rest[:opening], *rest[closing:], pictures]
    return Section("Result", found), Section("Tables", rest[opening:closing])


def analysis_pictures(document: Document) -> Iterator[Picture]:
    """Yield the figures of that report."""
    return _KINDS[kind_of(document)].draw(_read(document))


def _read(document: Document) -> Any:
    untitled = document | {"title": ""}  # The page has the title, so figures need none.
    if (cls := _KINDS[kind_of(document)].result) is Intermod:
        return read_intermod(untitled, analysis_plots.MOST_RANKED)
    return from_document(untitled, cls)


def _varied(result: object) -> dict[str, str]:
    """Return the words that stand for the value of each key that a sweep or a search varies."""
    if isinstance(result, SolveResult):
        return {result.key: f"{quantity(result.value, key_words(result.key)[1])}, as found"}
    if not isinstance(result, SweepResult):
        return {}
    words = {}
    for key in result.keys:
        values, unit = list(dict.fromkeys(point.values[key] for point in result.points)), key_words(key)[1]
        ranged = all(map(is_number, values)) and len(values) > 2
        listed = f"{quantity(min(values))} to {quantity(max(values), unit)}" if ranged else quantity(values, unit)
        words[key] = f"varied: {listed}"
    return words


def _other_models(result: object, workspace: Workspace) -> list[Workspace]:
    """Return a workspace for each name that a sweep gives a key, since that may choose a model or an edition."""
    if not isinstance(result, SweepResult):
        return []
    named = {each: point.values for point in result.points for each in point.values.items() if isinstance(each[1], str)}
    return list(map(Varied(workspace, result.keys).at, named.values()))


def _plan(result: object, workspace: Workspace) -> Section:
    if isinstance(result, Separation):  # The distance is what it finds.
        return Section("Plan view", [])
    if not isinstance(result, SweepResult | SolveResult):
        return plan_section(MedianReplay(workspace))
    values = {result.key: result.value} if isinstance(result, SolveResult) else result.points[0].values
    plan = plan_section(Replay(Varied(workspace, list(values)).at(values), result.points[0].events))
    at = "; ".join(f"{key_words(key)[0]} {quantity(value, key_words(key)[1])}" for key, value in values.items())
    return plan._replace(items=[Paragraph(f"Drawn for {at}.", "quiet"), *plan.items]) if plan.items else plan


def _standings(result: SweepResult, workspace: Workspace) -> Iterator[Item]:
    """Yield how many points meet each criterion's limit."""
    rows = []
    first = result.points[0].criteria
    stated = first if any("bandwidth" in key for key in result.keys) else with_widths(first, workspace)
    for name in first:
        own = [verdict_row(name, point.criteria[name]) for point in result.points]
        measures, limits = ({row[column] for row in own} for column in (1, -2))
        measure = verdict_row(name, stated[name])[1] if len(measures) == 1 else first[name].subject
        counts = (sum(row[-1] == word for row in own) for word in ("Met", "Undecided", "Exceeded"))
        cells = (
            ("No limit set", "-", "-", "-")
            if limits == {"-"}
            else (limits.pop() if len(limits) == 1 else "varied", *map(counted, counts))
        )
        rows.append((name, measure, *cells))
    yield Table(("Criterion", "Measure", "Limit", "Points that meet it", "Undecided", "Points that exceed it"), rows, 2)


def _solution(result: SolveResult, workspace: Workspace) -> Iterator[Item]:
    """Yield the value that was found, and every verdict there."""
    words, unit = key_words(result.key)
    ends = " to ".join("beyond the range" if end is None else quantity(end, unit) for end in result.interval)
    yield Paragraph(f'For "{result.criterion}" to {sweep_tables.aim_words(result)}:')
    yield Heading(f"{words} at {'most' if result.limit == 'max' else 'least'} {quantity(result.value, unit)}")
    yield Paragraph(f"95% interval: {ends}." if result.figure is None else "This figure has no interval.")
    yield Paragraph("The verdicts at that value follow. One whose limit is the target lies on that limit.", "quiet")
    yield from verdict_items(with_widths(result.criteria, workspace))
    for name, verdict in result.criteria.items():
        yield from (Paragraph(f"{name}: {line}.") for line in verdict.details() if verdict.further_kinds())


def _in_words(item: Item) -> Item:
    """Give a terminal's table the labels of a page, with units in brackets."""
    if not isinstance(item, Table):
        return item
    headings = [_HEADINGS.get(text) or _TRAILING_UNIT.sub(r" (\1)", text) for text in item.headings]
    rows = [[_TRAILING_UNIT.sub(r" (\1)", first), *rest] for first, *rest in item.rows]
    return Table(headings, rows, item.text_columns)


def _bounded(item: Item) -> Iterator[Item]:
    if isinstance(item, Table) and len(item.rows) > MOST_ROWS:
        yield item._replace(rows=item.rows[:MOST_ROWS])
        yield Paragraph(f"The first {counted(MOST_ROWS)} of {counted(len(item.rows))} rows; --json gives all.", "quiet")
    else:
        yield item


def _fitted(figure: Figure, title: str, *sentences: str) -> Picture:
    """Narrow a figure that was made for a file of its own, so that its text can be read on a phone."""
    figure.set_size_inches(_WIDTH_IN, 0.85 * figure.get_figheight())
    return captioned(figure, title, *sentences)


def _sweep(result: SweepResult) -> Iterator[Picture]:
    """Yield one figure, or for a grid one for each criterion, since many panels would not fit a sheet of paper."""
    first = result.points[0].criteria
    for names in [[name] for name in first] if len(result.keys) > 1 else [list(first)]:
        points = [attrs.evolve(at, criteria={name: at.criteria[name] for name in names}) for at in result.points]
        figure = sweep_plots.sweep_figure(attrs.evolve(result, points=points))
        labels = capital(" and ".join(dict.fromkeys(first[name].label for name in names)))
        title = f'{labels} of "{names[0]}" at each point' if len(names) == 1 else f"{labels} at each point"
        yield _fitted(
            figure, title, "Bands and bars round a curve are its 95% intervals." * (not figure.axes[0].images)
        )


def _solve(result: SolveResult) -> Iterator[Picture]:
    remark = "The dashed line is the target. The upright line is the value found, and its band the 95% interval."
    if result.figure is not None:
        remark = "The dashed line is the target, and the upright line the value found."
    yield _fitted(sweep_plots.solve_figure(result), "The points that the search tried", remark)


def _separation(result: Separation) -> Iterator[Picture]:
    figure = analysis_plots.separation_figure(result)
    yield _fitted(figure, "Distance and rejection against offset", "Antennas have their peak gains.", _NOMINAL)


def _intermod(result: Intermod | Screening) -> Iterator[Picture]:
    if isinstance(result, Intermod) and (listed := len(result.products)):
        some = f"The worst {counted(listed)} of {counted(result.product_count, 'product')}."
        figure = analysis_plots.products_figure(result)
        yield _fitted(figure, "Products in the victim's band", some * (listed < result.product_count), _NOMINAL)
    if result.rule:
        yield _fitted(analysis_plots.rule_figure(result), "The screening rule", "From Rec. ITU-R SM.337.")


def _budget(result: Budget) -> Iterator[Picture]:
    if (figure := analysis_plots.margins_figure(result)) is not None:
        remark = "A margin is the threshold less the level, so one below 0 fails. The tables give every line."
        yield _fitted(figure, "The least margins", remark, _NOMINAL)


def _show_sweep(result: SweepResult, path: str) -> None:
    sweep_tables.show_sweep(result, path, key_labels=list(map(key_label, result.keys)))


_show_intermod = partial(show_intermod, most=_MOST_PRODUCTS)

_KINDS: dict[str | None, _Kind] = {
    "sweep": _Kind("Sweep", METHOD, SweepResult, _show_sweep, _sweep),
    "solve": _Kind("Search for a target", METHOD, SolveResult, sweep_tables.show_solution, _solve),
    "separation": _Kind("Separation", "Rec. ITU-R SM.337-6", Separation, show_separation, _separation),
    "intermod": _Kind("Intermodulation", "Rec. ITU-R SM.1134-1", Intermod, _show_intermod, _intermod),
    "budget": _Kind("Interference budget", "Rec. ITU-R M.1461-2", Budget, show_budget, _budget),
}
