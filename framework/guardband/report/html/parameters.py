"""The table of a scenario's main parameters."""

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import attrs

from guardband.files.folder import DataFolder
from guardband.files.text import DataFile
from guardband.radio.terrain.raster import Raster
from guardband.report.content import Listing, Paragraph, Section
from guardband.report.labels import capital, key_steps, key_words, quantity, words_and_unit
from guardband.workspace.model import Workspace
from guardband.workspace.reading import key_types
from guardband.workspace.reading.toml_form import resolved, written_keys

MOST_GROUPS = 7

# A reader looks for these even where they stand at their defaults.
_MAIN = {
    *("model", "frequency_mhz", "bandwidth_mhz", "power_dbm", "height_m", "gain_dbi", "noise_figure_db"),
    *("aclr_db", "acs_db", "rows", "columns", "count", "sites", "load_probability", "environment", "time_percent"),
}
# A profile describes both halves of a radio, of which each end uses one.
_OTHER_HALF = {
    "receiver": ("power_dbm", "emission_mask", "emission_floor"),
    "transmitter": (
        "noise_figure_db",
        "noise_floor_dbm",
        "noise_temperature_k",
        "sensitivity_dbm",
        "selectivity",
        "blocking",
        "overload",
    ),
}
_SETTING = ("geography", "terrain", "time")


def bare_name(file: DataFile | DataFolder | Raster) -> str:
    """Return a file's name without its folder, which is of no use to the reader, and may be private."""
    return PureWindowsPath(file.name).name


def _chosen(owner: Any, table: Mapping[str, Any], written: Any) -> dict[str, Any]:
    """Return the part of an object's table that is a main key, is written in the workspace, or is not the default."""
    written = written if isinstance(written, Mapping) else {}
    kept = {"model": table["model"]} if "model" in table else {}
    kept |= {key: written[key] for key in ("system",) if key in written}
    if isinstance(profile := written.get("profile"), str):
        kept["profile"] = PureWindowsPath(profile).name
    for key in written_keys(owner):
        name, item, default = key.name, getattr(owner, key.field.name), key.field.default
        if key.inline:
            kept |= _chosen(item, table, written)
        elif name not in table:
            continue
        elif isinstance(table[name], dict) and "distribution" not in table[name] and key_types.is_table(type(item)):
            # A table that is absent by default, such as `indoor = {}`, says something by being there.
            if (inner := _chosen(item, table[name], written.get(name))) or default is None:
                kept[name] = {key: value for key, value in inner.items() if key not in _OTHER_HALF.get(name, ())}
        elif isinstance(item, tuple) and item and all(key_types.is_table(type(each)) for each in item):
            kept[name] = [_chosen(each, own, None) for each, own in zip(item, table[name], strict=True)]
        elif name in _MAIN or name in written or default is attrs.NOTHING or resolved(default) != table[name]:
            kept[name] = table[name]
    return kept


def _rows(table: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    """Yield a row for each key. A model keeps its own keys on its row, and a plain table gives its name to theirs."""
    for key, value in table.items():
        words, unit = words_and_unit(key)
        if not within and isinstance(value, dict) and not value.keys() & {"model", "distribution"}:
            yield from _rows(value, words)
        elif isinstance(value, dict) and isinstance(added := value.get("extra"), list):
            yield from _rows({key: {name: item for name, item in value.items() if name != "extra"}}, within)
            yield from _rows({"extra": added}, within)
        else:
            yield capital(f"{within} {words}".strip()), quantity(value, unit)


def _replace(table: Any, steps: list[str], text: str) -> None:
    for step in steps[:-1]:
        if isinstance(table, list):
            table = table[int(step)] if step.isdigit() and int(step) < len(table) else None
        elif isinstance(table, dict):
            table = table.setdefault(step, {})
    if isinstance(table, dict):
        table[steps[-1]] = text


def parameters_section(workspace: Workspace, varied: Mapping[str, str] | None = None, remark: str = "") -> Section:
    """Return a table for the victim and for each group. `varied` has the text that stands for some keys' values."""
    document, groups = workspace.source.document, dict(list(workspace.interferers.items())[:MOST_GROUPS])

    def chosen(owner: Any, written: Any) -> dict[str, Any]:
        return {} if owner is None else _chosen(owner, resolved(owner, bare_name, bare_name), written)

    tables = {name: chosen(getattr(workspace, name), document.get(name)) for name in ("victim", *_SETTING)}
    written = document.get("interferers", {})
    tables["interferers"] = {name: chosen(group, written.get(name)) for name, group in groups.items()}
    tables["simulation"] = {"k_factor": float(f"{workspace.simulation.k_factor:.4g}")} if workspace.is_curved else {}
    for key, text in (varied or {}).items():
        _replace(tables, key_steps(key), text)

    setting = tables["simulation"] | {"origin": tables["geography"]} | {name: tables[name] for name in _SETTING[1:]}
    values = [(key_words(key)[0], text.removeprefix("varied: ")) for key, text in (varied or {}).items()]
    listed = [("Varied", values)] if values else []
    listed.append(("Victim", list(_rows(tables["victim"]))))
    listed += [(f'Interferer "{name}"', list(_rows(tables["interferers"][name]))) for name in groups]
    listed += [("Setting", rows)] if (rows := list(_rows(setting))) else []
    # Only the angles, since a propagation model may have an earth of its own.
    earth = f"Antenna angles are those of a {'curved' if workspace.is_curved else 'flat'} earth."
    some = f"These are the first {len(groups)} of {len(workspace.interferers)} groups."
    rest = "The annex Inputs has every parameter, with the defaults and each table's rows."
    remarks = (some * (len(groups) < len(workspace.interferers)), earth, remark, rest)
    return Section("Main parameters", [Listing(listed), Paragraph(" ".join(filter(None, remarks)), "quiet")])
