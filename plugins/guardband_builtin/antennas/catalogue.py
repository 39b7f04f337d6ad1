"""The built-in antenna patterns, by their names in a workspace."""

import guardband
from guardband_builtin.antennas.omni import Omni

PATTERNS: dict[str, type[guardband.AntennaPattern]] = {
    "omni": Omni,
}
