"""The built-in antenna patterns, by their names in a workspace."""

import guardband
from guardband_builtin.antennas.omni import Omni
from guardband_builtin.antennas.spherical import Spherical
from guardband_builtin.antennas.table import TablePattern

PATTERNS: dict[str, type[guardband.AntennaPattern]] = {
    "omni": Omni,
    "table": TablePattern,
    "spherical": Spherical,
}
