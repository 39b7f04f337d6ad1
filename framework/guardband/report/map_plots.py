"""Maps of where a run's stations stood."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from guardband.kernel.plugin import blaming
from guardband.kernel.system import Radios
from guardband.radio.arrays import Array
from guardband.radio.geometry import Vector
from guardband.report.content import Picture
from guardband.report.pictures import shortened
from guardband.report.replay import Replay
from guardband.report.style import BLUE, COLOURS, GREY, INK, captioned, legend_below, new_panel
from guardband.report.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 2500
_MOST_NETWORKS = 3
_MOST_LINKS = 1000
_GROUP_COLOURS = COLOURS[1:]
_MARKERS = "o^sDvP*"


class _Party(NamedTuple):
    """The victim or a group, and how it is drawn."""

    label: str
    partners_label: str
    radios: Radios
    colour: str
    marker: str


def _points(position: Vector, shape: tuple[int, int]) -> Array:
    """Return positions as x + iy."""
    return np.broadcast_to(position.x_km + 1j * np.asarray(position.y_km), shape)


def _active(radios: Radios, shape: tuple[int, int]) -> Array:
    return np.broadcast_to(True if radios.active is None else radios.active, shape).astype(bool)


def _distinct(points: Array) -> Array:
    """Return each place once, in the order given, so that the first few are a fair sample."""
    flat = np.ravel(points)
    return flat[np.sort(np.unique(flat.astype(np.complex128).round(7), return_index=True)[1])]


def _parties(replay: Replay) -> list[_Party]:
    snapshot = replay.snapshot
    many = "s" * (snapshot.receivers.count > 1)
    parties = [_Party(f"victim's receiver{many}", f"victim's transmitter{many}", snapshot.receivers, INK, "X")]
    for place, (name, radios) in enumerate(snapshot.groups.items()):
        style = (_GROUP_COLOURS[place], _MARKERS[place]) if place < len(_GROUP_COLOURS) else (GREY, "o")
        parties.append(_Party(shortened(name), f"{shortened(name, 17)}: receivers", radios, *style))
    return parties


def _dots(panel: "Axes", points: Array, colour: str, marker: str, *, layer: int, hollow: bool = False) -> Any:
    size = 7 if len(points) <= 12 else 4.5 if len(points) <= 120 else 2.6
    style: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 0.9} if hollow else {"markeredgewidth": 0}
    style |= {"alpha": 1 if size > 3 else 0.65, "zorder": layer + 3 * (size > 3)}
    return panel.plot(points.real, points.imag, linestyle="", marker=marker, markersize=size, color=colour, **style)[0]


def _segments(panel: "Axes", starts: Array, ends: Array, **style: Any) -> Any:
    path = np.stack((starts, ends, np.full(len(starts), complex(np.nan, np.nan))), axis=1).ravel()
    return panel.plot(path.real, path.imag, **style)[0]


def _frame(panel: "Axes") -> float:
    """Give both axes one scale, and return the map's width in km."""
    box = panel.dataLim
    span_km = max(box.width, box.height, 0.002)
    middle = np.array([box.x0 + box.x1, box.y0 + box.y1]) / 2
    panel.update_datalim([middle - 0.52 * span_km, middle + 0.52 * span_km])
    panel.set_aspect("equal", adjustable="datalim")
    panel.locator_params(nbins=6)
    return float(span_km)


def _boresights(panel: "Axes", party: _Party, shape: tuple[int, int], length_km: float) -> Any:
    """Draw where each directional antenna points in the first event."""
    stations = party.radios.stations
    with blaming(stations.antenna):
        if stations.antenna.is_isotropic():
            return None
    azimuth = stations.pointing.azimuth
    ahead = np.broadcast_to(azimuth.cos + 1j * np.asarray(azimuth.sin), shape)[0, :_MOST_LINKS]
    starts = _points(stations.position, shape)[0, :_MOST_LINKS]
    return _segments(panel, starts, starts + length_km * ahead, color=INK, linewidth=1.3, zorder=5)


