"""The hook specifications. A plugin module implements any of them, marked with `guardband.hookimpl`."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import click

    import guardband

hookspec = pluggy.HookspecMarker("guardband")
hookimpl = pluggy.HookimplMarker("guardband")


@hookspec
def guardband_propagation_models() -> "Mapping[str, type[guardband.PropagationModel] | str]":
    """Propagation models."""
    raise NotImplementedError


@hookspec
def guardband_antenna_patterns() -> "Mapping[str, type[guardband.AntennaPattern] | str]":
    """Antenna patterns."""
    raise NotImplementedError


@hookspec
def guardband_systems() -> "Mapping[str, type[guardband.System] | str]":
    """Systems."""
    raise NotImplementedError


@hookspec
def guardband_placements() -> "Mapping[str, type[guardband.Placement] | str]":
    """Placements."""
    raise NotImplementedError


@hookspec
def guardband_power_controls() -> "Mapping[str, type[guardband.PowerControl] | str]":
    """Power controls."""
    raise NotImplementedError


@hookspec
def guardband_criteria() -> "Mapping[str, type[guardband.Criterion] | str]":
    """Criteria."""
    raise NotImplementedError


@hookspec
def guardband_intermodulation_models() -> "Mapping[str, type[guardband.IntermodulationModel] | str]":
    """Intermodulation models."""
    raise NotImplementedError


@hookspec
def guardband_profiles() -> Mapping[str, os.PathLike[str]]:
    """Equipment profiles."""
    raise NotImplementedError


@hookspec
def guardband_commands() -> "Mapping[str, click.Command]":
    """Commands."""
    raise NotImplementedError
