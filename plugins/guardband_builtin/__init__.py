"""The built-in plugins. Each hook imports its classes when called, which keeps start-up short."""

from collections.abc import Mapping

import guardband


@guardband.hookimpl
def guardband_propagation_models() -> "Mapping[str, type[guardband.PropagationModel]]":
    from guardband_builtin.propagation.catalogue import MODELS

    return MODELS


@guardband.hookimpl
def guardband_antenna_patterns() -> "Mapping[str, type[guardband.AntennaPattern]]":
    from guardband_builtin.antennas.catalogue import PATTERNS

    return PATTERNS
