"""`guardband run`."""

import time

import click

from guardband.cli import options, output


@click.command("run", short_help="Simulate a study, and check its [expect] table.")
@click.argument("workspaces", nargs=-1, required=True, metavar="WORKSPACE...")
@options.events_option
@options.seed_option
@options.workers_option
@options.set_option
@options.json_option
def command(
    workspaces: tuple[str, ...],
    events: int | None,
    seed: int | None,
    workers: int | None,
    assignments: tuple[str, ...],
    as_json: bool,
) -> None:
    """Simulate each WORKSPACE, and give the probability of interference. Several give a JSON list."""
    from guardband.report.progress import progress_bar
    from guardband.results.running import run

    documents, status = [], 0
    for path in workspaces:
        start = time.perf_counter()
        with output.plugins_muted(), progress_bar(path) as progress:
            result = run(options.load_workspace(path, assignments, events, seed), workers=workers, progress=progress)
        documents.append(result.to_dict())
        output.show_warnings(result.warnings)
        if not as_json:
            from guardband.report.run_summary import show_run

            show_run(documents[-1], path, time.perf_counter() - start)
        if not result.passed:
            status = output.EXPECTATION_FAILED
    if as_json:
        output.show_json(documents if len(workspaces) > 1 else documents[0])
    raise SystemExit(status)
