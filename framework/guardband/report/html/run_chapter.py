"""What a report says of one run."""

from collections.abc import Callable, Iterator, Sequence

import attrs

from guardband.core.wording import counted, number, percent
from guardband.report.content import Chapter, Heading, Item, Paragraph, Picture, Pictures, Section, Table
from guardband.report.html import inputs
from guardband.report.html.parameters import parameters_section
from guardband.report.html.verdicts import (
    curve_items,
    regression_section,
    regression_words,
    rule_words,
    verdict_items,
    with_widths,
)
from guardband.report.labels import label
from guardband.report.plots.convergence import convergence_pictures
from guardband.report.plots.distributions import (
    observation_pictures,
    signal_pictures,
    statistic_pictures,
)
from guardband.report.plots.group_shares import share_items, strongest_first
from guardband.report.plots.headroom import headroom_pictures
from guardband.report.plots.limits import criterion_picture
from guardband.report.plots.places.path_profiles import profile_pictures
from guardband.report.plots.places.plan_view import map_pictures
from guardband.report.plots.places.sky_view import sky_pictures
from guardband.report.plots.replay import Replay
from guardband.report.plots.spectra import spectrum_picture
from guardband.report.terminal.console import significant
from guardband.report.unusual_draws import unusual_items
from guardband.results.document import Figures, RunResult
from guardband.results.provenance import Provenance
from guardband.results.result import Result
from guardband.runner.run import naming
from guardband.workspace.model import Workspace

METHOD = "Report ITU-R SM.2028-2"
_MOST_SPECTRA = 6
_STATISTICS = {"mean": "Mean", "std": "Standard deviation", "min": "Least", "max": "Most", "power_mean": "Power mean"}


def run_chapter(result: Result, workspace: Workspace) -> Chapter:
    """Return the report of a run of that workspace."""
    run = result._typed()
    with naming(workspace):
        run = attrs.evolve(run, criteria=with_widths(run.criteria, workspace))
        replay = Replay(workspace, run.events, result._tally) if run.events else None
        sections = [
            inputs.description_section(run.description),
            Section("Verdicts", list(_verdicts(run, workspace))),
            parameters_section(workspace),
            *(_findings(run, replay) if replay else ()),
            inputs.warnings_section(run.warnings),
            inputs.references_section(workspace, run.provenance, METHOD),
            inputs.inputs_section(workspace),
            inputs.provenance_section(run.provenance, run.seed),
            regression_section(run.expectations),
            *(_diagnostics(result, run, replay) if replay else ()),
        ]
    return Chapter(run.title, ["Monte Carlo run", METHOD, counted(run.events, "event"), f"seed {run.seed}"], sections)


def _findings(run: RunResult, replay: Replay) -> list[Section]:
    """Return the figures of the page's body. A section that bears on a verdict belongs here, after Criteria."""
    observed = list(run.named_observations())
    return [
        plan_section(replay),
        Section("Criteria", [item for name in run.criteria for item in _criterion(name, run, replay)]),
        Section("Unusual draws in the failures", unusual_items(run)),
        Section("Terrain", [Pictures(list(profile_pictures(replay)))]),
        Section(
            "Observers", [Pictures(list(observation_pictures(replay))), _statistics("Quantity", observed, significant)]
        ),
    ]


def plan_section(replay: Replay) -> Section:
    """Return the maps of the stations, and the sky if there are satellites."""
    pictures = [*map_pictures(replay), *sky_pictures(replay)]
    return Section("Plan view", [Pictures(pictures)] if pictures else [])


def _verdicts(run: RunResult, workspace: Workspace) -> Iterator[Item]:
    events, simulation = run.events, workspace.simulation
    planned = f"after {counted(events)} of {counted(simulation.events, 'event')}"
    if not run.complete:
        yield Paragraph(f"Incomplete: the run was interrupted {planned}. Every figure here rests on those.", "red")
    yield from verdict_items(run.criteria)
    if doubted := [f'"{name}"' for name, verdict in run.criteria.items() if verdict.is_doubted]:
        yield Paragraph(f"Not reliable: a safeguard of the rare-event method fired for {', '.join(doubted)}.", "red")
    yield from inputs.warnings_notice(run.warnings)
    if not run.passed:
        yield Paragraph(f"Regression checks: {regression_words(run.expectations)}; see the annex.", "warning")
    if run.complete and simulation.precision is not None and events < simulation.events and not doubted:
        yield Paragraph(f"The run reached its precision of {100 * simulation.precision:g}% {planned}.", "quiet")
    if run.complete and run.diagnostics.get("stability", {}).get("stable"):
        yield Paragraph(f"The signals passed the stability test of Report ITU-R SM.2028 {planned}.", "quiet")
    if run.provenance != attrs.evolve(Provenance.of(workspace), workspace_sha256=run.provenance.workspace_sha256):
        cause = "The result was made with other versions than the figures on this page, so the two may differ."
        yield Paragraph(cause, "warning")


