"""Times Longley-Rice beside itmlogic (`pip install itmlogic`), on paths that reach all three regions."""

import math
import sys

import paths_benchmark as benchmark

# isort: split
import numpy as np

import guardband
from guardband_builtin.propagation.longley_rice import LongleyRice

TARGET = 60
FREQUENCY_MHZ = 900.0
HEIGHTS_M = (10.0, 100.0), (1.5, 30.0)


def itmlogic_area_loss():
    """Return a function that gives itmlogic's loss for the model's defaults, or None."""
    if benchmark.import_peer("itmlogic") is None:
        return None
    from itmlogic.lrprop import lrprop
    from itmlogic.preparatory_subroutines.qlra import qlra
    from itmlogic.preparatory_subroutines.qlrps import qlrps
    from itmlogic.statistics.avar import avar

    # What depends on the frequency alone is prepared once, to the peer's advantage.
    fixed = dict(zip(("wn", "gme", "ens", "zgnd"), qlrps(FREQUENCY_MHZ, 0, 301, 0, 15, 0.005), strict=True))
    fixed |= {"dh": 90, "klimx": 5, "mdvarx": 3, "lvar": 5, "kwx": 0}

    def loss_db(frequency_mhz, distance_km, tx_height_m, rx_height_m):
        state = lrprop(1000 * distance_km, qlra([0, 0], {**fixed, "hg": [tx_height_m, rx_height_m]}))
        return avar(0, 0, 0, state)[0] + 32.45 + 20 * math.log10(frequency_mhz * distance_km)

    return loss_db


def hills(length_km, points):
    heights_m = 500 + np.random.default_rng(1).normal(0, 4, points).cumsum()
    rows = zip(np.linspace(0, length_km, points), heights_m, strict=True)
    return guardband.DataFile("hills", "\n".join(f"{distance},{height}" for distance, height in rows))


def main():
    model, peer_loss_db, met = LongleyRice(), itmlogic_area_loss(), True
    for longest_km in (30, 200, 1000):
        paths = benchmark.random_paths(FREQUENCY_MHZ, (1, longest_km), *HEIGHTS_M)
        ours = benchmark.measure_model(model, paths)
        benchmark.report(f"Area mode, 1 to {longest_km} km", ours)
        if peer_loss_db:
            peer = benchmark.measure_peer(peer_loss_db, paths, 3000)
            benchmark.report("itmlogic", peer)
            met &= benchmark.report_ratio(ours, peer, TARGET)

    others = {
        "Fixed heights": (model, benchmark.random_paths(FREQUENCY_MHZ, (1, 200), 30, 1.5)),
        "Random frequency too": (model, benchmark.random_paths((100, 3000), (1, 200), *HEIGHTS_M)),
        "A profile of 1000 points, random heights": (
            LongleyRice(profile=hills(50, 1000)),
            benchmark.random_paths(FREQUENCY_MHZ, 50, *HEIGHTS_M, count=4 * benchmark.BLOCK),
        ),
    }
    for name, case in others.items():
        benchmark.report(name, benchmark.measure_model(*case))
    return met


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
