"""The table `[time]`, and the defaults that a study's orbits give it."""

import datetime
from collections.abc import Iterable, Iterator

import attrs

from guardband.core.errors import Fault
from guardband.core.settings import Bounds, Settings
from guardband.kernel.contracts.orbit import Orbit
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import Clock

_DAY_S = 86_400.0
_MEASURED_SPAN_DAYS, _DESIGNED_SPAN_DAYS = 1.0, 365.0
_YEARS = range(1957, 2200)


def _in_utc(text: str) -> datetime.datetime:
    moment = datetime.datetime.fromisoformat(text.strip().upper().removesuffix("UTC").rstrip())
    return moment.replace(tzinfo=datetime.UTC) if moment.tzinfo is None else moment.astimezone(datetime.UTC)


def newest_epoch_utc(orbits: Iterable[Orbit]) -> datetime.datetime | None:
    """Return the latest date for which any of the orbits was measured."""
    epochs = []
    for orbit in orbits:
        with blaming(orbit):
            epochs.append(orbit.newest_epoch_utc())
    return max(filter(None, epochs), default=None)


@attrs.frozen
class Time(Settings):
    """When the satellites are looked at. Each event is one random instant of the span, shared by all orbits.

    Attributes:
        start_utc: The span's start, as ISO 8601 text or a TOML date-time; UTC if it has no offset. If absent, the
            newest epoch in the study's orbit files.
        span_days: Its length; 0 fixes the instant. If absent, 1 with an orbit file, and otherwise 365.
    """

    start_utc: str | None = None
    span_days: float | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=36_525))

    def faults(self) -> Iterator[Fault]:
        if self.start_utc is None:
            return
        try:
            year = _in_utc(self.start_utc).year
        except (ValueError, OverflowError):
            cause = f'"{self.start_utc[:60]}" is not an ISO 8601 date.'
            yield Fault("start_utc", cause, 'Write it as "2026-04-28T00:00:00Z", with the year first.')
            return
        if year not in _YEARS:
            yield Fault("start_utc", f"The year {year} is out of range.", f"Give one from {_YEARS[0]} to {_YEARS[-1]}.")

    def clock(self, orbits: Iterable[Orbit]) -> Clock:
        """Return the span, with the defaults that these orbits give."""
        epoch_utc = newest_epoch_utc(orbits)
        usual_days = _DESIGNED_SPAN_DAYS if epoch_utc is None else _MEASURED_SPAN_DAYS
        span_days = usual_days if self.span_days is None else self.span_days
        return Clock(epoch_utc if self.start_utc is None else _in_utc(self.start_utc), span_days * _DAY_S)
