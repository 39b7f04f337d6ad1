"""A run's result in the terminal."""

import collections
from collections.abc import Sequence

from guardband.core.wording import counted, number
from guardband.report.terminal.console import show_heading, show_table, show_text, significant
from guardband.report.unusual_draws import unusual_table
from guardband.results.document import RunResult
from guardband.results.regression.suite import Outcome
from guardband.results.statistics.histogram import percentile_name
from guardband.results.statistics.verdicts.kinds import KINDS

_STATISTICS = ("mean", "std", "p5", "p50", "p95", "max")
_MOST_UNUSUAL = 3
_NOT_SHOWN = ("min", "p1", "p99", "power_mean")


def show_run(result: RunResult, path: str, seconds: float | None = None) -> None:
    """Print the verdicts, the signals and the expectations of a result."""
    show_heading(result.title or path)
    took = "" if seconds is None else f", {seconds:.2f} s"
    state = "" if result.complete else " INCOMPLETE: the run was interrupted."
    show_text(f"{counted(result.events)} events, seed {result.seed}{took}.{state}")
    for kind in KINDS:
        verdicts = [(name, verdict) for name, verdict in result.criteria.items() if type(verdict) is kind]
        rows = [(name, verdict.rule, *verdict.headline(), *verdict.cells()) for name, verdict in verdicts]
        show_table(("Criterion", "Rule", kind.heading(), "95% interval", *kind.columns), rows, text_columns=2)
    signals = [(name, each) for name, each in (*result.named_signals(), *result.named_statistics()) if "mean" in each]
    _show_headrooms(result)
    for name, verdict in result.criteria.items():
        if verdict.splitting is not None and verdict.splitting.levels:
            headings, draws, text_columns = unusual_table(verdict.splitting.unusual_draws[:_MOST_UNUSUAL])
            show_table((f'Unusual where "{name}" fails', *headings[1:]), draws, text_columns=text_columns)
    shown = [x for x in (signals[0][1] if signals else ()) if x not in _NOT_SHOWN]
    show_table(("Signal", *shown), [(name, *(number(each[x]) for x in shown)) for name, each in signals])
    observed = [(name, *(significant(each[x]) for x in _STATISTICS)) for name, each in result.named_observations()]
    show_table(("Observed", *_STATISTICS), observed)
    show_table(("Figure", "Value"), [(name, f"{value:.4g}") for name, value in result.named_figures()])

    expectations = result.expectations
    failed = [entry for entry in expectations if not entry.passed]
    show_table(("Failed expectation", "Expected", "Actual"), [(entry.key, *entry.cells()) for entry in failed])
    if expectations:
        met = f"\n{len(expectations) - len(failed)} of {len(expectations)} expectations met."
        if any(verdict.exceeded for verdict in result.criteria.values()):
            show_text(f"{met} They check for regression only: a limit is exceeded.", "red")
        else:
            show_text(met, "red" if failed else "green")
    show_text("")


def _show_headrooms(result: RunResult) -> None:
    """Say how far the interference may move, for each criterion that has a `max_percent`."""
    lines = []
    for name, verdict in result.criteria.items():
        if isinstance(verdict.headroom_db, dict) and (limit_percent := verdict.rule.number("max_percent")) is not None:
            room_db = verdict.headroom_db.get(percentile_name(limit_percent))
            aim = f'For "{name}" to fail in at most {limit_percent:g}%'
            if room_db is not None:
                move = "may rise" if room_db >= 0 else "must fall"
                lines.append(f"{aim}, the interference {move} by {number(abs(room_db))} dB.")
            elif (verdict.headroom_db.get("minus_infinity_percent") or 0) > limit_percent:
                lines.append(f"{aim}, less interference is not enough: it fails more often with none.")
    if lines and "intermodulation_dbm" in result.signals:
        lines.append("Intermodulation rises faster than the transmitters' power, so find that with solve.")
    if lines:
        show_text("\n" + "\n".join(lines))


def _outcome_word(outcome: Outcome) -> str:
    if outcome.result is None:
        return "ERROR"
    if outcome.status:
        return "FAILED"
    return "EXCEEDED" if any(verdict.exceeded for verdict in outcome.result.criteria.values()) else "passed"


def _limits(result: RunResult) -> str:
    standings = collections.Counter(verdict.standing for verdict in result.criteria.values() if verdict.standing)
    return "; ".join(f"{count} {standing}" for standing, count in sorted(standings.items())) or "none set"


def _outcome_row(outcome: Outcome) -> tuple[str, ...]:
    checks = "-", "-"
    if outcome.result is not None:
        met = [entry.passed for entry in outcome.result.expectations]
        checks = f"{sum(met)} of {len(met)}" if met else "none set", _limits(outcome.result)
    return outcome.file, _outcome_word(outcome), *checks, number(outcome.seconds)


def show_outcomes(outcomes: Sequence[Outcome]) -> None:
    """Print a line for each of several workspaces, and the totals."""
    headings = ("Workspace", "Outcome", "Expectations met", "Limits", "Seconds")
    show_table(headings, map(_outcome_row, outcomes), text_columns=2)
    count = collections.Counter(map(_outcome_word, outcomes))
    over = f" {count['EXCEEDED']} exceeded a limit," * bool(count["EXCEEDED"])
    totals = f"{count['passed']} passed,{over} {count['FAILED']} failed, {count['ERROR']} could not run."
    show_text(f"\n{totals}", "green" if count["passed"] == len(outcomes) else "red")