def map_pictures(replay: Replay) -> Iterator[Picture]:
    """Yield a map of several events, then one event of each network, or else of the whole study."""
    parties = _parties(replay)
    yield _overview(parties, replay)
    networks = [party for party in parties if party.radios.count > 1 and party.radios.partners is not None]
    for party in networks[:_MOST_NETWORKS]:
        yield _one_event([party], replay, f"Links of one event: {'victim' if party is parties[0] else party.label}")
    if not networks and sum(party.radios.count for party in parties) <= _MOST_LINKS:
        yield _one_event(parties, replay, "One event")


def _overview(parties: list[_Party], replay: Replay) -> Picture:
    figure, panel = new_panel("East (km)", "North (km)", 4.3)
    events, most = replay.snapshot.events, max(_MOST_DOTS // len(parties), 20)
    entries: dict[str, tuple[Any, str]] = {}
    thinned = False
    for place, party in enumerate(parties):
        radios, shape = party.radios, (events, party.radios.count)
        active = _active(radios, shape)
        points = _distinct(_points(radios.stations.position, shape)[active])
        thinned |= len(points) > most
        dots = _dots(
            panel, points[:: max(1, -(-len(points) // most))], party.colour, party.marker, layer=3 + (not place)
        )
        entries.setdefault(party.colour, (dots, party.label if party.colour != GREY else "other groups"))
        if not place and radios.partners is not None:
            partners = _distinct(_points(radios.partners, shape)[active])[:most]
            entries[BLUE] = _dots(panel, partners, BLUE, "s", layer=2), party.partners_label
    _frame(panel)
    legend_below(figure, list(entries.values()))
    some = f"At most {counted(most)} of each group are drawn." if thinned else ""
    return captioned(figure, "Sample positions", f"The active stations in {replay.basis(events)}.", some)


def _one_event(parties: list[_Party], replay: Replay, title: str) -> Picture:
    figure, panel = new_panel("East (km)", "North (km)", 4.3)
    entries: dict[object, tuple[Any, str]] = {}
    shapes = [(replay.snapshot.events, party.radios.count) for party in parties]
    for party, shape in zip(parties, shapes, strict=True):
        radios = party.radios
        points, active = _points(radios.stations.position, shape)[0, :_MOST_LINKS], _active(radios, shape)[0]
        active = active[:_MOST_LINKS]
        dots = _dots(panel, _distinct(points[active]), party.colour, party.marker, layer=4)
        entries.setdefault(party.colour, (dots, party.label if party.colour != GREY else "other groups"))
        if len(idle := np.setdiff1d(points[~active], points[active])):
            entries["idle"] = _dots(panel, idle, GREY, "o", layer=2, hollow=True), "idle"
        if radios.partners is not None:
            ends = _points(radios.partners, shape)[0, :_MOST_LINKS][active]
            entries["link"] = _segments(panel, points[active], ends, color=GREY, linewidth=0.5, alpha=0.7), "own link"
            colour = BLUE if party.colour == INK or len(parties) == 1 else party.colour
            dots = _dots(panel, _distinct(ends), colour, "s" if colour == BLUE else ".", layer=3)
            if colour == BLUE:
                entries[BLUE] = dots, party.partners_label
    span_km = _frame(panel)
    for party, shape in zip(parties, shapes, strict=True):
        if line := _boresights(panel, party, shape, span_km * (0.07 if party.radios.count < 10 else 0.03)):
            entries["boresight"] = line, "antenna's azimuth"
    legend_below(figure, list(entries.values()))
    thinned = any(party.radios.count > _MOST_LINKS for party in parties)
    some = f"Only the first {counted(_MOST_LINKS)} links are drawn." if thinned else ""
    return captioned(figure, title, f"The stations in {replay.basis(1)}.", some)
