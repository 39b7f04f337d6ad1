"""A plugin whose class cannot be read harms only the workspaces that name it."""

import json

import pytest

import guardband
from support.studies import BASE, cli

PACKAGE = """
import attrs, guardband

@attrs.frozen
class Inner(guardband.Settings):
    size: "Missing" = 1

@attrs.frozen
class Mine(guardband.System):
    size: {kind} = None

@guardband.hookimpl
def guardband_systems():
    return {{"mine": {offered}}}
"""
FAULTS = {
    "an unknown name": ('"Missing"', "Mine", "field size of acme.Mine cannot be resolved"),
    "the same in a table": ("Inner | None", "Mine", "field size of acme.Inner cannot be resolved"),
    "no type": ("[float]", "Mine", '"mine" of the package "acme" has a field whose type cannot be resolved'),
    "no such class": ("float", '"acme:Absent"', "failed to import acme:Absent"),
}


@pytest.mark.parametrize(("kind", "offered", "cause"), FAULTS.values(), ids=FAULTS)
def test_the_rest_is_described_and_loaded_as_before(fresh_registry, install, kind, offered, cause):
    receiver = {"profile": "weather-radar", "antenna": False}
    tables = BASE | {"victim": {"frequency_mhz": 2720, "receiver": receiver}}
    outline, victim, schema = guardband.outline(tables), guardband.load(tables).victim, cli("schema").stdout
    install("acme", PACKAGE.format(kind=kind, offered=offered))

    described = cli("schema")

    assert guardband.outline(tables) == outline
    assert guardband.load(tables).victim == victim
    assert (described.exit_code, described.stdout) == (0, schema)
    assert 'Warning: "mine" is left out.' in described.stderr
    assert cause in described.stderr
    assert cli("check", "weather-radar").exit_code == 0
    assert {"mine", "generic"} <= {entry["name"] for entry in json.loads(cli("plugins", "--json").stdout)}


def test_a_workspace_that_names_it_is_refused_but_still_outlined(install):
    install("acme", PACKAGE.format(kind='"Missing"', offered="Mine"))
    tables = BASE | {"victim": {"system": "mine"}}

    assert next(key for key in guardband.outline(tables)["keys"] if key["name"] == "victim")["form"] is None
    assert "mine" in cli("plugins").stdout
    with pytest.raises(guardband.PluginError, match="cannot be resolved"):
        guardband.load(tables)


def test_a_bare_dict_takes_any_value_in_the_schema(install):
    install("acme", PACKAGE.format(kind="dict", offered="Mine"))

    size = json.loads(cli("schema").stdout)["definitions"]["System_mine"]["properties"]["size"]

    assert (size["type"], size["additionalProperties"]) == ("object", {})
