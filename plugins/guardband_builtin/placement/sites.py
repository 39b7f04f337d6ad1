"""Sites from a list."""

from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

import guardband
from guardband import Fault

# The columns in their order, with the limits that the keys of the same names have.
_RANGES = {
    "x_km": (-1e9, 1e9),
    "y_km": (-1e9, 1e9),
    "height_m": (0, 1e9),
    "power_dbm": (-1000, 1000),
    "frequency_mhz": (1e-6, 1e7),
    "azimuth_deg": (-1e5, 1e5),
}


@attrs.frozen
class Site(guardband.Settings):
    """One site. A key that is absent takes the group's value.

    Attributes:
        x_km: East of the centre.
        y_km: North of the centre.
        height_m: The transmitter's height.
        power_dbm: Its power.
        frequency_mhz: Its frequency.
        azimuth_deg: Where it faces.
    """

    x_km: float
    y_km: float
    height_m: float | None = None
    power_dbm: float | None = None
    frequency_mhz: float | None = None
    azimuth_deg: float | None = None


@attrs.frozen
class Listed(guardband.Placement):
    """One transmitter at each listed site.

    Attributes:
        sites: Rows, tables or a CSV file of x_km, y_km and, optionally, height_m, power_dbm, frequency_mhz
            and azimuth_deg, which replace the transmitter's own at that site.
    """

    sites_: tuple[tuple[float, ...] | Site, ...] | guardband.DataFile

    @cached_property
    def _table(self) -> guardband.Table:
        source: guardband.Rows | guardband.DataFile
        if isinstance(self.sites_, guardband.DataFile):
            source = self.sites_
        else:
            rows = (attrs.astuple(site) if isinstance(site, Site) else site for site in self.sites_)
            source = tuple(tuple(np.nan if value is None else value for value in row) for row in rows)
        table = guardband.read_table(source, list(_RANGES)[:2], list(_RANGES)[2:])
        for name, column in table.columns.items():
            low, high = _RANGES[name]
            wrong = (column < low) | (column > high)
            table.require(~wrong, f"{name} is out of range.", f"Give a value from {low:.10g} to {high:.10g}.")
        return table

    def faults(self) -> Iterator[Fault]:
        try:
            _ = self._table
        except guardband.InputError as error:
            yield from error.under("sites").faults

    def cautions(self) -> Iterator[Fault]:
        if self._table.unread:
            cause = f"These columns of {self._table.file} are not used: {', '.join(self._table.unread)}."
            yield Fault("sites", cause, f"Those that count are {', '.join(_RANGES)}.")

    def sites(self, draws: guardband.Draws) -> guardband.Sites:
        columns = {name: column[None, :] for name, column in self._table.columns.items()}
        position = guardband.Vector(columns.pop("x_km"), columns.pop("y_km"))
        given = {name: column for name, column in columns.items() if not np.isnan(column).all()}
        return guardband.Sites(len(self._table), position, given)

    def given_keys(self) -> list[str]:
        return [name for name, column in self._table.columns.items() if not np.isnan(column).any()]

    def is_fixed(self) -> bool:
        return True
