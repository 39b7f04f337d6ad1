"""Power control in steps."""

import attrs
import numpy as np

import guardband
from guardband import Array, fused


@attrs.frozen
class Stepped(guardband.PowerControl):
    """Lowers the power in whole steps while the own receiver stays at or above a threshold (Report ITU-R SM.2028).

    Attributes:
        threshold_dbm: The level that the own receiver needs.
        dynamic_range_db: The most by which the power falls.
        step_db: The size of a step.
    """

    references = ("Report ITU-R SM.2028-2",)

    threshold_dbm: float
    dynamic_range_db: float = attrs.field(validator=guardband.NOT_NEGATIVE)
    step_db: float = attrs.field(validator=guardband.Bounds(at_least=1e-6))

    def gain_db(self, power_dbm: Array, received_dbm: Array) -> Array:
        return _gain_db(received_dbm, self.threshold_dbm, self.dynamic_range_db, self.step_db)


@fused
def _gain_db(received_dbm: Array, threshold_dbm: float, range_db: float, step_db: float) -> Array:
    # The margin keeps a level that is exactly on a step from falling below it by single-precision rounding.
    excess_db = received_dbm - (threshold_dbm - 1e-4)
    steps = np.clip(excess_db, 0, range_db)
    steps /= step_db
    stepped_db = np.floor(steps)
    stepped_db *= -step_db
    if (range_db / step_db).is_integer() and step_db * 8 % 1 == 0:
        return stepped_db
    # A range that is no exact number of steps is still reached in full.
    return stepped_db - (excess_db >= range_db) * (stepped_db + range_db)
