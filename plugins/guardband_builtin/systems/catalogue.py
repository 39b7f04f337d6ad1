"""The built-in systems, by their names in a workspace."""

import guardband
from guardband_builtin.systems.generic.system import Generic

SYSTEMS: dict[str, type[guardband.System]] = {
    "generic": Generic,
}
