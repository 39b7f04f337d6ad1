"""`guardband solve`."""

from functools import partial
from typing import Any

import click

from guardband.cli import options
from guardband.cli.question import Question


@click.command("solve", short_help="Find the value of a key that just meets a target probability.")
@click.argument("path", metavar="WORKSPACE")
@click.option("--vary", multiple=True, required=True, metavar="KEY=LOW:HIGH", help="A dotted path, and where to look.")
@click.option(
    "--target",
    metavar="P",
    help="The most that the probability may be, as 0.05 or 5%; for a limit curve, the least margin in dB.  "
    "[default: the criterion's max_percent or other limit]",
)
@click.option(
    "--criterion",
    metavar="NAME",
    help="The criterion to meet.  [default: the first; with no target, the first with a limit]",
)
@click.option(
    "--figure", metavar="KEY", help="With p5_loss_percent, meet the loss at the 5th percentile, not the mean."
)
@click.option("--csv", "csv_path", metavar="FILE", help="Write a row for each point tried.")
@options.plot_option("the search")
@options.report_option
@options.simulation_options
@options.set_option
@options.json_option
def command(target: str | None, criterion: str | None, figure: str | None, **shared: Any) -> None:
    """Find the power, distance, frequency or other value at which WORKSPACE just meets a target.

    To find a mask's level, vary its key with .shift_db added.

    \b
    guardband solve study.toml --vary interferers.handsets.frequency_mhz=460.05:461 --target 10%
    """
    from guardband.analysis.sweep.results import SolveResult
    from guardband.analysis.sweep.solve import solve
    from guardband.report.plots.sweeps import solve_figure
    from guardband.report.terminal.sweep_tables import show_solution

    search = partial(solve, target=target, criterion=criterion, figure=figure)
    Question(**shared).answer_varied(search, SolveResult, show_solution, solve_figure)
