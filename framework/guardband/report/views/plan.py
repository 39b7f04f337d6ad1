"""Where the stations stand and how high the ground is, for a front end's own map."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from guardband.core.arrays import Array
from guardband.kernel.contracts.system import Radios
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import Earth
from guardband.report.plots.places.relief import relief_in_plane
from guardband.report.plots.replay import Replay

_MOST_DOTS = 1200
_MOST_BORESIGHTS = 200
_RELIEF_PIXELS = 512


def plan_items(replay: Replay) -> Iterator[dict[str, Any]]:
    """Yield the stations of the first events, party by party, and then any relief round them and sky above them."""
    events, receivers, groups = replay.snapshot
    everyone: dict[str | None, Radios] = {None: receivers}
    for name, group in groups.items():
        aloft = group.stations.satellites
        if aloft is None or not aloft.packed:  # Those that serve no place are in the sky.
            everyone[name] = group
    most = max(_MOST_DOTS // len(everyone), 20)
    parties = [_stations(name, radios, events, most) for name, radios in everyone.items()]
    yield from parties
    if (study := replay.scenario.study).terrain is not None:
        yield from _relief(study.ground, np.array([[0, 0], *(point for party in parties for point in party["points"])]))
    if any(radios.satellites is not None for radios in (receivers, *groups.values())):
        yield from _sky(replay)


def _sky(replay: Replay) -> list[dict[str, Any]]:
    from guardband.report.plots.places.sky_view import sky_pictures
    from guardband.report.plots.style import page_style

    with page_style():
        pictures = list(sky_pictures(replay))
    return [{"kind": "picture", "title": p.title, "caption": p.caption, "svg": p.svg.decode()} for p in pictures]


def _stations(name: str | None, radios: Radios, events: int, most: int) -> dict[str, Any]:
    stations, shape = radios.stations, (events, radios.count)
    active = np.broadcast_to(True if radios.active is None else radios.active, shape).astype(bool)

    def rows(*columns: Array) -> Array:
        return np.stack([np.broadcast_to(column, shape) for column in columns], axis=-1).astype(np.float64).round(7)

    def distinct(found: Array, most: int) -> Any:
        found = found[np.sort(np.unique(found, axis=0, return_index=True)[1])]
        return found[:: -(-len(found) // most) or 1].tolist()

    at, partners = stations.position, radios.partners if radios.satellites is None else None
    with blaming(stations.antenna):
        azimuth = (
            None if stations.satellites is not None or stations.antenna.is_isotropic() else stations.pointing.azimuth
        )
    ahead = None if azimuth is None else rows(at.x_km, at.y_km, azimuth.cos, azimuth.sin)[0]
    return {
        "kind": "stations",
        "group": name,
        "points": distinct(rows(at.x_km, at.y_km)[active], most),
        "partners": [] if partners is None else distinct(rows(partners.x_km, partners.y_km)[active], most // 3),
        "boresights": [] if ahead is None else distinct(ahead, _MOST_BORESIGHTS),
    }


def _relief(earth: Earth, points_km: Array) -> Iterator[dict[str, Any]]:
    """Yield the ground round the stations, with room to move them."""
    from matplotlib.image import imsave

    east_km, north_km = ((points_km.min(axis=0) + points_km.max(axis=0)) / 2).tolist()
    half_km = max(float(np.ptp(points_km, axis=0).max()), 1.0)
    x_km, y_km = (east_km - half_km, east_km + half_km), (north_km - half_km, north_km + half_km)
    if (colours := relief_in_plane(earth, x_km, y_km, _RELIEF_PIXELS)) is not None:
        imsave(png := io.BytesIO(), colours.clip(0, 1), format="png")
        yield {"kind": "relief", "png": png.getvalue(), "bounds": [x_km[0], y_km[0], x_km[1], y_km[1]]}
