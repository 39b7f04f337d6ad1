"""The built-in propagation models, by their names in a workspace."""

import guardband
from guardband_builtin.propagation.antenna_isolation import AntennaIsolation
from guardband_builtin.propagation.by_distance import ByDistance
from guardband_builtin.propagation.constant import Constant
from guardband_builtin.propagation.extended_hata import ExtendedHata, ExtendedHataSrd
from guardband_builtin.propagation.free_space import FreeSpace
from guardband_builtin.propagation.ieee_802_11_c import Ieee80211C
from guardband_builtin.propagation.jtg_5_6 import Jtg56
from guardband_builtin.propagation.longley_rice import LongleyRice
from guardband_builtin.propagation.p452 import P452
from guardband_builtin.propagation.p528 import P528
from guardband_builtin.propagation.p1411 import P1411
from guardband_builtin.propagation.p1546 import P1546
from guardband_builtin.propagation.p2108 import P2108
from guardband_builtin.propagation.p2109 import P2109
from guardband_builtin.propagation.spherical_diffraction import SphericalDiffraction
from guardband_builtin.propagation.tr38901 import RuralMacro, UrbanMacro, UrbanMicro

MODELS: dict[str, type[guardband.PropagationModel]] = {
    "free-space": FreeSpace,
    "extended-hata": ExtendedHata,
    "extended-hata-srd": ExtendedHataSrd,
    "p452": P452,
    "p528": P528,
    "longley-rice": LongleyRice,
    "spherical-diffraction": SphericalDiffraction,
    "p1411": P1411,
    "ieee-802.11-c": Ieee80211C,
    "jtg-5-6": Jtg56,
    "p1546": P1546,
    "3gpp-uma": UrbanMacro,
    "3gpp-umi": UrbanMicro,
    "3gpp-rma": RuralMacro,
    "constant": Constant,
    "by-distance": ByDistance,
    "antenna-isolation": AntennaIsolation,
    "p2108": P2108,
    "p2109": P2109,
}
