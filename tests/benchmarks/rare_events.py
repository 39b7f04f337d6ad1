"""The rare-event method against exact answers and plain sampling: rare_events.py TASK [STUDY...]

TASK is speed, coverage, curve or agreement.
"""

import statistics
import sys
import time
from pathlib import Path

import guardband

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.rare import EXACT, ONE_IN_A_THOUSAND, SIGMA_DB, exact, rare_and_plain, shadowed, sigmas

SEEDS = 100
# Plain sampling needs this many counted events, over the probability, for ±10%.
PLAIN_FAILURES = 384
ONE_PATH = "one-shadowed-path"


def _timed(workspace, **keywords):
    start = time.process_time()
    return guardband.run(workspace, workers=1, **keywords), time.process_time() - start


def _with_answers(name):
    if name == ONE_PATH:
        return shadowed(1e-9), {"noise": 1e-9}
    workspace = exact(name)
    return workspace, {key.split(".")[1]: expected.value for key, expected in workspace.expect.items()}


def speed(name):
    """Time one run, and a plain one in turn. The plain time to ±10% is worked out from its rate."""
    workspace, answers = _with_answers(name)
    rare, seconds = _timed(workspace)
    plain, plain_seconds = _timed(guardband.load(workspace, {"simulation.method": "plain"}), events=500_000)
    entry = plain.criteria[next(iter(answers))]
    gain = PLAIN_FAILURES / min(answers.values()) / entry["counted_events"] * plain_seconds / seconds
    found = {key: (rare.criteria[key]["probability"] / p, rare.criteria[key]["reliable"]) for key, p in answers.items()}
    print(f"{name}: {seconds:.1f} s, gain {gain:.3g}, meets [expect] {rare.passed}, (over exact, reliable) {found}")


def coverage(name):
    workspace, answers = _with_answers(name)
    results = [guardband.run(workspace, seed=seed, workers=1).criteria for seed in range(1, SEEDS + 1)]
    for key, p in answers.items():
        entries = [result[key] for result in results]
        held = sum(entry["interval"][0] <= p <= entry["interval"][1] for entry in entries)
        mean = statistics.fmean(entry["probability"] for entry in entries) / p
        fired = sum(not entry["reliable"] for entry in entries)
        print(f"{name}, {p:.3g}: {held} of {SEEDS} held, mean over exact {mean:.3f}, safeguards {fired}", flush=True)


def curve(_):
    """Count the intervals that hold the margin of a limit curve whose point at 1e-8 is 1 dB clear."""
    rooms_db = {0.2: 5, 1e-4: 4, 1e-8: 1}
    rows = [[SIGMA_DB * sigmas(share) + room_db, 100 * (1 - share)] for share, room_db in rooms_db.items()]
    workspace = shadowed(0.5, {"criteria.noise": {"model": "I/N", "limit": rows}})
    entries = [guardband.run(workspace, seed=seed, workers=1).criteria["noise"] for seed in range(1, SEEDS + 1)]
    held = sum(entry["interval"][0] <= 1 <= entry["interval"][1] for entry in entries)
    mean_db = statistics.fmean(entry["margin_db"] for entry in entries)
    print(f"The margin of 1 dB: {held} of {SEEDS} held, mean {mean_db:.3f} dB")
    for place, (level_db, _) in enumerate(rows):
        p = statistics.NormalDist().cdf(-level_db / SIGMA_DB)
        intervals = [entry["points"][place]["interval"] for entry in entries]
        print(f"The point at {p:.3g}: {sum(low <= p <= high for low, high in intervals)} of {SEEDS} held")


def agreement(name):
    rare, plain, errors = rare_and_plain(name, 400_000, 0.05)
    figures = (result.criteria["noise"] for result in (rare, plain))
    both = ("{:.3g} ({:.3g} to {:.3g})".format(each["probability"], *each["interval"]) for each in figures)
    print(f"{name}: rare {next(both)}, plain {next(both)}, {errors:+.2f} standard errors apart", flush=True)


if __name__ == "__main__":
    import scipy.special  # noqa: F401  Its import is no part of any one study's time.

    task = {"speed": speed, "coverage": coverage, "curve": curve, "agreement": agreement}[sys.argv[1]]
    with_answers = [ONE_PATH, *sorted(path.stem for path in EXACT.glob("*.toml"))]
    every = {agreement: ONE_IN_A_THOUSAND, curve: [ONE_PATH]}.get(task, with_answers)
    for study in sys.argv[2:] or every:
        task(study)
