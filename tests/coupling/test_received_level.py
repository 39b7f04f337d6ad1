"""The level that a coupling gives."""

import numpy as np

import guardband
from guardband.coupling.propagation import Loss


def test_it_is_an_array_of_its_own_even_with_no_loss():
    coupling = guardband.Coupling(1.0, Loss(0.0, 0.0), 0.0, 0.0, 0.0, 0.0, 0.0)
    power_dbm = np.array([10.0, 20.0])

    received_dbm = coupling.received_dbm(power_dbm)
    received_dbm -= 3

    assert (received_dbm.tolist(), power_dbm.tolist()) == ([7, 17], [10, 20])
