"""Times P.452 beside each of pycraf's routes (`pip install pycraf`), and compares it with the fastest."""

import sys
import tempfile
import warnings

import paths_benchmark as benchmark

# isort: split
import numpy as np

from guardband_builtin.propagation.p452 import P452

TARGET = 4
ROUNDS = 3
FREQUENCY_MHZ = 3500.0
TIME_PERCENT = 1.0
LONGEST_KM = 200.0
HEIGHTS_M = (10.0, 100.0), (1.5, 30.0)


def pycraf_routes():
    """Return the rate of each route. None takes random distances and heights, so each has an easier task."""
    warnings.simplefilter("ignore")
    if (pathprof := benchmark.import_peer("pycraf.pathprof")) is None:
        return {}
    from astropy import units as u

    pathprof.set_num_threads(1)
    air = FREQUENCY_MHZ * u.MHz, 288.15 * u.K, 1013.25 * u.hPa
    percent = TIME_PERCENT * u.percent

    def one_distance(_, __, tx_height_m, rx_height_m, points=5):
        return pathprof.losses_complete(
            *air,
            *(0 * u.deg, 45 * u.deg, 0 * u.deg, 45.9 * u.deg),
            *(tx_height_m * u.m, rx_height_m * u.m, 100 / (points - 1) * u.km, percent),
            delta_N=40 / u.km,
            N0=325 * u.one,
            hprof_dists=np.linspace(0, 100, points) * u.km,
            hprof_heights=np.zeros(points) * u.m,
            hprof_bearing=0 * u.deg,
            hprof_backbearing=180 * u.deg,
        )

    def fixed_heights(route, prepared):
        def work():
            return route(*air, 50 * u.m, 10 * u.m, percent, prepared)["L_b"].size

        return benchmark.Measurement(work() / benchmark.best_seconds(lambda: [work() for _ in range(9)]) * 9)

    line = pathprof.height_path_data_generic(LONGEST_KM * u.km, 1 * u.km, 0 * u.deg, 45 * u.deg)
    # With no terrain tiles to find, and none fetched, pycraf takes the ground as flat.
    with tempfile.TemporaryDirectory() as empty, pathprof.SrtmConf.set(srtm_dir=empty, download="never"):
        area = pathprof.height_map_data(
            *(0.5 * u.deg, 45.5 * u.deg, 0.9 * u.deg, 0.9 * u.deg),
            map_resolution=100 * u.arcsec,
            do_cos_delta=False,
        )
    paths = benchmark.random_paths(FREQUENCY_MHZ, 100, *HEIGHTS_M)
    return {
        "losses_complete, one flat profile of 5 points": benchmark.measure_peer(
            one_distance, paths, 100_000, vectorised=True
        ),
        "atten_path_fast, fixed heights": fixed_heights(pathprof.atten_path_fast, line),
        "atten_map_fast, fixed heights": fixed_heights(pathprof.atten_map_fast, area),
    }


def hills(length_km, points):
    heights_m = 500 + np.random.default_rng(1).normal(0, 4, points).cumsum()
    return tuple((x, h, 10, 2) for x, h in zip(np.linspace(0, length_km, points), heights_m, strict=True))


def main():
    model, distances_km = P452(time_percent=TIME_PERCENT), (1, LONGEST_KM)
    paths = benchmark.random_paths(FREQUENCY_MHZ, distances_km, *HEIGHTS_M)
    # The two take turns, because a shared machine's speed drifts.
    rounds = [(benchmark.measure_model(model, paths), pycraf_routes()) for _ in range(ROUNDS)]
    ours, met = max(own for own, _ in rounds), True
    benchmark.report(f"Smooth earth, {TIME_PERCENT:g}% of the time", ours)
    if routes := {name: max(peers[name] for _, peers in rounds) for name in rounds[0][1]}:
        for name, peer in routes.items():
            benchmark.report(f"pycraf {name}", peer)
        met = benchmark.report_ratio(ours, max(routes.values(), key=lambda peer: peer.paths_per_s), TARGET)

    others = {
        "50% of the time": (P452(), paths),
        "Fixed heights": (model, benchmark.random_paths(FREQUENCY_MHZ, distances_km, 50, 10)),
        "Random frequency too": (model, benchmark.random_paths((3400, 3800), distances_km, *HEIGHTS_M)),
        "A profile of 1000 points, random heights": (
            P452(time_percent=TIME_PERCENT, profile=hills(50, 1000)),
            benchmark.random_paths(FREQUENCY_MHZ, 50, *HEIGHTS_M, count=4 * benchmark.BLOCK),
        ),
    }
    for name, case in others.items():
        benchmark.report(name, benchmark.measure_model(*case))
    return met


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
