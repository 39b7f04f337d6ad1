"""Maps of where a run's stations stood."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from guardband.core.arrays import Array
from guardband.core.wording import counted
from guardband.kernel.contracts.system import Radios
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.vectors import Vector
from guardband.report.content import Picture
from guardband.report.plots.figures import shortened
from guardband.report.plots.places.relief import draw_relief
from guardband.report.plots.replay import Replay
from guardband.report.plots.style import BLUE, COLOURS, GREY, INK, captioned, legend_below, new_panel

_MOST_DOTS = 2500
_MOST_NETWORKS = 3
_MOST_LINKS = 1000
# The far end of a link is left off a map if it would make the map this many times wider.
_FAR = 4
_GROUP_COLOURS = COLOURS[1:]
_MARKERS = "o^sDvP*"


class _Party(NamedTuple):
    """The victim or a group, and how it is drawn."""

    label: str
    partners_label: str
    radios: Radios
    events: int
    colour: str
    marker: str
    scale: float = 1.0

    def each(self, value: Array) -> Array:
        """Return a value for each event and station."""
        return np.broadcast_to(value, (self.events, self.radios.count))

    def points(self, position: Vector | None = None) -> Array:
        """Return positions as x + iy; by default, those of the stations."""
        at = self.radios.stations.position if position is None else position
        return self.each(at.x_km + 1j * np.asarray(at.y_km))

    def active(self) -> Array:
        return self.each(True if self.radios.active is None else self.radios.active).astype(bool)


def _distinct(points: Array) -> Array:
    """Return each place once, in the order given, so that the first few are a fair sample."""
    flat = np.ravel(points)
    return flat[np.sort(np.unique(flat.astype(np.complex128).round(7), return_index=True)[1])]


def _parties(replay: Replay) -> list[_Party]:
    events, receivers, groups = replay.snapshot
    many = "s" * (receivers.count > 1)
    parties = [_Party(f"victim's receiver{many}", f"victim's transmitter{many}", receivers, events, INK, "X")]
    if receivers.satellites is not None:
        label = parties[0].label if receivers.stations.satellites is None else "victim's aim point"
        parties[0] = parties[0]._replace(label=label, radios=attrs.evolve(receivers, partners=None))
    for place, (name, radios) in enumerate(groups.items()):
        if (aloft := radios.stations.satellites) is not None and aloft.packed:
            continue  # They serve no place, and the sky's picture has them.
        label = shortened(name) if aloft is None else f"{shortened(name, 17)}: cells"
        style = (_GROUP_COLOURS[place], _MARKERS[place]) if place < len(_GROUP_COLOURS) else (GREY, "o")
        parties.append(_Party(label, f"{shortened(name, 17)}: receivers", radios, events, *style))
    # Groups on one mast are drawn in falling sizes, so that none hides another.
    firsts = [party.points()[0, 0] for party in parties]
    hiding = [min(firsts[place + 1 :].count(first), 3) if place else 0 for place, first in enumerate(firsts)]
    return [party._replace(scale=1 + 0.55 * others) for party, others in zip(parties, hiding, strict=True)]


def _dots(
    panel: Axes, points: Array, colour: str, marker: str, *, layer: int, scale: float = 1, hollow: bool = False
) -> Any:
    size = 7 if len(points) <= 12 else 4.5 if len(points) <= 120 else 2.6
    style: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 0.9} if hollow else {"markeredgewidth": 0}
    style |= {"alpha": 1 if size > 3 else 0.65, "zorder": layer + 3 * (size > 3)}
    return panel.plot(
        points.real, points.imag, linestyle="", marker=marker, markersize=size * scale, color=colour, **style
    )[0]


def _segments(panel: Axes, starts: Array, ends: Array, **style: Any) -> Any:
    """Draw lines that have no say in the map's limits."""
    path = np.stack((starts, ends, np.full(len(starts), complex(np.nan, np.nan))), axis=1).ravel()
    return panel.add_artist(Line2D(path.real, path.imag, **style))


def _frame(panel: Axes) -> float:
    """Give both axes one scale, and return the map's width in km."""
    if not np.isfinite(panel.dataLim.get_points()).all():
        panel.update_datalim([(0, 0)])
    box, span_km = panel.dataLim, max(_span_km(panel), 0.002)
    middle = np.array([box.x0 + box.x1, box.y0 + box.y1]) / 2
    panel.update_datalim([middle - 0.57 * span_km, middle + 0.57 * span_km])
    panel.set_aspect("equal", adjustable="datalim")
    panel.locator_params(nbins=6)
    return span_km


def _boresights(panel: Axes, party: _Party, event: int, length_km: float) -> Any:
    """Draw where each directional antenna points in an event."""
    stations = party.radios.stations
    with blaming(stations.antenna):
        if stations.satellites is not None or stations.antenna.is_isotropic():
            return None
    azimuth = stations.pointing.azimuth
    ahead = party.each(azimuth.cos + 1j * np.asarray(azimuth.sin))[event, :_MOST_LINKS]
    starts = party.points()[event, :_MOST_LINKS]
    return _segments(panel, starts, starts + length_km * ahead, color=INK, linewidth=1.3, zorder=5)


def _is_network(party: _Party) -> bool:
    """Say whether several links share an end."""
    partners, count = party.radios.partners, party.radios.count
    if partners is None or count < 3:
        return False
    return any(len(_distinct(points[0])) < count for points in (party.points(), party.points(partners)))


def _stands_still(party: _Party) -> bool:
    return all((points == points[0]).all() for points in (party.points(), party.points(party.radios.partners)))


