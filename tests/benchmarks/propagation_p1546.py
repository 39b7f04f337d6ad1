"""Times P.1546 beside Longley-Rice. Name a file of ITU's tables to time the exact curves too."""

import sys

import paths_benchmark as benchmark

# isort: split
import guardband
from guardband_builtin.propagation.longley_rice import LongleyRice
from guardband_builtin.propagation.p1546 import P1546

TARGET = 1
FREQUENCY_MHZ = 900.0
HEIGHTS_M = (10.0, 100.0), (1.5, 30.0)


def main(curves_path=None):
    models = {"built-in curves": P1546()}
    if curves_path:
        models["exact curves"] = P1546(curves=guardband.DataFile.read(curves_path))
    else:
        print("No file of tables is named, so the exact curves are skipped.")

    cases = {
        "1 to 30 km": (FREQUENCY_MHZ, (1, 30), *HEIGHTS_M),
        "1 to 1000 km": (FREQUENCY_MHZ, (1, 1000), *HEIGHTS_M),
        "From 10 m, with low transmitters": (FREQUENCY_MHZ, (0.01, 30), (1.5, 100), (1.5, 30)),
        "Random frequency too": ((100, 3000), (1, 200), *HEIGHTS_M),
    }
    met = True
    for case, limits in cases.items():
        paths = benchmark.random_paths(*limits)
        peer = benchmark.measure_model(LongleyRice(), paths, repeats=7)
        benchmark.report(f"{case}, Longley-Rice", peer)
        for name, model in models.items():
            ours = benchmark.measure_model(model, paths, repeats=7)
            benchmark.report(f"{case}, {name}", ours)
            met &= benchmark.report_ratio(ours, peer, TARGET)

    paths = benchmark.random_paths(FREQUENCY_MHZ, (1, 200), *HEIGHTS_M)
    others = {
        "5% of time": {"time_percent": 5},
        "A mixed path at 5% of time": {"time_percent": 5, "sea_fraction": 0.5},
    }
    for name, keys in others.items():
        benchmark.report(name, benchmark.measure_model(P1546(**keys), paths))
    return met


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else 1)
