"""A sweep or a search as text: tables for the terminal, and CSV."""

import csv
import io
import math
from collections.abc import Sequence

from guardband.analysis.sweep.results import SolveResult, SweepResult
from guardband.core.wording import counted
from guardband.report.terminal.console import show_heading, show_table, show_text
from guardband.report.text import spreadsheet_cell


def written(value: object) -> str:
    """Return a key's value as TOML has it, with every digit and no idle one."""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0" * isinstance(value, float))


def short_names(keys: Sequence[str]) -> list[str]:
    """Return the ends of dotted paths: two steps, or as many as tell them apart."""
    steps = 2
    while len(set(names := [".".join(key.split(".")[-steps:]) for key in keys])) < len(set(keys)):
        steps += 1
    return names


def _show_opening(result: SweepResult | SolveResult, path: str, seconds: float | None) -> None:
    points = result.points
    least, most = (pick(point.events for point in points) for pick in (min, max))
    events = counted(most) if least == most else f"{counted(least)} to {counted(most)}"
    seed = "" if "simulation.seed" in points[0].values else f", seed {result.seed}"
    took = "" if seconds is None else f", {seconds:.2f} s"
    show_heading(result.title or path)
    show_text(f"{counted(len(points), 'point')} of {events} events{seed}{took}.")


def show_sweep(result: SweepResult, path: str, seconds: float | None = None, key_labels: Sequence[str] = ()) -> None:
    """Print one table for each criterion. `key_labels` head the columns in place of the keys."""
    _show_opening(result, path, seconds)
    points = result.points
    for name, verdict in points[0].criteria.items():
        rules = {str(point.criteria[name].rule) for point in points}
        show_heading(f"\n{name}: {rules.pop()}" if len(rules) == 1 else f"\n{name}")
        further = verdict.further_kinds()
        others = (kind.heading() for kind in further.values())
        headings = (*(key_labels or short_names(result.keys)), verdict.heading(), "95% interval", *others, "Limit")
        own = ((each.values.values(), each.criteria[name]) for each in points)
        rows = [
            (
                *map(written, values),
                *each.headline(),
                *(each.headed_by(key).headline()[0] for key in further),
                each.standing,
            )
            for values, each in own
        ]
        if verdict.limit is None:
            headings, rows = headings[:-1], [row[:-1] for row in rows]
        if any(doubted := [point.criteria[name].is_doubted for point in points]):
            headings = *headings, "Reliable"
            rows = [(*row, "NO" if doubt else "yes") for row, doubt in zip(rows, doubted, strict=True)]
        show_table(headings, rows, text_columns=0)


def aim_words(result: SolveResult) -> str:
    """Return what a search asked of its criterion, such as "be at most 5%"."""
    figure = result.criteria[result.criterion].headed_by(result.figure)
    goal = f"{result.target * figure.scale():.10g}"
    if result.figure is not None:
        return f"have a {figure.label} of at most {goal}%"
    return (
        f"be at most {goal}%" if figure.higher_is_worse else f"have a {figure.label} of at least {goal} {figure.unit}"
    )


def show_solution(result: SolveResult, path: str, seconds: float | None = None) -> None:
    """Print the value that meets the target, and every criterion at that value."""
    _show_opening(result, path, seconds)
    ends = " to ".join("open" if end is None else written(end) for end in result.interval)
    if result.figure is not None:
        ends = "not known for this figure; try other seeds"
    show_text(f'\nFor "{result.criterion}" to {aim_words(result)}:')
    show_heading(f"{result.key} {'<=' if result.limit == 'max' else '>='} {written(result.value)}")
    show_text(f"95% interval: {ends}")
    rows = ((name, verdict.rule, *verdict.headline()) for name, verdict in result.criteria.items())
    show_table(("Criterion", "Rule", "At that value", "95% interval"), rows, text_columns=2)
    for name, verdict in result.criteria.items():
        for other in map(verdict.headed_by, verdict.further_kinds()):
            show_text(f'The {other.label} of "{name}" is {other.headline()[0]} there.')


def sweep_csv(result: SweepResult | SolveResult) -> str:
    """Return a row for each point: its values, its events, and each criterion's figure with its interval."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    is_rare = any(verdict.splitting for point in result.points for verdict in point.criteria.values())
    for place, point in enumerate(result.points):
        cells: list[tuple[str, object]] = [*point.values.items(), ("events", point.events)]
        for name, verdict in point.criteria.items():
            cells += zip((f"{name}.{verdict.key}", f"{name}.low", f"{name}.high"), verdict.band, strict=True)
        for name, verdict in point.criteria.items():  # These come last, so that no earlier column moves.
            cells += ((f"{name}.{key}", verdict.headed_by(key).value) for key in verdict.further_kinds())
        if is_rare:
            cells += ((f"{name}.reliable", not verdict.is_doubted) for name, verdict in point.criteria.items())
        if not place:
            writer.writerow(spreadsheet_cell(heading) for heading, _ in cells)
        writer.writerow(
            "" if cell in (None, math.inf, -math.inf) else spreadsheet_cell(written(cell)) for _, cell in cells
        )
    return text.getvalue()
