"""The built-in systems, by their names in a workspace. A run imports only those that it uses."""

SYSTEMS = {
    "generic": "guardband_builtin.systems.generic.system:Generic",
    "imt": "guardband_builtin.systems.imt.system:Imt",
}
