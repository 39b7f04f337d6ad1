"""The built-in propagation models, by their names in a workspace."""

import guardband
from guardband_builtin.propagation.extended_hata import ExtendedHata, ExtendedHataSrd
from guardband_builtin.propagation.free_space import FreeSpace

MODELS: dict[str, type[guardband.PropagationModel]] = {
    "free-space": FreeSpace,
    "extended-hata": ExtendedHata,
    "extended-hata-srd": ExtendedHataSrd,
}
