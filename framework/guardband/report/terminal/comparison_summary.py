"""A comparison of results in the terminal."""

from typing import Any

from guardband.core.wording import number
from guardband.report.terminal.console import show_table, show_text
from guardband.results.regression.comparison import Comparison

_MOST_Z = 100_000


def _row(figure: dict[str, Any]) -> tuple[str, ...]:
    name = ": ".join(filter(None, (figure["result"], figure["key"]))) or "the result"
    a, b = ("-" if figure[side] is None else f"{figure[side]:.6g}" for side in "ab")
    verdict = {"only in a": "only in A", "only in b": "only in B"}.get(figure["verdict"], figure["verdict"])
    # A figure with next to no sampling error has a z of many digits, none of which tells anything.
    z = figure["z"]
    return name, verdict, a, b, number(z, 1) if abs(z or 0) < _MOST_Z else f"{'>' if z > 0 else '<-'}{_MOST_Z}"


def show_comparison(comparison: Comparison, *, everything: bool = False) -> None:
    """Print the figures that do not plainly agree, or all of them, and the verdict."""
    shown = [figure for figure in comparison.figures if everything or figure["verdict"] != "agrees"]
    show_table(("Figure", "Verdict", "A", "B", "z"), map(_row, shown), text_columns=2)
    if shown:
        show_text("")
    count = f"{len(comparison.differences) or 'None'} of {len(comparison.figures)} figures"
    limit = f"|z| over {comparison.limit_z:.1f}"
    show_text(f"{count} differ beyond sampling noise ({limit}).", "green" if comparison.passed else "red")
    if undecided := sum(figure["verdict"] == "undecided" for figure in comparison.figures):
        show_text(f"{undecided} cannot be judged: a run has too few events to tell their noise.", "yellow")