def _is_plain(party: _Party) -> bool:
    """Say whether a map of one event would show nothing new: no movement, no link and no pointing."""
    radios, points = party.radios, party.points()
    with blaming(radios.stations.antenna):
        return radios.partners is None and bool((points == points[0]).all()) and radios.stations.antenna.is_isotropic()


def _span_km(panel: Axes) -> float:
    return float(max(panel.dataLim.width, panel.dataLim.height))


def _are_far(panel: Axes, points: Array) -> bool:
    """Say whether some points would shrink what is drawn so far to a speck."""
    box = panel.dataLim
    middle = complex(box.x0 + box.x1, box.y0 + box.y1) / 2 if _span_km(panel) > 0 else None
    return middle is not None and bool(len(points)) and np.abs(points - middle).max() > _FAR / 2 * _span_km(panel)


def map_pictures(replay: Replay) -> Iterator[Picture]:
    """Yield a map of several events, then one event of each network, or else of the whole study."""
    parties = _parties(replay)
    if len(parties) == 1 and not _is_network(parties[0]):
        return
    networks = list(filter(_is_network, parties))
    few = sum(party.radios.count for party in parties) <= _MOST_LINKS
    shows_links = few and not networks and not all(map(_is_plain, parties))
    # Where nothing moves, a map of several events would only repeat that of one.
    if not (shows_links and all(map(_stands_still, parties))):
        yield _overview(parties, replay)
    for party in networks[:_MOST_NETWORKS]:
        yield _one_event([party], replay, "The victim's network" if party is parties[0] else f'Network "{party.label}"')
    if shows_links:
        yield _one_event(parties, replay, "One event")


def _name(party: _Party) -> str:
    return "other groups" if party.colour == GREY else party.label


def _overview(parties: list[_Party], replay: Replay) -> Picture:
    figure, panel = new_panel("East (km)", "North (km)", 4.3)
    events, most = replay.snapshot.events, max(_MOST_DOTS // len(parties), 20)
    entries: dict[str, tuple[Any, str]] = {}
    thinned = far = ""
    for party in parties:
        points = _distinct(party.points()[party.active()])
        if len(points) > most:
            points = points[np.random.default_rng(0).choice(len(points), most, replace=False)]
            thinned = f"At most {counted(most)} of each group are drawn."
        dots = _dots(panel, points, party.colour, party.marker, layer=3 + (party is parties[0]), scale=party.scale)
        entries.setdefault(party.colour, (dots, _name(party)))
    victim = parties[0]
    if victim.radios.partners is not None:
        partners = _distinct(victim.points(victim.radios.partners)[victim.active()])[:most]
        if _are_far(panel, partners):
            far = f"Left off the map: the {victim.partners_label}, up to {np.abs(partners).max():.3g} km away."
        else:
            entries[BLUE] = _dots(panel, partners, BLUE, "s", layer=2), victim.partners_label
    _frame(panel)
    relief = draw_relief(panel, replay.scenario.study.ground)
    legend_below(figure, list(entries.values()))
    basis = f"The active stations in {replay.basis(events)}."
    return captioned(figure, "Sample positions", basis, thinned, far, relief)


def _lively_event(parties: list[_Party]) -> int:
    """Return the first event in which the most parties have at least their usual number of active stations."""
    counts = np.array([party.active().sum(axis=1) for party in parties])
    return int((counts >= np.maximum(np.median(counts, axis=1, keepdims=True), 1)).sum(axis=0).argmax())


def _one_event(parties: list[_Party], replay: Replay, title: str) -> Picture:
    event = _lively_event(parties)
    figure, panel = new_panel("East (km)", "North (km)", 4.3)
    entries: dict[object, tuple[Any, str]] = {}
    links = []
    for party in parties:
        points, active = party.points()[event, :_MOST_LINKS], party.active()[event, :_MOST_LINKS]
        dots = _dots(panel, _distinct(points[active]), party.colour, party.marker, layer=4, scale=party.scale)
        entries.setdefault(party.colour, (dots, _name(party)))
        if len(idle := np.setdiff1d(points[~active], points[active])):
            entries["idle"] = _dots(panel, idle, GREY, "o", layer=1, hollow=True), "idle"
        if party.radios.partners is not None:
            ends = party.points(party.radios.partners)[event, :_MOST_LINKS]
            links.append((party, points[active], ends[active]))
            # A mast with no active link belongs to the picture of its network; a terminal would only crowd it.
            if len(parties) == 1 and len(_distinct(ends)) < len(ends):
                _dots(panel, np.setdiff1d(ends[~active], ends[active]), BLUE, "s", layer=1, hollow=True, scale=0.65)
    for party, starts, ends in links:
        entries["link"] = _segments(panel, starts, ends, color=GREY, linewidth=0.6, alpha=0.7), "own link"
        if len(parties) > 1 and _are_far(panel, ends):
            continue
        if party.colour == INK or len(parties) == 1:
            entries[BLUE] = _dots(panel, _distinct(ends), BLUE, "s", layer=3), party.partners_label
        else:
            entries["end"] = _dots(panel, _distinct(ends), GREY, ".", layer=1), "groups' receivers"
    span_km = _frame(panel)
    relief = draw_relief(panel, replay.scenario.study.ground)
    for party in parties:
        length_km = span_km * (0.07 if party.radios.count < 10 else 0.035)
        if line := _boresights(panel, party, event, length_km):
            entries["boresight"] = line, "antenna's azimuth"
    legend_below(figure, list(entries.values()))
    thinned = any(party.radios.count > _MOST_LINKS for party in parties)
    some = f"Only the first {counted(_MOST_LINKS)} links are drawn." if thinned else ""
    which = replay.basis(1) if not event else f"event {event} of {counted(replay.run_events, 'event')}, counted from 0"
    return captioned(figure, title, f"The stations in {which}.", some, relief)
