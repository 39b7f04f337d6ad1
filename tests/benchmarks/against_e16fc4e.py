"""Whole runs of this checkout and of commit e16fc4e, in turn on one worker, by CPU time. It takes about six minutes.

Usage: python tests/benchmarks/against_e16fc4e.py [--python PYTHON] [--rounds 7] [--without-llvmlite] [CASE ...]

PYTHON has that commit installed. Without it, the commit is taken from git's history and installed in a temporary
environment, with the same NumPy. The exit status is 1 if a ratio, the memory or the agreement falls short.
"""

import argparse
import importlib.metadata
import json
import os
import statistics
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import NamedTuple

from processes import ROOT, SCENARIOS

from scenarios import ANTENNAS

COMMIT = "e16fc4e"
MOST_MB = 300
MOST_GROWTH = 1.15
HANDSETS = SCENARIOS / "dense-handsets.toml"
EXAMPLES = ROOT / "tests" / "compatibility" / "release_0_1_0" / "workspaces"
MAIN = "from guardband.cli import main; main()"


class Case(NamedTuple):
    """A study. `keys` are set on both sides, and `new_keys` on this one alone."""

    workspace: Path
    events: int
    least: float
    aim: float
    keys: tuple = ()
    new_keys: tuple = ()


PATTERNS = (
    f"victim.receiver.antenna={ANTENNAS['table']}",
    f"interferers.handsets.transmitter.antenna={ANTENNAS['m2101']}",
)
CASES = {
    "handsets": Case(HANDSETS, 10_000_000, 1.3, 1.65),
    "antennas": Case(HANDSETS, 5_000_000, 1.25, 1.8, PATTERNS),
    "two-networks": Case(EXAMPLES / "adjacent-5g-networks.toml", 25_000, 1.6, 3),
    "earth-station": Case(
        EXAMPLES / "5g-into-earth-station.toml", 50_000, 4, 7, (), ("interferers.network.statistics=false",)
    ),
}


class Outcome(NamedTuple):
    cpu_s: float
    peak_mb: float
    probabilities: dict


def installed(folder):
    """Install the commit in a new environment, and return its Python."""
    archive, python = folder / "guardband.zip", folder / "venv" / "bin" / "python"
    subprocess.run(["git", "-C", ROOT, "archive", "--prefix=guardband/", "-o", archive, COMMIT], check=True)
    venv.create(folder / "venv", with_pip=True)
    numpy = f"numpy=={importlib.metadata.version('numpy')}"
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", archive, numpy], check=True)
    return python


def timed(program, case, events, keys, folder):
    """Run a case. Both sides keep their bytecode in the folder, so neither compiles its source again."""
    settings = [f"--set={key}" for key in ("expect={}", *keys)]
    command = [*program, "run", case.workspace, "--events", str(events), "--workers", "1", "--json", *settings]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    with tempfile.TemporaryFile() as result, tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(command, stdout=result, stderr=messages, env=environment, cwd=folder)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        result.seek(0)
        messages.seek(0)
        if process.returncode:
            sys.exit(f"This failed: {' '.join(map(str, command))}\n{messages.read().decode()}")
        criteria = json.load(result)["criteria"]
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    found = {name: verdict["probability"] for name, verdict in criteria.items() if "probability" in verdict}
    return Outcome(usage.ru_utime + usage.ru_stime, peak_mb, found)


def compared(name, old, new, rounds, folder):
    """Print a case's row, and return whether it meets every limit."""
    case = CASES[name]
    sides = (old, case.keys), (new, case.keys + case.new_keys)
    for program, keys in sides:
        timed(program, case, 10, keys, folder)
    pairs = [[timed(program, case, case.events, keys, folder) for program, keys in sides] for _ in range(rounds)]
    ratios = [before.cpu_s / after.cpu_s for before, after in pairs]
    ratio, peak_mb = statistics.median(ratios), max(after.peak_mb for _, after in pairs)
    shorter_mb = timed(new, case, case.events // 4, sides[1][1], folder).peak_mb
    then, now = (outcome.probabilities for outcome in pairs[0])
    faults = {
        "too slow": ratio < case.least,
        "too much memory": peak_mb > min(MOST_MB, MOST_GROWTH * shorter_mb),
        "another result": any(abs(now[key] - value) > 1e-3 * value for key, value in then.items()),
    }
    old_s, new_s = (statistics.median(outcome.cpu_s for outcome in side) for side in zip(*pairs, strict=True))
    print(
        f"{name:14}{case.events:11,}{old_s:11.2f}{new_s:8.2f}{ratio:7.2f}{min(ratios):7.2f} to{max(ratios):6.2f}"
        f"{case.least:7}{case.aim:6}{peak_mb:9.0f}{shorter_mb:14.0f} ",
        ", ".join(fault for fault, found in faults.items() if found),
        flush=True,
    )
    return not any(faults.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--python", type=os.path.abspath)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--without-llvmlite", action="store_true", help="as on a platform that llvmlite does not serve")
    given = parser.parse_args()
    if unknown := set(given.cases) - CASES.keys():
        parser.error(f"No case is named {', '.join(unknown)}. Use one of: {', '.join(CASES)}.")
    hidden = "import sys; sys.modules['llvmlite'] = None; " if given.without_llvmlite else ""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old, new = [given.python or installed(folder), "-c", MAIN], [sys.executable, "-c", hidden + MAIN]
        print(
            f"{'Case':14}{'Events':>11}{COMMIT + ', s':>11}{'Now, s':>8}{'Ratio':>7}{'Range':>16}"
            f"{'Least':>7}{'Aim':>6}{'Peak MB':>9}{'At a quarter':>14}"
        )
        met = [compared(case, old, new, given.rounds, folder) for case in given.cases or CASES]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
