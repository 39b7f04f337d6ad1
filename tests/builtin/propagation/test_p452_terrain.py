import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from guardband import DataFile, InputError, Paths
from guardband_builtin.propagation.p452 import P452
from guardband_builtin.propagation.p452.maxima import RangeMaximum, highest

HEADER = "distance_km,height_m,clutter_m,zone\n"
GOOD = HEADER + "0,10,0,2\n1,40,10,2\n2,25,0,1\n3,0,0,3\n"


def rows(distance_km, height_m=0, clutter_m=0, zone=2):
    return tuple(map(tuple, np.column_stack(np.broadcast_arrays(distance_km, height_m, clutter_m, zone))))


def hills(seed, points, length_km, step_m):
    random = np.random.default_rng(seed)
    distance_km = np.append(0, random.uniform(0.2, 1, points - 1).cumsum())
    height_m = np.abs(random.normal(0, step_m, points).cumsum())
    cover = random.choice([0, 15], points), random.integers(1, 4, points)
    return rows(distance_km / distance_km[-1] * length_km, height_m, *cover)


@pytest.mark.parametrize(
    ("frequency_mhz", "time_percent", "expected_db"),
    [(25_000, 50, 224.6490591), (2000, 30, 190.7295876), (2000, 1, 152.49711116), (2000, 0.01, 132.5310499)],
)
def test_flat_land_matches_the_itu_validation_example(frequency_mhz, time_percent, expected_db):
    # The ITU-R examples for P.452-18, flat_land_100km, whose inputs are printed to six decimals.
    model = P452(
        time_percent=time_percent,
        delta_n=42.496465,
        n0=326.521892,
        latitude_deg=51.3503392,
        pressure_hpa=1013,
        tx_horizon_gain_dbi=20,
        rx_horizon_gain_dbi=5,
        profile=rows(np.arange(101)),
    )
    assert model.median_loss_db(Paths(frequency_mhz, 100, 10, 10)) == pytest.approx(expected_db, abs=1e-5)


