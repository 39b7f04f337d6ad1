"""The sections that every report has: description, warnings, references, inputs and provenance."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from guardband.core.wording import counted
from guardband.files.text import DataFile
from guardband.kernel.registry import registry
from guardband.report.content import Item, Listing, Paragraph, Section, Source, Table
from guardband.report.html.parameters import bare_name
from guardband.report.labels import capital
from guardband.results.provenance import Provenance
from guardband.workspace.describing.resolved import plugins_in, resolved, toml_key, toml_value
from guardband.workspace.model import Study, Workspace

_MOST_ENTRIES = 60

_NOT_INPUTS = ("title", "description", "format", "expect")


def description_section(description: str | None) -> Section:
    """Return a paragraph for each run of lines. A line's end in the workspace is no end on the page."""
    texts = (" ".join(text.split()) for text in re.split(r"\n\s*\n|\n(?=\s*(?:[-*•]|\d+\.) )", description or ""))
    return Section("Description", [Paragraph(text) for text in texts if text])


def warnings_section(warnings: Sequence[str]) -> Section:
    return Section("Warnings", [Paragraph(warning, "warning") for warning in warnings])


def warnings_notice(warnings: Sequence[str]) -> list[Item]:
    """Return the line that keeps a result from being read without its warnings."""
    notice = f"Read this with the {counted(len(warnings), 'warning')} under Warnings."
    return [Paragraph(notice, "warning")] if warnings else []


def references_section(
    study: Study, provenance: Provenance, method: str, variants: Sequence[Workspace] = ()
) -> Section:
    """Return the documents behind the method, and behind each model and profile of a study and of its variants."""
    kinds = {
        registry().identify(type(plugin))[0]: plugin.hook.removeprefix("guardband_").replace("criteria", "criterion")
        for plugin in plugins_in((study, *variants))
    }
    kinds = {name: capital(kind.removesuffix("s").replace("_", " ")) for name, kind in kinds.items()}
    cited = dict(provenance.references)
    for variant in variants:
        for name, texts in Provenance.of(variant).references.items():
            cited[name] = list(dict.fromkeys((*cited.get(name, ()), *texts)))
    rows = [(kinds[name], name, "; ".join(cited[name])) for name in kinds if name in cited]
    rows = [("Method", "", method), *sorted(rows)]
    rows += [("Equipment profile", name, ". ".join(texts)) for name, texts in cited.items() if name not in kinds]
    items: list[Item] = [Table(("Part", "Name", "Source and edition"), rows, 3)]
    if uncited := [f"{name} ({kind.lower()})" for name, kind in kinds.items() if name not in cited]:
        items.append(Paragraph(f"No document is cited for: {', '.join(uncited)}.", "quiet"))
    return Section("References", items)


def _value(value: Any) -> str:
    if isinstance(value, list) and len(value) > _MOST_ENTRIES:
        return f"{toml_value(value[:10])[:-1]}, …, {toml_value(value[-1])}] ({counted(len(value))} in all)"
    return toml_value(value)


def _tables(table: Mapping[str, Any], route: str) -> Iterator[list[str]]:
    """Yield a table's lines, then those of the tables inside it. A distribution stays on its key's line."""
    inner = {key: value for key, value in table.items() if isinstance(value, dict) and "distribution" not in value}
    lines = []
    for key, value in table.items():
        if isinstance(value, dict) and key not in inner:
            lines.append(f"{key} = {{ {', '.join(f'{name} = {_value(item)}' for name, item in value.items())} }}")
        elif key not in inner:
            lines.append(f"{toml_key(key)} = {_value(value)}")
    if lines or not table:
        yield [f"[{route}]", *lines]
    for key, value in inner.items():
        yield from _tables(value, f"{route}.{toml_key(key)}")


def inputs_section(study: Study, remark: str = "") -> Section:
    """Return every key of a study, and a hash of each of its files."""
    files: dict[DataFile, str] = {}
    tables = resolved(study, lambda file: files.setdefault(file, bare_name(file)), bare_name)
    words = f"The workspace as TOML, with defaults and profiles filled in. {remark}"
    own = ((route, table) for route, table in tables.items() if route not in _NOT_INPUTS and table)
    items: list[Item] = [Paragraph(words.strip(), "quiet")]
    items.append(Source([lines for route, table in own for lines in _tables(table, route)]))
    if files:
        rows = [(name, hashlib.sha256(file.text.encode()).hexdigest()) for file, name in files.items()]
        items.append(Table(("Data file", "SHA-256 of its text, in UTF-8 with line feeds"), rows, 2))
    return Section("Inputs", items, folded=True)


def provenance_section(provenance: Provenance, seed: int | None = None) -> Section:
    made_with = [("guardband", provenance.guardband), ("Python", provenance.python), ("NumPy", provenance.numpy)]
    made_with += [] if seed is None else [("Seed", str(seed))]
    made_with.append(("Workspace's SHA-256", provenance.workspace_sha256))
    models = [(name, f"{each.package} {each.version or ''}".strip()) for name, each in provenance.plugins.items()]
    parts = [("Made with", made_with), ("Models, and their packages", models)]
    if provenance.rasters:
        parts.append(("Rasters, and their SHA-256", list(provenance.rasters.items())))
    return Section("Provenance", [Listing(parts)], folded=True)
