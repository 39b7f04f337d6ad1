"""The compiled loops give NumPy's bits, and a run does without them where they cannot be had."""

import sys
from pathlib import Path

import numpy as np
import pytest

import guardband
from guardband.core.arrays import extremes
from guardband.core.compiled import machine_code
from guardband.radio.sampling.streams import Stream
from guardband.radio.sampling.vector_draws import vector_draws
from guardband.results.statistics.histogram import Histogram

HANDSETS = Path(__file__).parents[2] / "scenarios" / "dense-handsets.toml"


@pytest.mark.parametrize("count", [2**14, 2**14 + 1, 50_015])
def test_the_draws_are_those_of_numpy_and_so_are_the_next(compiled, count):
    own, numpys = np.random.PCG64(count), np.random.PCG64(count)

    np.testing.assert_array_equal(vector_draws(own, count).view(np.uint64), numpys.random_raw(count))
    assert own.random_raw() == numpys.random_raw()


@pytest.mark.parametrize("kind", ["uniform", "precise_uniform", "normal"])
def test_a_stream_gives_the_same_bits_by_both_routes(compiled, monkeypatch, kind):
    def values():
        draw = getattr(Stream(7, ("key",)), kind)
        return [draw(*span).tobytes() for span in [(0, 2**15), (2**15, 500_001), (10**12 + 1, 40_000), (5, 70_000)]]

    with_it = values()
    monkeypatch.setattr(machine_code, "WORTH_NS", np.inf)

    assert values() == with_it


@pytest.mark.parametrize("size", [2**15, 2**15 + 1, 2**15 + 31])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf, 9.0, -9.0])
def test_an_extreme_is_found_wherever_it_stands(compiled, size, odd, dtype):
    for place in (*range(70), size // 2, *range(-70, 0)):
        values = np.linspace(-1, 1, size, dtype=dtype)
        values[place] = odd

        np.testing.assert_array_equal(extremes(values), (values.min(), values.max()))


@pytest.mark.parametrize("spread_db", [0, 0.02, 30, 4000])
def test_a_histogram_has_the_same_bins_by_both_routes(compiled, monkeypatch, spread_db):
    # Half of these lie midway between two bins.
    samples = np.round(np.random.default_rng(1).normal(-80, spread_db, 10_001) * 200) / 200
    with_it = Histogram.of(samples)
    monkeypatch.setattr(machine_code, "WORTH_NS", np.inf)

    np.testing.assert_array_equal(with_it.bins, Histogram.of(samples).bins, strict=True)
    assert with_it.bins.sum() == 10_001


def test_a_run_has_the_same_bits_without_llvmlite(compiled, monkeypatch):
    workspace = guardband.load(HANDSETS, {"expect": {}})
    with_it = guardband.run(workspace, events=20_000, workers=1).to_dict()

    monkeypatch.setitem(sys.modules, "llvmlite", None)
    monkeypatch.setattr(machine_code, "_engine", machine_code._engine.__wrapped__)

    assert not machine_code.is_worthwhile(1e9)
    assert guardband.run(workspace, events=20_000, workers=1).to_dict() == with_it


def test_a_short_run_compiles_nothing(monkeypatch):
    monkeypatch.setattr(machine_code, "_forgone_ns", 0.0)
    monkeypatch.setattr(machine_code, "_engine", lambda: pytest.fail("It compiled."))

    guardband.run(HANDSETS, events=50_000, workers=1)

    assert machine_code._forgone_ns > 0