@pytest.mark.parametrize("distance_km", [2, 25, 150])
def test_a_fine_flat_profile_equals_the_closed_form(distance_km):
    profile = rows(distance_km * (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2)
    paths = Paths(np.array([[[200]], [[9000]]]), distance_km, np.array([[3], [20], [400]]), [2, 15, 60])
    sampled_db = P452(time_percent=5, profile=profile).median_loss_db(paths)
    # A horizon is found only to the nearest point, which is up to 60 m away.
    assert sampled_db == pytest.approx(P452(time_percent=5).median_loss_db(paths), abs=0.03)


def test_one_obstacle_costs_what_a_knife_edge_does():
    # 30 m into the middle of 2 km at 2998 MHz is ν = 6, so J = 28.40 dB; Bullington adds 9.95 dB.
    def loss_db(clutter_m):
        profile = rows([0, 0.5, 1, 1.5, 2], clutter_m=[0, 0, clutter_m, 0, 0])
        return P452(profile=profile).median_loss_db(Paths(2998, 2, 100, 100))

    bulge_m = 500 / (6371 * 157 / 117)
    assert loss_db(130 - bulge_m) - loss_db(0) == pytest.approx(38.35, abs=0.02)


def test_clutter_within_50_m_of_a_station_is_left_out():
    def loss_db(*clutter_m):
        profile = rows([0, 0.04, 0.06, 0.96, 1], clutter_m=clutter_m)
        return P452(profile=profile).median_loss_db(Paths(2000, 1, 10, 10))

    assert loss_db(30, 30, 0, 30, 30) == loss_db(0, 0, 0, 0, 0) < loss_db(0, 0, 30, 0, 0) - 20


@pytest.mark.parametrize(("length_km", "step_m"), [(8, 0), (30, 1), (60, 12), (400, 3)])
def test_many_heights_at_once_equal_their_single_paths(length_km, step_m):
    model = P452(time_percent=3, profile=hills(1, 500, length_km, step_m))
    frequency_mhz, tx_height_m, rx_height_m = np.exp(np.random.default_rng(2).uniform(0, 6, (3, 3000)))
    losses_db = model.median_loss_db(Paths(100 * frequency_mhz, length_km, tx_height_m, rx_height_m))
    for i in range(0, 3000, 60):
        single = Paths(100 * frequency_mhz[i], length_km, tx_height_m[i], rx_height_m[i])
        assert losses_db[i] == pytest.approx(model.median_loss_db(single), abs=1e-6)


@given(st.integers(0, 1000), st.integers(4, 40), st.sampled_from([0.001, 1, 90, 20_000]), st.floats(0, 200))
def test_loss_is_finite_over_any_ground(seed, points, length_km, step_m):
    model = P452(time_percent=0.5, profile=hills(seed, points, length_km, step_m))
    frequency_mhz, tx_height_m, rx_height_m = np.ix_([1e-3, 900, 1e6], [0, 10, 2e4], [0, 10, 2e4])
    assert np.isfinite(model.median_loss_db(Paths(frequency_mhz, length_km, tx_height_m, rx_height_m))).all()


def test_memory_does_not_grow_with_paths_times_points():
    model = P452(profile=rows(np.linspace(0, 20, 5000)))
    paths = Paths(900, 20, *np.random.default_rng(1).uniform(1, 100, (2, 4000)))
    model.median_loss_db(Paths(900, 20, 10, 10))
    tracemalloc.start()
    model.median_loss_db(paths)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4000 * 5000 * 8 / 20


@given(st.integers(0, 1000), st.sampled_from([1, 3, 1000]))
def test_the_pruned_maximum_is_that_of_every_point(seed, distinct_heights):
    # Whole numbers make many exact ties, which must go to the first point.
    random = np.random.default_rng(seed)
    level, *weights = random.integers(-9, 9, (3, 200)).astype(float)
    heights = random.integers(0, distinct_heights, (2, 700)).astype(float)
    every = level - heights.T @ weights
    values, points = highest(level, weights, heights)
    assert (values == every.max(axis=1)).all()
    assert (points == every.argmax(axis=1)).all()


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=20))
def test_the_range_maximum_is_that_of_the_stretch(values):
    first, last = np.triu_indices(len(values))
    expected = [max(values[i : j + 1]) for i, j in zip(first, last, strict=True)]
    assert RangeMaximum(np.array(values)).between(first, last).tolist() == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,0,0,3\n", "", "line 4: The profile ends after 3 points"),
        ("1,40,", "1,-32768,", "line 3: A height of -32768 m"),
        ("2,25,", "1,25,", "line 4: The distance does not rise"),
        ("40,10,", "40,-1,", "line 3: The clutter height"),
        ("40,10,", "40,9999,", "line 3: The clutter height"),
        ("25,0,1", "25,0,4", "line 4: The zone is not known"),
        ("25,0,1", "25,0,1.5", "line 4: The zone is not known"),
        ("25,0,1", "25,0,", "line 4: There is no zone"),
    ],
)
def test_a_bad_profile_is_refused_with_its_file_and_line(old, new, message):
    with pytest.raises(InputError, match=f"hill.csv, {message}") as refusal:
        P452(profile=DataFile("hill.csv", GOOD.replace(old, new)))
    assert refusal.value.faults[0].key == "profile"


@pytest.mark.parametrize("name", ["hill.csv", "copy.csv"])
def test_a_path_of_another_length_is_refused(name):
    with pytest.raises(InputError, match=f"{name}, line 5: The profile ends at 3 km, but a path is 3.5 km"):
        P452(profile=DataFile(name, GOOD)).median_loss_db(Paths(900, [3, 3.5], 10, 10))


@pytest.mark.parametrize("fields", [{}, {"sea_fraction": 0.5}, {"land_zone": "coastal"}, {"tx_clutter_loss_db": 9}])
def test_a_key_that_the_profile_overlaps_draws_a_caution(fields):
    assert [fault.key for fault in P452(profile=DataFile("hill.csv", GOOD), **fields).cautions()] == [*fields]
