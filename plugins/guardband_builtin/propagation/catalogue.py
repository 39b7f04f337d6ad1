"""The built-in propagation models, by their names in a workspace. A run imports only those that it uses."""

MODELS = {
    "free-space": "guardband_builtin.propagation.free_space:FreeSpace",
    "extended-hata": "guardband_builtin.propagation.extended_hata:ExtendedHata",
    "extended-hata-srd": "guardband_builtin.propagation.extended_hata:ExtendedHataSrd",
    "p452": "guardband_builtin.propagation.p452:P452",
    "p528": "guardband_builtin.propagation.p528:P528",
    "longley-rice": "guardband_builtin.propagation.longley_rice:LongleyRice",
    "spherical-diffraction": "guardband_builtin.propagation.spherical_diffraction:SphericalDiffraction",
    "p1411": "guardband_builtin.propagation.p1411:P1411",
    "ieee-802.11-c": "guardband_builtin.propagation.ieee_802_11_c:Ieee80211C",
    "jtg-5-6": "guardband_builtin.propagation.jtg_5_6:Jtg56",
    "p1546": "guardband_builtin.propagation.p1546:P1546",
    "3gpp-uma": "guardband_builtin.propagation.tr38901:UrbanMacro",
    "3gpp-umi": "guardband_builtin.propagation.tr38901:UrbanMicro",
    "3gpp-rma": "guardband_builtin.propagation.tr38901:RuralMacro",
    "constant": "guardband_builtin.propagation.constant:Constant",
    "by-distance": "guardband_builtin.propagation.by_distance:ByDistance",
    "antenna-isolation": "guardband_builtin.propagation.antenna_isolation:AntennaIsolation",
    "p2108": "guardband_builtin.propagation.p2108:P2108",
    "p2109": "guardband_builtin.propagation.p2109:P2109",
}
