"""`guardband check`."""

from typing import Any

import click

from guardband.cli import options, output
from guardband.kernel.errors import InputError


@click.command("check", short_help="Validate workspaces or profiles without running them.")
@click.argument("files", nargs=-1, required=True, metavar="WORKSPACE...")
@options.set_option
@options.json_option
def command(files: tuple[str, ...], assignments: tuple[str, ...], as_json: bool) -> None:
    """Report all the faults of each WORKSPACE, and the warnings that a few trial events raise."""
    from guardband.results.running import trial_warnings

    entries: list[dict[str, Any]] = []
    for file in files:
        entry: dict[str, Any] = {"file": file, "valid": True, "faults": [], "warnings": []}
        try:
            with output.plugins_muted():
                entry["warnings"] = trial_warnings(options.load_workspace(file, assignments))
        except InputError as error:
            output.report_failure(error)
            entry |= {"valid": False, "faults": [fault._asdict() for fault in error.faults]}
        output.show_warnings(entry["warnings"])
        if entry["valid"] and not as_json:
            output.say(f"{file} is valid.")
        entries.append(entry)
    if as_json:
        output.show_json(entries if len(files) > 1 else entries[0])
    raise SystemExit(0 if all(entry["valid"] for entry in entries) else output.BAD_INPUT)
