"""Verdicts against their limits, and the regression checks, which must not be mistaken for them."""

import math
from collections.abc import Iterator, Mapping, Sequence

import attrs

from guardband.core.wording import counted, number, percent
from guardband.report.content import Item, Paragraph, Section, Table
from guardband.report.labels import key_label
from guardband.report.plots.replay import Replay
from guardband.results.entries import Rule
from guardband.results.expectations import CheckedExpectation
from guardband.results.statistics.verdicts.kinds import AnyVerdict
from guardband.results.statistics.verdicts.limit_curve import LimitCurveVerdict, LimitRow
from guardband.workspace.model import Study

VERDICT_HEADINGS = ("Criterion", "Measure", "Result", "95% interval", "Limit", "Verdict")
SAMPLING_ERROR = "An interval covers the sampling error alone, not that of the models or the inputs."


def rule_words(rule: Rule) -> str:
    """Return a criterion's model and threshold, with any mechanisms that it is held to, and without its limit."""
    own = {key: value for key, value in rule.fields.items() if key not in ("max_percent", "threshold_percent")}
    mechanisms = own.get("mechanisms")
    if mechanisms == ["overload"]:
        return "receiver overload"
    text = str(Rule(rule.model, own))
    if not isinstance(mechanisms, list):
        return text
    return f"{text}, {' and '.join(map(str, mechanisms)).replace('unwanted', 'unwanted emissions')} only"


def with_widths(criteria: Mapping[str, AnyVerdict], study: Study) -> dict[str, AnyVerdict]:
    """Return verdicts whose rules name the width that a flux is stated in, where that is a key of the victim."""
    stated = dict(criteria)
    if fluxes := {name: criterion for name, criterion in study.criteria.items() if criterion.needs_flux_bandwidth}:
        flux_bandwidth_mhz = Replay(study, 1).snapshot.receivers.front_end.flux_bandwidth_mhz
        for name, criterion in fluxes.items():
            rule = stated[name].rule
            fields = {"bandwidth_mhz": criterion.stated_in_mhz(flux_bandwidth_mhz)} | rule.fields
            stated[name] = attrs.evolve(stated[name], rule=Rule(rule.model, fields))
    return stated


def _standing(verdict: AnyVerdict) -> str:
    if verdict.limit is None:
        return "No limit set"
    return "Undecided" if not verdict.decided else "Exceeded" if verdict.exceeded else "Met"


def verdict_row(name: str, verdict: AnyVerdict) -> tuple[str, ...]:
    """Return the cells under VERDICT_HEADINGS."""
    limit = "-"
    if verdict.limit is not None:
        limit = f"{'≤' if verdict.higher_is_worse else '≥'} {verdict.limit * verdict.scale():.10g}"
        limit += "%" if verdict.unit == "%" else f" {verdict.unit}"
        # A very small probability is written as a fraction, and must not be read against a percentage.
        if verdict.unit == "%" and verdict.value is not None and not verdict.headline()[0].endswith("%"):
            limit += f"\nthat is, {verdict.limit / verdict.full:.10g}"
    standing = _standing(verdict) + "\nNot reliable" * verdict.is_doubted
    return name, f"{verdict.subject}\n{rule_words(verdict.rule)}", *verdict.headline(), limit, standing


def verdict_items(criteria: Mapping[str, AnyVerdict]) -> Iterator[Item]:
    """Yield the table of verdicts, and what its words mean."""
    if not criteria:
        yield Paragraph("The workspace has no criterion, so there is no verdict.")
        return
    rows = [verdict_row(name, verdict) for name, verdict in criteria.items()]
    yield Table(VERDICT_HEADINGS, rows, 2)
    undecided = "Undecided: the events of this run cannot tell on which side of the limit the result lies. "
    yield Paragraph(undecided * any(row[-1].startswith("Undecided") for row in rows) + SAMPLING_ERROR, "quiet")


def _margin(row: LimitRow) -> str:
    if row.margin_db is None:
        return "too few events" if row.percent else "-"
    return "unbounded" if row.margin_db == math.inf else number(row.margin_db)


def curve_items(verdict: AnyVerdict, unit: str) -> Iterator[Item]:
    """Yield a limit curve row by row, with what the run found at each."""
    if isinstance(verdict, LimitCurveVerdict):
        rows = [
            (f"{row.level:g}", f"{100 - row.percent:.10g}%", percent(row.probability), _margin(row))
            for row in verdict.points
        ]
        yield Table((f"Level ({unit})", "Time allowed above it", "Time found above it", "Margin (dB)"), rows, 0)
        yield Paragraph("The limit holds between its rows too, so the least margin may lie there.", "quiet")


def regression_words(entries: Sequence[CheckedExpectation]) -> str:
    """Say whether the figures are those that the workspace expects, in words that no verdict uses."""
    if changed := sum(not entry.passed for entry in entries):
        return f"{changed} of {counted(len(entries), 'figure')} changed"
    return f"{counted(len(entries), 'figure')} as expected" if entries else "none set"


def regression_section(entries: Sequence[CheckedExpectation]) -> Section:
    meaning = (
        f"{regression_words(entries)}. These checks show whether the study still gives the figures that its workspace "
        "has on record. They say nothing of compliance with a limit: for that, see Verdicts."
    )
    rows = [
        (key_label(entry.key), "as expected" if entry.passed else "changed", *entry.cells())
        for entry in sorted(entries, key=lambda entry: entry.passed)
    ]
    items: list[Item] = [Paragraph(meaning), Table(("Figure", "Outcome", "On record", "This run"), rows, 2)]
    return Section("Regression checks", items if entries else [], folded=True)
