"""The built-in antenna patterns, by their names in a workspace."""

import guardband
from guardband_builtin.antennas.earth_station import S465, S580
from guardband_builtin.antennas.f1336_omni import F1336Omni
from guardband_builtin.antennas.f1336_sector import F1336Sector
from guardband_builtin.antennas.fixed_link import F699, F1245
from guardband_builtin.antennas.m1851 import M1851
from guardband_builtin.antennas.m2101 import M2101
from guardband_builtin.antennas.omni import Omni
from guardband_builtin.antennas.ra1631 import RA1631
from guardband_builtin.antennas.spherical import Spherical
from guardband_builtin.antennas.table import TablePattern

PATTERNS: dict[str, type[guardband.AntennaPattern]] = {
    "omni": Omni,
    "table": TablePattern,
    "spherical": Spherical,
    "f699": F699,
    "f1245": F1245,
    "s465": S465,
    "s580": S580,
    "ra1631": RA1631,
    "f1336-omni": F1336Omni,
    "f1336-sector": F1336Sector,
    "m2101": M2101,
    "m1851": M1851,
}
