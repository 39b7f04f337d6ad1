"""Free space and the two Extended Hata models, whose code is arranged for speed, against the Report's plain form."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from guardband import Paths
from guardband_builtin.propagation.extended_hata import ExtendedHata, ExtendedHataSrd
from guardband_builtin.propagation.free_space import FreeSpace

MODELS = {
    "free-space": FreeSpace(sigma_db=2),
    "urban": ExtendedHata(),
    "suburban": ExtendedHata("suburban", "below"),
    "rural": ExtendedHata("rural"),
    "srd urban": ExtendedHataSrd("urban", "below"),
    "srd rural": ExtendedHataSrd("rural"),
}
each_model = pytest.mark.parametrize("name", MODELS)


@pytest.mark.parametrize(
    ("model", "path", "loss_db", "sigma_db"),
    # The output of SEAMCAT 5.0.1.
    [
        (FreeSpace(), (1218.8, 389.44, 1734.4, 3.1003), 145.9675, 0),
        (ExtendedHata("urban", "below"), (38.782, 0.08791, 35.87, 8.8), 49.2556, 14.2797),
        (ExtendedHata("suburban", "above"), (1084.3, 1.4134, 96.23, 26.29), 96.1589, 9),
        (ExtendedHata("rural", "below"), (1732.1, 57.455, 151.33, 3.38), 153.9337, 9),
        (ExtendedHata("urban", "above"), (2803.7, 0.30064, 83.04, 13.43), 91.1824, 11.2452),
        (ExtendedHataSrd("urban", "below"), (128.68, 0.042256, 1.73, 2.77), 47.8738, 4.0076),
        (ExtendedHataSrd("suburban", "above"), (1510.5, 0.19365, 1.76, 2.06), 94.7785, 12),
    ],
)
def test_values_match_seamcat(model, path, loss_db, sigma_db):
    assert model.median_loss_db(Paths(*path)) == pytest.approx(loss_db, abs=1e-4)
    assert model.loss_sigma_db(Paths(*path)) == pytest.approx(sigma_db, abs=1e-4)


def plain_loss_db(model, mhz, km, tx_m, rx_m):
    """Report ITU-R SM.2028-2, Annex 2, Attachment 1, sections 2 and 6, case by case."""
    log = math.log10
    free_db = 32.44 + 20 * log(mhz * math.hypot(km, (tx_m - rx_m) / 1000))
    if isinstance(model, FreeSpace):
        return free_db
    low_m, high_m = sorted((max(tx_m, 1), max(rx_m, 1)))

    def mobile_db(height_m):
        return (1.1 * log(mhz) - 0.7) * min(10, height_m) - 1.56 * log(mhz) + 0.8 + max(0, 20 * log(height_m / 10))

    def near_db(km):
        return 32.4 + 20 * log(mhz * math.hypot(km, (high_m - low_m) / 1000))

    def far_db(km):
        if mhz <= 150:
            band_db = 69.6 + 26.2 * log(150) - 20 * log(150 / mhz)
        elif mhz <= 1500:
            band_db = 69.6 + 26.2 * log(mhz)
        else:
            band_db = 46.3 + 33.9 * log(min(mhz, 2000)) + 10 * log(max(mhz, 2000) / 2000)
        held = min(max(mhz, 150), 2000)
        place_db = {
            "urban": 0,
            "suburban": -2 * log(held / 28) ** 2 - 5.4,
            "rural": -4.78 * log(held) ** 2 + 18.33 * log(held) - 40.94,
        }[model.environment]
        base_db = mobile_db(high_m) if isinstance(model, ExtendedHataSrd) else min(0, 20 * log(high_m / 30))
        spread = (
            log(km) ** (1 + (0.14 + 1.87e-4 * mhz + 1.07e-3 * high_m) * log(km / 20) ** 0.8) if km > 20 else log(km)
        )
        log_height = log(max(high_m, 30))
        return (
            band_db + place_db - 13.82 * log_height + (44.9 - 6.55 * log_height) * spread - mobile_db(low_m) - base_db
        )

    if km <= 0.04:
        return max(near_db(km), free_db)
    if km < 0.1:
        return max(near_db(0.04) + (far_db(0.1) - near_db(0.04)) * math.log(km / 0.04, 2.5), free_db)
    return max(far_db(km), free_db)


def axis(low, high, *edges):
    return st.lists(
        st.floats(math.log(low), math.log(high)).map(math.exp) | st.sampled_from(edges), min_size=1, max_size=2
    )


@each_model
@given(
    axis(30, 3000, 150, 1500, 2000), axis(1e-6, 100, 0.04, 0.1, 20), axis(0.1, 300, 0, 10, 30), axis(0.1, 300, 0, 10)
)
@example([900], [0.02, 0.05, 1, 50], [0.5], [0.5])
def test_each_element_is_the_plain_loss_of_its_path(name, frequency_mhz, distance_km, tx_height_m, rx_height_m):
    model, axes = MODELS[name], (frequency_mhz, distance_km, tx_height_m, rx_height_m)
    together_db = model.median_loss_db(Paths(*np.ix_(*axes)))
    for place in np.ndindex(together_db.shape):
        path = [values[index] for values, index in zip(axes, place, strict=True)]
        swapped = (*path[:2], path[3], path[2])
        found_db = [together_db[place], model.median_loss_db(Paths(*path)), model.median_loss_db(Paths(*swapped))]
        assert found_db == pytest.approx([plain_loss_db(model, *path)] * 3, abs=1e-9)


@pytest.mark.parametrize(("roof", "peak_db"), [("above", 12), ("below", 17)])
def test_sigma_is_linear_between_the_reports_points(roof, peak_db):
    distance_km = np.geomspace(1e-3, 100, 500)
    expected_db = np.interp(distance_km, [0.04, 0.1, 0.2, 0.6], [3.5, peak_db, peak_db, 9])
    assert ExtendedHata(roof=roof).loss_sigma_db(Paths(900, distance_km, 30, 2)) == pytest.approx(expected_db)


@each_model
@pytest.mark.parametrize("varied", [(1,), (0, 1), (1, 2), (0, 1, 2, 3)])
def test_single_precision_is_kept_and_within_a_thousandth_of_a_decibel(name, varied):
    generator, path = np.random.default_rng(1), [900, 1, 30, 1.5]
    for place in varied:
        low, high = [(30, 3000), (1e-6, 100), (0.1, 300), (0.1, 300)][place]
        path[place] = np.exp(generator.uniform(math.log(low), math.log(high), 20_000))
    double, single = Paths(*path), Paths(*map(np.float32, path))
    for method in (MODELS[name].median_loss_db, MODELS[name].loss_sigma_db):
        assert np.abs(method(single) - method(double)).max() < 0.001
    assert MODELS[name].median_loss_db(single).dtype == np.float32


@each_model
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_results_are_finite_far_outside_the_valid_range(name, dtype):
    heights_m = [0, 1e-9, 1, 30, 3.6e7]
    paths = Paths(*map(dtype, np.ix_([1e-6, 1, 2000, 1e7], [0, 0.04, 20, 2e4, 1e9], heights_m, heights_m)))
    assert np.isfinite(MODELS[name].median_loss_db(paths)).all()
    assert np.isfinite(MODELS[name].loss_sigma_db(paths)).all()


@each_model
@pytest.mark.parametrize(("place", "low", "high"), [(0, 30, 1500), (0, 1501, 3000), (1, 1e-3, 100), (2, 0.2, 300)])
def test_the_only_step_is_that_at_1500_mhz(name, place, low, high):
    for path in ([900, 0.07, 40, 2], [2400, 30, 2, 12]):
        path[place] = np.geomspace(low, high, 40_000)
        assert np.abs(np.diff(MODELS[name].median_loss_db(Paths(*path)), 2)).max() < 0.03


@each_model
def test_no_paths_give_no_losses(name):
    nothing = np.array([])
    assert MODELS[name].median_loss_db(Paths(nothing, nothing, nothing, nothing)).shape == (0,)
