"""One event's link budgets in the terminal."""

from collections.abc import Iterator, Sequence

from guardband.analysis.explain.results import (
    EventVerdict,
    ExplainedEvent,
    GroupBudgets,
    LinkBudget,
    Station,
    TransmitterBudget,
)
from guardband.core.wording import number
from guardband.report.terminal.console import show_heading, show_table, show_text
from guardband.report.unusual_draws import unusual_table

_COLUMNS = 5


def _budget_rows(budgets: list[LinkBudget], total: str) -> Iterator[tuple[str, ...]]:
    """Yield a row for each term that any of the budgets has, and one for their sums."""
    columns = [{term.term: term.db for term in budget.terms} for budget in budgets]
    for term in dict.fromkeys(term for column in columns for term in column if term != "received"):
        yield f"  {term}", *(number(column.get(term, 0.0)) for column in columns)
    yield f"= {total}", *(number(budget.level_dbm) for budget in budgets)


def _station_rows(stations: list[Station], distances_km: Sequence[float] = ()) -> Iterator[tuple[str, ...]]:
    yield "x_km", *(number(station.x_km, 3) for station in stations)
    yield "y_km", *(number(station.y_km, 3) for station in stations)
    if distances_km:
        yield "distance_km", *(number(distance_km, 3) for distance_km in distances_km)
    yield "height_m", *(number(station.height_m, 1) for station in stations)
    yield "frequency_mhz", *(number(station.frequency_mhz, 4) for station in stations)
    if stations[0].indoor is not None:
        yield "indoor", *("yes" if station.indoor else "no" for station in stations)
    satellites = [station.satellite for station in stations]
    if any(satellites):
        yield "satellite", *(str(each.number) if each else "-" for each in satellites)
        for key in ("latitude_deg", "longitude_deg", "altitude_km"):
            yield f"  {key}", *(number(getattr(each, key, None)) for each in satellites)


def _transmitter_rows(transmitters: list[TransmitterBudget]) -> Iterator[tuple[str, ...]]:
    if transmitters[0].direction is not None:
        yield "direction", *(str(tx.direction) for tx in transmitters)
    yield from _station_rows([tx.station for tx in transmitters], [tx.distance_km for tx in transmitters])
    if transmitters[0].range_km is not None:
        yield "range_km", *(number(tx.range_km, 1) for tx in transmitters)
        yield "elevation_deg at the lower end", *(number(tx.elevation_deg) for tx in transmitters)
    yield from _budget_rows([tx.received for tx in transmitters], "received, dBm")
    yield from _budget_rows([tx.unwanted for tx in transmitters], "unwanted, dBm")
    if blocking := [tx.blocking for tx in transmitters if tx.blocking]:
        yield from _budget_rows(blocking, "blocking, dBm")
    if transmitters[0].overload_excess_db is not None:
        yield "overload excess alone, dB", *(number(tx.overload_excess_db) for tx in transmitters)


def _show_group(name: str, group: GroupBudgets) -> None:
    listed = group.transmitters
    for start in range(0, len(listed), _COLUMNS):
        part = listed[start : start + _COLUMNS]
        show_table((name, *(f"[{transmitter.index}]" for transmitter in part)), _transmitter_rows(part))
    if not listed:
        show_text(f"\n{name}: no transmitter is active or heard.")
    elif others := group.active_transmitters - len(listed):
        sums = ", ".join(f"{key} {number(level)}" for key, level in group.others.items())
        show_text(f"The {others} weaker together: {sums}")


def _verdict(entry: EventVerdict) -> str:
    if entry.counted and entry.performance_with is not None:
        return f"from {number(entry.performance_without, 3)} to {number(entry.performance_with, 3)}"
    return "not counted" if not entry.counted else "interfered" if entry.interfered else "clear"


def _ratio(entry: EventVerdict) -> str:
    return " ".join(filter(None, (number(entry.ratio_db), entry.ratio_unit)))


def show_event(event: ExplainedEvent, path: str) -> None:
    """Print the budgets, the signals that they sum to, and the verdicts."""
    victim = event.victim
    receiver = f", receiver {event.receiver}" if event.receivers > 1 else ""
    show_heading(event.title or path)
    which = "A typical failing event" if event.event is None else f"Event {event.event}"
    show_text(f"{which}{receiver}, seed {event.seed}. A dash is no power.")
    if event.time_s or event.time_utc:
        show_text(f"The instant is {event.time_utc or f'{event.time_s:.3f} s after the start'}.")
    for table, direction in (event.directions or {}).items():
        show_text(f"{table} is in the {direction}.")
    rows = list(_station_rows([victim.station]))[2 if event.receivers == 1 else 0 :]  # A lone victim needs no x, y.
    rows.append(("noise_dbm", number(victim.noise_dbm)))
    if victim.own_interference_dbm is not None:
        rows.append(("own_interference_dbm", number(victim.own_interference_dbm)))
    wanted = _budget_rows([victim.wanted], "wanted, dBm") if victim.wanted else ()
    show_table(("Victim", ""), [*rows, *wanted])
    for name, group in event.interferers.items():
        _show_group(name, group)
    products = [(p.type, ", ".join(p.sources), number(p.level_dbm)) for p in event.products]
    show_table(("Product", "Sources", "level_dbm"), products, text_columns=2)
    show_table(("Signal", "Sum"), [(name, number(level)) for name, level in event.signals.items()])
    verdicts = [
        (name, str(entry.rule), number(entry.interference_dbm), _ratio(entry), _verdict(entry))
        for name, entry in event.criteria.items()
    ]
    ratio = "Ratio in dB, or level" if any(entry.ratio_unit for entry in event.criteria.values()) else "Ratio, dB"
    show_table(("Criterion", "Rule", "I, dBm", ratio, "Verdict"), verdicts, text_columns=2)
    show_table(*unusual_table(event.unusual_draws or ()))
