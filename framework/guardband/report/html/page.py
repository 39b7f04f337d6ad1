"""Writes a report as one HTML page that needs no other file, no script and no network."""

import base64
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

import guardband
from guardband.core.errors import Fault, InputError
from guardband.core.wording import counted
from guardband.files.atomic_writes import write_atomically
from guardband.report.content import Chapter, Item, Paragraph, Pictures, Section, Table
from guardband.report.export.file_names import check_page
from guardband.report.html.analysis_chapter import analysis_chapter, kind_of
from guardband.report.html.run_chapter import run_chapter
from guardband.report.html.verdicts import VERDICT_HEADINGS, regression_words, verdict_row, with_widths
from guardband.report.plots.style import page_style
from guardband.report.text import printable
from guardband.results.regression.suite import Outcome
from guardband.results.result import Result
from guardband.runner.run import Loadable, with_simulation
from guardband.workspace.describing.resolved import fingerprint
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace


def write_report(path: str | os.PathLike[str], result: Result | Mapping[str, Any], workspace: Loadable) -> None:
    """Write the page that `--report` does: results, figures, inputs and provenance in one HTML file.

    Args:
        path: The file, ending in .html.
        result: What `run`, `load_result`, `sweep`, `solve`, `separation`, `intermod` or `budget` returned.
        workspace: The workspace that it came from, or anything that `load` takes. Any other is refused.
    """
    document = result.to_dict() if isinstance(result, Result) else dict(result) if isinstance(result, Mapping) else {}
    if kind_of(document) is None or "provenance" not in document:
        fix = "Give what run, sweep, solve, separation, intermod or budget returned."
        raise InputError(Fault("result", "A report cannot be made of this.", fix))
    loaded = load(workspace)
    check_page(os.fspath(path), loaded)
    loaded = as_it_ran(loaded, document)
    with page_style():
        if kind_of(document) == "run":
            chapter = run_chapter(result if isinstance(result, Result) else Result(document), loaded)
        else:
            chapter = analysis_chapter(document, loaded)
    write_atomically(path, _html([_named(chapter, PureWindowsPath(loaded.source.name).name)]))


def as_it_ran(workspace: Workspace, document: Mapping[str, Any]) -> Workspace:
    """Return the workspace with the result's events and seed. Figures of another study must not stand beside it."""
    digest = document["provenance"]["workspace_sha256"]
    if fingerprint(workspace) == digest:
        return workspace
    for events in (None, document.get("events") or None):
        if fingerprint(changed := with_simulation(workspace, events, document.get("seed"))) == digest:
            return changed
    fix = "Give the workspace as it ran, with the same overrides; a stored result has it as workspace.toml."
    if document["provenance"].get("rasters"):
        fix += " Its rasters must be unchanged too: provenance.rasters has their hashes."
    raise InputError(Fault("workspace", "The result is not that of this workspace.", fix, workspace.source.name))


def write_runs(path: str, outcomes: Sequence[Outcome], runs: Mapping[str, tuple[Workspace, Result]]) -> None:
    """Write a page with a chapter for each workspace, under a summary if there are several."""
    chapters = []
    with page_style():
        for outcome in outcomes:
            if outcome.result is None:
                chapter = Chapter("", [], [Section("Could not run", [Paragraph(outcome.message, "red")])])
            else:
                workspace, result = runs[outcome.file]
                chapter = run_chapter(result, workspace)
            name = outcome.file if len(outcomes) > 1 else PureWindowsPath(outcome.file).name
            chapters.append(_named(chapter, name))
    summary = [_summary(outcome, runs) for outcome in outcomes] if len(outcomes) > 1 else []
    write_atomically(path, _html(chapters, summary))


def _summary(outcome: Outcome, runs: Mapping[str, tuple[Workspace, Result]]) -> tuple[str, list[tuple[str, ...]]]:
    """Return what to note beside a workspace's name, and the cells of each of its verdicts."""
    if (result := outcome.result) is None:
        return "", [("", "", "", "", "", "Could not run")]
    notes = [] if result.complete else ["Incomplete run"]
    notes += [counted(len(result.warnings), "warning")] if result.warnings else []
    notes += [] if result.passed else [f"Regression checks: {regression_words(result.expectations)}"]
    rows = [verdict_row(name, verdict) for name, verdict in with_widths(result.criteria, runs[outcome.file][0]).items()]
    return "; ".join(notes), rows or [("", "", "", "", "", "No criterion")]


def _named(chapter: Chapter, file: str) -> Chapter:
    """Put the workspace's name on a chapter, and drop what is empty."""
    sections = [
        Section(title, [_without_figures(item) for item in items if not _is_empty(item)], folded)
        for title, items, folded in sorted(chapter.sections, key=lambda section: section.folded)
    ]
    facts = [*chapter.facts, file] if chapter.title and file else chapter.facts
    return Chapter(chapter.title or file or "Study", facts, [section for section in sections if section.items])


def _without_figures(item: Item) -> Item:
    """Keep only the SVG, or a page of many workspaces would hold all their figures in memory."""
    return Pictures([each._replace(figure=None) for each in item.pictures]) if isinstance(item, Pictures) else item


def _is_empty(item: Item) -> bool:
    return (isinstance(item, Table) and not item.rows) or (isinstance(item, Pictures) and not item.pictures)


def _html(chapters: Sequence[Chapter], summary: Sequence[tuple[str, list[tuple[str, ...]]]] = ()) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("guardband.report.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda item: type(item).__name__
    environment.filters["unbroken"] = lambda text: re.sub(
        r"(?<=\d) (?=\d{3}\b|(?:dB\w*|[kMG]Hz|k?m)\b)", "\N{NO-BREAK SPACE}", text
    )
    environment.filters["steps"] = lambda text: re.split(r"(?<=[._])(?=[^\W\d])", text)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = environment.get_template("page.html")
    return template.render(chapters=chapters, summary=summary, headings=VERDICT_HEADINGS, version=guardband.__version__)
