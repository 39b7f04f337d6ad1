"""The built-in systems, by their names in a workspace."""

import guardband
from guardband_builtin.systems.generic.system import Generic
from guardband_builtin.systems.imt.system import Imt

SYSTEMS: dict[str, type[guardband.System]] = {
    "generic": Generic,
    "imt": Imt,
}
