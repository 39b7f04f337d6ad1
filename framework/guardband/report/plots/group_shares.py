"""How much of the interference each group makes."""

from collections.abc import Collection, Mapping

import numpy as np

from guardband.core.arrays import Array
from guardband.core.wording import counted
from guardband.report.content import Item, Paragraph, Pictures, Table
from guardband.report.plots.figures import plain, shortened
from guardband.report.plots.replay import Replay
from guardband.report.plots.style import GREEN, ORANGE, RED, captioned, legend_below, new_panel

_MOST_BARS = 12
_COLOURS = {"unwanted": RED, "blocking": GREEN, "intermodulation": ORANGE}
_PRODUCTS = "(mixing products)"

# By group and mechanism. Intermodulation products have several sources, so their group is None.
Shares = dict[tuple[str | None, str], float]


def mean_shares(replay: Replay, among: Array, mechanisms: Collection[str] | None = None) -> tuple[Shares, int]:
    """Return the mean share of each sample's interference, over those samples `among` that have any, and their number.

    A share of the mean power would be that of the few strongest events alone.
    """
    batch = replay.batch
    powers: dict[tuple[str | None, str], Array] = {
        (name, mechanism): mw for name, own in batch.group_mw.items() for mechanism, mw in own.items()
    }
    if "intermodulation" in batch.total_mw:
        powers[None, "intermodulation"] = batch.total_mw["intermodulation"]
    powers = {key: mw for key, mw in powers.items() if mechanisms is None or key[1] in mechanisms}
    total_mw = sum(powers.values(), np.zeros(among.shape))
    among = among & (total_mw > 0)
    if not (samples := int(np.count_nonzero(among))):
        return {}, 0
    return {key: float(np.mean(mw[among] / total_mw[among])) for key, mw in powers.items()}, samples


def _by_group(shares: Shares) -> dict[str | None, float]:
    groups: dict[str | None, float] = {}
    for (name, _), share in shares.items():
        groups[name] = groups.get(name, 0.0) + share
    return groups


def strongest_first(replay: Replay) -> list[str]:
    """Return the groups' names by their share."""
    shares = _by_group(mean_shares(replay, replay.judge.counted)[0])
    return sorted(replay.counts, key=lambda name: -shares.get(name, 0.0))


def _percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{100 * share:.1f}%"


def share_items(replay: Replay) -> list[Item]:
    """Return a figure and a table of the shares, in all counted events and in those that fail each criterion."""
    judge, basis = replay.judge, replay.basis(replay.events)
    shares, samples = mean_shares(replay, judge.counted)
    if not samples:
        return [Paragraph(f"There is nothing to share out: no interference arrives where it counts, in {basis}.")]
    columns = {f"Of all counted ({counted(samples)})": shares}
    for name, criterion in replay.scenario.study.criteria.items():
        failing, failures = mean_shares(replay, judge.interfered(criterion), criterion.mechanisms)
        if failures:
            columns[f'Of those failing "{name}" ({counted(failures)})'] = failing
    groups = _by_group(shares)
    order = sorted(groups, key=lambda name: -groups[name])
    rows = []
    for group in order:
        own = [mechanism for owner, mechanism in shares if owner == group]
        name, count = (_PRODUCTS, "-") if group is None else (group, counted(replay.counts[group]))
        # A lone group's share says nothing, so it is split by mechanism.
        split = len(replay.counts) == 1 and len(own) > 1
        for label, parts in [(f"{name}: {part}", [part]) for part in own] if split else [(name, own)]:
            cells = (sum(column.get((group, part), 0.0) for part in parts) for column in columns.values())
            rows.append((label, count, *map(_percent, cells)))
    unit = "event" if replay.scenario.receivers == 1 else "receiver"
    method = (
        f"A share is the group's part of the interfering power in one {unit}, averaged over the {unit}s that have "
        f"any; their number is in brackets. Overload is left out. From {basis}."
    )
    items: list[Item] = [Paragraph(method, "quiet"), Table(("Group", "Transmitters", *columns), rows)]
    return [*items, _bars(shares, order, basis)] if len(replay.counts) > 1 else items


def _bars(shares: Mapping[tuple[str | None, str], float], order: list[str | None], basis: str) -> Pictures:
    bars = [(_PRODUCTS if name is None else shortened(name, 20), [name]) for name in order]
    if len(bars) > _MOST_BARS:
        bars[_MOST_BARS - 1 :] = [(f"({len(bars) - _MOST_BARS + 1} others)", order[_MOST_BARS - 1 :])]
    figure, panel = new_panel("Mean share of the interference (%)", "", 0.9 + 0.3 * len(bars))
    left, entries = np.zeros(len(bars)), []
    for mechanism in dict.fromkeys(mechanism for _, mechanism in shares):
        widths = np.array([100 * sum(shares.get((name, mechanism), 0.0) for name in names) for _, names in bars])
        entries.append((panel.barh(range(len(bars)), widths, 0.62, left, color=_COLOURS[mechanism]), mechanism))
        left = left + widths
    panel.set_yticks(range(len(bars)), [plain(label) for label, _ in bars])
    panel.set(xlim=(0, min(100, 1.1 * left.max())), ylim=(len(bars) - 0.4, -0.6))
    panel.grid(False, axis="y")
    legend_below(figure, entries)
    return Pictures([captioned(figure, "Shares by mechanism", f"Of all that count, in {basis}.")])
