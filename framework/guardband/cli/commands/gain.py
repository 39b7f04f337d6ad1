"""`guardband gain`."""

import click

from guardband.cli import options, output


@click.command("gain", short_help="Give an antenna pattern's gain in listed directions, or plot it.")
@click.argument("models", metavar="MODEL[,MODEL...]")
@click.argument("file", metavar="[ANGLES.csv]", required=False)
@options.field_option("patterns")
@options.plot_option("the two cuts through the peak")
def command(models: str, file: str | None, assignments: tuple[str, ...], plot_path: str | None) -> None:
    """Print ANGLES.csv with pattern_gain_dbi added.

    The inputs are azimuth_deg and elevation_deg in the antenna's own frame, and frequency_mhz if the pattern
    depends on it. A column named after one of the pattern's fields sets it for that row, and other columns
    pass through. With no file, --set gives the inputs; a plot needs no angles.

    \b
    guardband gain f699 angles.csv --set gain_dbi=38
    guardband gain table --set file=panel.msi --plot panel.png
    """
    from guardband.analysis.models.gain import gain_query, gains, pattern_cuts
    from guardband.report.plots.figures import picture_kind

    if plot_path is not None:
        picture_kind(plot_path)
    with output.plugins_muted():
        query = gain_query(models, options.overrides_of(assignments))
        if file is not None:
            sheet = query.sheet(file)
        else:
            sheet = query.sheet_of() if plot_path is None else query.sheet_of(azimuth_deg=0, elevation_deg=0)
        evaluation = gains(query, sheet)
        if plot_path is not None:
            from guardband.report.plots.models import plot_cuts

            plot_cuts(plot_path, evaluation, pattern_cuts(query, evaluation))
    output.show_sheet(evaluation, plot_path)
