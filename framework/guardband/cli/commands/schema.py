"""`guardband schema`."""

import click

from guardband.cli import output


@click.command("schema", short_help="Print a JSON Schema of workspaces, for editors.")
@click.option("-o", "--output", "target", metavar="FILE", help="Write it to a file.")
@click.option("--json", is_flag=True, hidden=True, expose_value=False)
def command(target: str | None) -> None:
    """Print a JSON Schema of workspaces, with the keys of every installed plugin."""
    from guardband.files.atomic_writes import check_output, write_atomically
    from guardband.kernel.registry import registry
    from guardband.results.json_form import to_json
    from guardband.workspace.describing.schema import left_out, workspace_schema

    with output.plugins_muted():
        schema, unreadable = workspace_schema(), left_out()
    output.show_warnings((*registry().failures, *unreadable))
    if target is None:
        output.show_json(schema)
    else:
        check_output(target)
        write_atomically(target, to_json(schema) + "\n")
        output.tell(f"Wrote {target}.")