def _criterion(name: str, run: RunResult, replay: Replay) -> Iterator[Item]:
    verdict = run.criteria[name]
    lines = [f"{verdict.subject}: {verdict.headline()[0]}", *verdict.details()]
    alone = run.diagnostics.get("annex_4", {}).get(name, {}).get("mechanisms", {})
    if len(alone) > 1 and verdict.value is not None and not (verdict.splitting and verdict.splitting.levels):
        shares = (f"{mechanism} {percent(share)}" for mechanism, share in alone.items())
        lines.append(f"By each mechanism alone: {', '.join(shares)}")
    drawn = [criterion_picture(verdict, name, replay), *headroom_pictures(replay, [name])]
    yield Heading(f"{name}: {rule_words(verdict.rule)}")
    yield Paragraph(" ".join(f"{line}." for line in lines))
    yield Pictures([each for each in drawn if isinstance(each, Picture)])
    yield from (Paragraph(each, "quiet") for each in drawn if isinstance(each, str))
    yield from curve_items(verdict, replay.scenario.study.criteria[name].ratio_unit)


def _label(owned: str) -> str:
    """Return a name such as "victim: sinr_db" in words."""
    owner, _, name = owned.rpartition(": ")
    return label(name, "Victim" if owner == "victim" else owner)


def _statistics(
    heading: str, named: Sequence[tuple[str, Figures]], shown: Callable[[float | None], str] = number
) -> Table:
    keys = list(named[0][1]) if named else []
    headings = (_STATISTICS.get(key) or f"{key[1:].replace('_', '.')}%" for key in keys)
    rows = [(_label(name), *(shown(figures.get(key)) for key in keys)) for name, figures in named]
    return Table((heading, *headings), rows)


def _diagnostics(result: Result, run: RunResult, replay: Replay) -> list[Section]:
    """Return the last annexes."""
    groups, signals, own = run.interferers, list(run.named_signals()), list(run.named_statistics())
    lone = [(_label(name), number(figures["value"])) for name, figures in own if "value" in figures]
    lone += [(_label(name), f"{value:.5g}") for name, value in run.named_figures()]
    own = [(name, figures) for name, figures in own if "value" not in figures]
    whole = f"The table is from {replay.basis(replay.run_events)}. Columns in % are percentiles."
    no_power = Paragraph(f"{whole} A dash is no power, which the mean and the deviation leave out.", "quiet")

    spectra: list[Item] = [
        Pictures([spectrum_picture(name, replay) for name in strongest_first(replay)[:_MOST_SPECTRA]])
    ]
    if len(groups) > _MOST_SPECTRA:
        spectra.append(Paragraph(f"These are the {_MOST_SPECTRA} of {len(groups)} groups with most share.", "quiet"))
    inner: list[Item] = [Table(("Derived figure", "Value"), lone)]
    if own:
        inner += [_statistics("Statistic", own), Paragraph(whole, "quiet"), Pictures(list(statistic_pictures(replay)))]
    sections: dict[str, list[Item]] = {
        "Signals": [Pictures(list(signal_pictures(replay))), _statistics("Signal", signals), no_power],
        "Spectrum": spectra,
        "Each group's share": share_items(replay),
        "Convergence": list(_convergence(result, run, replay)),
        "Inside the systems": inner,
    }
    return [Section(title, items, folded=True) for title, items in sections.items()]


def _convergence(result: Result, run: RunResult, replay: Replay) -> Iterator[Item]:
    yield Pictures(list(convergence_pictures(run.criteria, replay, result._trail)))
    for name, verdict in run.criteria.items():
        if verdict.unit != "%":
            reason = "a run keeps its percentiles only at its end. Its interval shows how far it has settled"
            yield Paragraph(f'"{name}" has no curve here, since {reason}.', "quiet")
