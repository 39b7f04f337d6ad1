"""The installed plugins and profiles, listed and described."""

import itertools
import math
from pathlib import Path
from typing import Any

from guardband.core.errors import Fault, InputError, PluginError, suggestion
from guardband.core.valid_ranges import describe_range
from guardband.files.text import DataFile
from guardband.kernel.hooks import HOOKS
from guardband.kernel.offers import Offer
from guardband.kernel.registry import registry
from guardband.report.terminal.console import show_heading, show_table, show_text
from guardband.workspace.describing import reference
from guardband.workspace.reading.profiles import read_profile

Entry = dict[str, Any]


def _summary(hook: str, target: Any) -> str:
    if hook == "guardband_profiles":
        try:
            return read_profile(Path(target)).title
        except InputError as error:
            return f"Cannot be read: {error.faults[0].cause}"
    return str(target.get_short_help_str(100)) if hook == "guardband_commands" else reference.summary_of(target)


def _entry(hook: str, name: str, offer: Offer) -> Entry:
    package = offer.package
    try:
        summary = _summary(hook, offer.target)
    except PluginError as error:
        summary = f"Cannot be read: {error}"
    return {"name": name, "hook": hook, "package": package.name, "version": package.version, "summary": summary}


def entries() -> list[Entry]:
    """Return every plugin, profile and command on offer."""
    return [_entry(hook, name, offer) for hook in HOOKS for name, offer in registry().offers(hook).items()]


def entries_named(wanted: str) -> list[Entry]:
    """Return, in full, everything on offer under a name."""
    offers = [(hook, name, offer) for hook in HOOKS for name, offer in registry().offers(hook).items()]
    found = [_details(hook, name, offer) for hook, name, offer in offers if name.casefold() == wanted.casefold()]
    if not found:
        fix = suggestion(wanted, [name for _, name, _ in offers])
        cause = " ".join((f'No plugin or profile is named "{wanted}".', *registry().failures))
        raise InputError(Fault("", cause, fix if fix.endswith("?") else "`guardband plugins` lists them."))
    return found


def _details(hook: str, name: str, offer: Offer) -> Entry:
    entry, target = _entry(hook, name, offer), offer.target
    if hook == "guardband_profiles":
        return entry | {"source": read_profile(Path(target)).source, "text": DataFile.read(target).text}
    if hook == "guardband_commands":
        return entry
    ranges = reference.valid_range_of(target)
    limits = {key: [low, None if math.isinf(high) else high] for key, (low, high) in ranges.items()}
    tables: dict[type, list[str]] = {}
    _gather_tables(target, "", tables)
    inner = [{"keys": keys, **_described(cls)} for cls, keys in tables.items()]
    return entry | _described(target) | {"tables": inner, "valid_range": limits}


def _described(cls: type) -> Entry:
    return {"description": reference.description_of(cls), "fields": [key._asdict() for key in reference.keys_help(cls)]}


def _gather_tables(cls: type, prefix: str, found: dict[type, list[str]]) -> None:
    for key, inner in reference.nested_tables(cls):
        found.setdefault(inner, []).append(prefix + key)
        if len(found[inner]) == 1:
            _gather_tables(inner, f"{prefix}{key}.", found)


def show_listing(listed: list[Entry]) -> None:
    for hook, group in itertools.groupby(listed, key=lambda entry: entry["hook"]):
        rows = [(entry["name"], entry["package"], entry["summary"]) for entry in group]
        show_table((HOOKS[hook], "Package", "Summary"), rows, text_columns=3)


def show_details(found: list[Entry]) -> None:
    for entry in found:
        show_heading(f"{entry['name']} ({HOOKS[entry['hook']].lower()}; {entry['package']} {entry['version']})")
        show_text(entry.get("text") or entry.get("description") or entry["summary"])
        _show_fields(entry.get("fields", []))
        if entry.get("valid_range"):
            rows = [(key, describe_range(low, high or math.inf)) for key, (low, high) in entry["valid_range"].items()]
            show_table(("Valid range", "With the default fields"), rows, text_columns=2)
        for table in entry.get("tables", []):
            show_heading(", ".join(table["keys"]))
            show_text(table["description"])
            _show_fields(table["fields"])


def _show_fields(fields: list[Entry]) -> None:
    rows = [(f["key"], f["unit"], f["default"], f"{f['meaning']} Takes {f['accepts']}.".strip()) for f in fields]
    show_table(("Key", "Unit", "Default", "Meaning"), rows, text_columns=4)
