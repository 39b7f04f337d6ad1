"""The constant loss, and the antenna isolation of Rec. ITU-R SM.337-6, Annex 2."""

import numpy as np
import pytest

from guardband import GuardbandWarning, Paths
from guardband_builtin.propagation.antenna_isolation import AntennaIsolation
from guardband_builtin.propagation.constant import Constant

ONE_METRE_MHZ = 299.792458


def isolation_db(across_m, up_m):
    return AntennaIsolation().median_loss_db(Paths(ONE_METRE_MHZ, np.divide(across_m, 1000), np.add(up_m, 200), 200))


def test_a_constant_loss_is_the_same_on_every_path():
    model, paths = Constant(loss_db=77, sigma_db=3), Paths(900, np.array([0, 500]), 1, 30)
    assert (model.median_loss_db(paths), model.loss_sigma_db(paths)) == (77, 3)


@pytest.mark.filterwarnings("error")
def test_horizontal_vertical_and_slant_isolation():
    # 22 + 20 log 100; 28 + 40 log 10, above and below; and at 45°, half way from 62 to 108.
    assert isolation_db([100, 0, 0, 100], [0, 10, -10, 100]) == pytest.approx([62, 68, 68, 85])


@pytest.mark.parametrize(("across_m", "up_m"), [(0, 0), (5, 0), (0, 0.5), (5, 10), (20, 0.5)])
def test_close_antennas_warn_and_never_gain(across_m, up_m):
    with pytest.warns(GuardbandWarning, match="too close"):
        assert 0 <= isolation_db(across_m, up_m) < 70
