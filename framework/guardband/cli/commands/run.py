"""`guardband run`."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from guardband.cli import options, output
from guardband.core.errors import Fault, InputError, PluginError
from guardband.report.terminal.progress import progress_bar

if TYPE_CHECKING:
    from guardband.results.document import RunResult
    from guardband.results.regression.suite import Outcome
    from guardband.results.result import Result
    from guardband.runner.workers.pool import Workers
    from guardband.workspace.model import Workspace


class _Request(NamedTuple):
    """The command's options, by their names. `reported` gathers each file's run for --report."""

    rare: bool
    events: int | None
    seed: int | None
    workers: int | None
    scheduler: str | None
    out: str | None
    resume: bool
    samples: bool
    junit: str | None
    fail_on: tuple[str, ...]
    report: str | None
    update_expect: bool
    assignments: tuple[str, ...]
    as_json: bool
    reported: dict[str, tuple["Workspace", "Result"]]


@click.command("run", short_help="Simulate a study, and check its [expect] table.")
@click.argument("paths", nargs=-1, required=True, metavar="WORKSPACE...")
@options.simulation_options
@click.option("--out", metavar="DIR", help="Store the result and the resolved workspace; several in a sub-folder each.")
@click.option("--resume", is_flag=True, help="With --out, go on from its checkpoint: finish a run, or extend it.")
@click.option("--samples", is_flag=True, help="With --out, store each event's signals too, as samples.npy.")
@click.option("--junit", metavar="F.xml", help="Write JUnit XML, with a case for each expectation.")
@click.option(
    "--fail-on",
    multiple=True,
    metavar="LIST",
    help="Also exit with 1 on any of these, with commas between them: exceeded (a limit), undecided (an interval "
    "that holds a limit), warning, unchecked (neither [expect] nor a limit).",
)
@options.report_option
@click.option("--update-expect", is_flag=True, help="Record this run's figures in the workspace's [expect] table.")
@options.set_option
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> None:
    """Simulate each WORKSPACE, or each one in a folder, and give the probability of interference.

    With several, a failure does not stop the rest, the exit status is the gravest, and --json gives a list.
    """
    from guardband.runner.workers.pool import Workers

    request = _Request(**given, reported={})
    with (
        options.executor_at(request.scheduler, request.workers) as executor,
        Workers(request.workers, executor) as pool,
    ):
        if request.workers is not None:
            pool.start()  # They load NumPy while this process does.
        outcomes, several = _attempt_all(paths, request, pool)
    _conclude(outcomes, request, several=several)
    raise SystemExit(max(outcome.status for outcome in outcomes))


def _attempt_all(paths: tuple[str, ...], request: _Request, pool: "Workers") -> tuple[list["Outcome"], bool]:
    """Return what became of each workspace up to any Ctrl-C, and whether the paths stand for several."""
    from guardband.cli.examples import missing_extra
    from guardband.files.safe_names import short_names
    from guardband.results.regression.suite import find_workspaces

    files, others = find_workspaces(paths)
    several = len(paths) > 1 or files != list(paths)
    _check(request)
    for file in others:
        output.tell(f"Skipped {file}, which is not a workspace.")
    lacking = {file: fix for file in files if file not in paths and (fix := missing_extra(file))}
    if len(lacking) < len(files):
        files = [file for file in files if file not in lacking]
        for file, fix in lacking.items():
            output.tell(f"Skipped the example {file}, which needs terrain. {fix}")
    outcomes = []
    for file, name in zip(files, short_names(files), strict=True):
        folder = None if request.out is None else Path(request.out, name if several else "")
        outcomes.append(_attempt(file, folder, request, pool))
        if outcomes[-1].status == output.INTERRUPTED:
            break
    return outcomes, several


def _check(request: _Request) -> None:
    """Refuse what would fail for every workspace, before any is run."""
    from guardband.files.atomic_writes import check_output
    from guardband.results.regression.gates import read_conditions
    from guardband.runner.output_folder import check_folder

    read_conditions(request.fail_on)
    options.overrides_of(request.assignments)
    if request.samples and request.out is None:
        raise InputError(Fault("--samples", "The samples need a folder.", "Add --out DIR."))
    if request.resume and request.out is None:
        raise InputError(Fault("--resume", "A checkpoint is kept in the result's folder.", "Add --out DIR."))
    if request.update_expect and request.assignments:
        cause = "With --set, the figures would be those of another study than the one in the file."
        raise InputError(Fault("--update-expect", cause, "Make the change in the file, and leave out --set."))
    if request.out is not None:
        check_folder(request.out)
    if request.junit is not None:
        check_output(request.junit)
    output.check_report(request.report, None, request.junit)


def _attempt(file: str, folder: Path | None, request: _Request, pool: "Workers") -> "Outcome":
    """Run one workspace, and show its result or its failure."""
    from guardband.results.regression.gates import gates_of, read_conditions
    from guardband.results.regression.suite import Outcome

    start = time.perf_counter()
    so_far: list[RunResult] = []
    try:
        result = _simulate(file, folder, request, pool, so_far.append)
        seconds = time.perf_counter() - start
        _show(result, file, seconds, request)
    except KeyboardInterrupt:
        seconds = time.perf_counter() - start
        if so_far:
            _show(so_far[0], file, seconds, request)
        output.tell(
            "Interrupted." + (" The same command with --resume goes on from here." if so_far and folder else "")
        )
        return Outcome(file, output.INTERRUPTED, seconds, so_far[0] if so_far else None, InterruptedError("Ctrl-C"))
    except Exception as error:
        status = output.report_failure(error)
        return Outcome(file, status, time.perf_counter() - start, error=error)
    gates = gates_of(result, read_conditions(request.fail_on))
    failed = [gate for gate in gates if gate.findings]
    for condition, findings in failed:
        output.tell(f"{file} fails on {condition}. {' '.join(findings)}")
    return Outcome(file, 0 if result.passed and not failed else output.EXPECTATION_FAILED, seconds, result, gates=gates)


def _show(result: "RunResult", file: str, seconds: float, request: _Request) -> None:
    output.show_warnings(result.warnings)
    if not request.as_json:
        from guardband.report.terminal.run_summary import show_run

        show_run(result, file, seconds)


def _simulate(
    file: str, folder: Path | None, request: _Request, pool: "Workers", interrupted: Callable[["RunResult"], None]
) -> "RunResult":
    from guardband.runner.run import Plan, carry_out

    try:
        with output.plugins_muted(), progress_bar(file) as progress:
            recorder = None
            if request.update_expect:
                from guardband.cli.recorder import Recorder

                recorder = Recorder(file, request.events)
            workspace = options.load_workspace(
                file, request.assignments, request.events, request.seed, rare=request.rare
            )
            output.check_report(request.report, workspace)
            plan = Plan(
                pool=pool,
                keep_samples=request.samples,
                out=folder,
                resume=request.resume,
                progress=progress,
                revise=recorder,
                warn=lambda text: output.show_warnings([text]),
                tell=output.tell,
                interrupted=interrupted,
            )
            result = carry_out(workspace, plan)
            if request.report is not None:
                request.reported[file] = workspace, result
            return result._typed()
    except SystemExit as error:
        raise PluginError(f"A plugin called sys.exit({error.code!r}) in the run of {file}.") from error


def _conclude(outcomes: list["Outcome"], request: _Request, *, several: bool) -> None:
    """Write what covers all the workspaces."""
    interrupted = outcomes[-1].status == output.INTERRUPTED
    if request.as_json and several:
        output.show_json([outcome.entry() for outcome in outcomes])
    elif request.as_json and outcomes[0].result is not None:
        output.show_json(outcomes[0].result)
    elif several and not interrupted:
        from guardband.report.terminal.run_summary import show_outcomes

        show_outcomes(outcomes)
    if interrupted:  # A report must not pass for that of a whole run, or replace one.
        return
    if request.junit is not None:
        from guardband.files.atomic_writes import write_atomically
        from guardband.report.export.junit import junit_xml

        write_atomically(request.junit, junit_xml(outcomes))
    if request.report is not None and request.reported:  # If none has a result, an earlier page stays as it is.
        from guardband.report.html.page import write_runs

        with output.plugins_muted():
            write_runs(request.report, outcomes, request.reported)
