"""`guardband import`. Every command loads this module, so the work is imported when it is needed."""

import tempfile
from pathlib import Path

import click

import guardband


@click.command("import", short_help="Turn a SEAMCAT study into a workspace.")
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option(
    "-o",
    "--output",
    "target",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Where to write.  [default: FILE's name with .toml, in the current folder]",
)
@click.option("--partial", is_flag=True, help="Write the rest if some settings have no equivalent.")
@click.option("--force", is_flag=True, help="Overwrite an existing file.")
def command(file: Path, target: Path | None, partial: bool, force: bool) -> None:
    """Turn FILE, a .sws or .swr of SEAMCAT 5.0 to 5.5, into a workspace.

    A setting with no equivalent stops the import, and all such settings are listed. Whatever will make the
    results differ from SEAMCAT's is a warning, and a comment in the workspace.
    """
    from guardband_builtin.seamcat.conversion import convert
    from guardband_builtin.seamcat.findings import one_line

    target = target or Path(f"{file.stem}.toml")
    converted = convert(file, partial=partial)
    if target.exists() and target.samefile(file):
        raise _refusal(target, "This is the file that is being imported.", "Name another with -o.")
    _write(target, converted.text.encode(), force)
    for line in converted.messages:
        click.echo(line, err=True)
    name = one_line(str(target))
    if converted.complete:
        click.echo(f"Wrote {name}. Run it with: guardband run {name}")
    else:
        click.echo(f"Wrote {name}, in part. The comments at its top say what to complete.")


def _refusal(target: Path, cause: str, fix: str) -> Exception:
    return guardband.InputError(guardband.Fault("", cause, fix, str(target)))


def _write(target: Path, content: bytes, force: bool) -> None:
    if target.is_dir():
        raise _refusal(target, "This is a folder.", "Name a file with -o.")
    if force and target.is_file():
        # The old file stays whole until the new one is.
        real = target.resolve()
        with tempfile.TemporaryDirectory(dir=real.parent) as folder:
            draft = Path(folder, real.name)
            draft.write_bytes(content)
            draft.chmod(real.stat().st_mode)
            draft.replace(real)
        return
    try:
        with target.open("wb" if force else "xb") as stream:
            stream.write(content)
    except FileExistsError:
        raise _refusal(target, "The file exists.", "Name another with -o, or pass --force.") from None
