"""`guardband new-plugin`."""

import click

from guardband.cli import output
from guardband.cli.scaffold.kinds import KINDS


@click.command("new-plugin", short_help="Write a plugin package, with an example workspace and tests.")
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(list(KINDS), case_sensitive=False),
    default="propagation",
    show_default=True,
    help="What the plugin provides.",
)
@click.pass_context
def command(context: click.Context, name: str, kind: str) -> None:
    """Write the folder NAME: a package that installs, with a plugin of that name which works as it is."""
    from guardband.cli.scaffold.package import names_for, refuse_taken, write_package

    names = names_for(name, KINDS[kind])
    root = context.find_root()
    refuse_taken(names, KINDS[kind], root.command.list_commands(root) if isinstance(root.command, click.Group) else [])
    files = write_package(names, kind)
    output.say(f'Wrote the package {names.package}, which offers "{names.name}":')
    for file in files:
        output.say(f"  {file.as_posix()}")
    output.say("\nInstall it, test it and try it:")
    trial = KINDS[kind].trial.format(name=names.name)
    for line in (f"cd {names.name}", 'python -m pip install -e ".[test]"', "python -m pytest", trial):
        output.say(f"  {line}")
