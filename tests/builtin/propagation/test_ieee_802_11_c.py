import numpy as np
import pytest

from guardband import InputError, Paths
from guardband_builtin.propagation.free_space import FreeSpace
from guardband_builtin.propagation.ieee_802_11_c import Ieee80211C


@pytest.mark.parametrize(
    ("path", "breakpoint_m", "expected_db"),
    [
        ((4965.7, 0.0067167, 2.44, 2.44), 10.2, 62.9027),
        ((3148.9, 0.0070473, 2.43, 5.3), 3.5, 66.1564),
        ((2238.5, 0.12483, 1.79, 1.79), 17.6, 94.1276),
    ],
)
def test_loss_matches_seamcat(path, breakpoint_m, expected_db):
    # SEAMCAT 5.0.1, to four decimals.
    loss_db = Ieee80211C(breakpoint_m=breakpoint_m).median_loss_db(Paths(*path))
    assert loss_db == pytest.approx(expected_db, abs=1e-4)


@pytest.mark.parametrize(("breakpoint_m", "breakpoint_km"), [(5, 0.005), (10.2, 0.0102), (4.1, 0.0041)])
def test_the_break_point_itself_has_the_near_sigma(breakpoint_m, breakpoint_km):
    paths = Paths(2400, breakpoint_km * np.array([0.5, 1, 1.001]), 1.5, 1.5)
    assert Ieee80211C(breakpoint_m=breakpoint_m).loss_sigma_db(paths).tolist() == [3, 3, 4]


def test_the_floor_under_the_drawn_loss_is_free_space():
    paths = Paths(2400, [0.001, 0.005, 0.1], 1.5, 4)
    assert Ieee80211C().least_loss_db(paths) == pytest.approx(FreeSpace().median_loss_db(paths))


@pytest.mark.parametrize("keys", [{"breakpoint_m": 0}, {"sigma_near_db": -1}, {"sigma_far_db": -1}])
def test_bad_keys_are_refused(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        Ieee80211C(**keys)
