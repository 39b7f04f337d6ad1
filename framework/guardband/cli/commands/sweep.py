"""`guardband sweep`."""

from typing import Any

import click

from guardband.cli import options
from guardband.cli.question import Question


@click.command("sweep", short_help="Give the probability against one key, or a grid of them.")
@click.argument("path", metavar="WORKSPACE")
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=VALUES",
    help="A dotted path with START:STOP:STEP or A,B,C. Repeat it for a grid.",
)
@click.option("--csv", "csv_path", metavar="FILE", help="Write a row for each point.")
@options.plot_option("the curves")
@options.report_option
@options.simulation_options
@options.set_option
@options.json_option
def command(**shared: Any) -> None:
    """Simulate WORKSPACE at each value of a key, on the same random draws.

    To move a whole mask up or down, vary its key with .shift_db added.

    \b
    guardband sweep study.toml --vary interferers.handsets.placement.count=1,5,20
    guardband sweep study.toml --vary victim.receiver.blocking.mask.shift_db=-10:10:5
    """
    from guardband.analysis.sweep.results import SweepResult
    from guardband.analysis.sweep.sweep import sweep
    from guardband.report.plots.sweeps import sweep_figure
    from guardband.report.terminal.sweep_tables import show_sweep

    Question(**shared).answer_varied(sweep, SweepResult, show_sweep, sweep_figure)
