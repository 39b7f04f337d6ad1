"""`guardband loss`."""

import click

from guardband.cli import options, output
from guardband.core.errors import Fault, InputError

_PLOTTED_KM = "0.01:100"


@click.command("loss", short_help="Give a propagation model's loss on listed paths, or plot it.")
@click.argument("models", metavar="MODEL[,MODEL...]")
@click.argument("file", metavar="[PATHS.csv]", required=False)
@options.field_option("models")
@click.option("--distance", metavar="LOW:HIGH", help=f"With no file, the distances in km.  [a plot's: {_PLOTTED_KM}]")
@options.plot_option("loss against distance")
def command(
    models: str, file: str | None, assignments: tuple[str, ...], distance: str | None, plot_path: str | None
) -> None:
    """Print PATHS.csv with loss_db (the median) and loss_sigma_db added.

    The inputs are frequency_mhz, distance_km, tx_height_m and rx_height_m. A column named after one of the
    model's fields sets it for that row, and other columns pass through. With no file, --set gives the inputs.

    In place of distance_km, give tx_latitude_deg, tx_longitude_deg, rx_latitude_deg and rx_longitude_deg, and the
    distance and both bearings are added. They may be written as 2°10'30"W too. The column terrain then names a
    raster, with profile_step_m, sea_level_m, voids, missing_tiles, height_unit, zones and k_factor as in a
    workspace. It adds the ground's height and the horizon at both ends.

    \b
    guardband loss p452 paths.csv --set time_percent=1
    guardband loss free-space,extended-hata --plot loss.png
        --set frequency_mhz=900 --set tx_height_m=30 --set rx_height_m=1.5
    """
    from guardband.analysis.models.loss import distances_km, loss_curves, loss_query, losses
    from guardband.report.plots.figures import picture_kind

    if plot_path is not None:
        picture_kind(plot_path)
    with output.plugins_muted():
        query = loss_query(models, options.overrides_of(assignments))
        if distance is not None and (file is not None or query.given.keys() & {"distance_km", "tx_latitude_deg"}):
            rival = "the file" if file else "--set distance_km" if "distance_km" in query.given else "the coordinates"
            raise InputError(Fault("--distance", f"The distances come from {rival}.", "Give one of the two."))
        spanned = distance is not None or (plot_path is not None and "distance_km" not in query.given)
        if file is not None:
            sheet = query.sheet(file)
        elif spanned and "distance_km" in query.limits:
            sheet = query.sheet_of(distance_km=distances_km(distance or _PLOTTED_KM))
        else:
            sheet = query.sheet_of()
        evaluation = losses(query, sheet)
        if plot_path is not None:
            from guardband.report.plots.models import plot_losses

            plot_losses(plot_path, evaluation, loss_curves(evaluation))
    output.show_sheet(evaluation, plot_path)
