"""The receivers to couple where the rest are never active, as in a network that is measured at its centre."""

import math

import numpy as np

from guardband.engine.shadowing import on_a_mast
from guardband.kernel.contracts.system import Receivers
from guardband.workspace.model import Study


def active_piece(study: Study, receivers: Receivers, events: int, nominal_count: int) -> slice | None:
    """Return the masts of the first `nominal_count` receivers, if they leave some out and none of those is active."""
    together = math.lcm(*(on_a_mast(group.path, receivers) for group in study.interferers.values()))
    # The draws of a lone mast could not be told from those that have no axis for the receivers.
    count = together * max(2, math.ceil(nominal_count / together))
    active = np.broadcast_to(True if receivers.active is None else receivers.active, (events, receivers.count))
    return None if count >= receivers.count or active[:, count:].any() else slice(0, count)
