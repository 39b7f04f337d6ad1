"""How a criterion adds up the transmitters' powers in a nominal event."""

from collections.abc import Collection, Mapping

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.warnings import concerning, warn
from guardband.engine.axes import sum_transmitters
from guardband.engine.measures import strongest_of
from guardband.engine.mechanisms.flux import flux_per_mw
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.radio.decibels import to_db

_NOTICED_DB = 0.05


@attrs.frozen
class Counting:
    """Gives the power that is held against a criterion's permitted level.

    A flux is given as the power that it would put into the receiver on its axis and at its frequency, so that one
    permitted level serves every transmitter.

    Attributes:
        name: The criterion's.
        strongest: Only the strongest transmitter counts.
        flux: The flux that counts in place of the unwanted power, if any.
        on_axis_per_mw: The flux in mW/m² that gives 1 mW there.
    """

    name: str
    strongest: bool
    flux: str | None
    on_axis_per_mw: float

    def power_mw(self, mechanisms: Collection[str], groups: Mapping[str, Mechanisms], trials: int) -> Array:
        """Return the power of unwanted emissions and of blocking, as far as they are among `mechanisms`."""
        total_mw = np.zeros((trials, 1))
        for group in groups.values():
            if self.strongest:
                total_mw = np.maximum(total_mw, strongest_of(group, self._each_mw(mechanisms, group)))
            elif self.flux is not None:
                total_mw += sum_transmitters(self._each_mw(mechanisms, group), group.arrival.transmitters.count)
            else:
                total_mw += group.unwanted_mw() if "unwanted" in mechanisms else 0.0
                total_mw += group.blocking_mw() if "blocking" in mechanisms else 0.0
        return total_mw[:, 0]

    def _each_mw(self, mechanisms: Collection[str], group: Mechanisms) -> Array:
        unwanted_mw = group.unwanted_each_mw() * self._weight(group) if "unwanted" in mechanisms else 0.0
        return unwanted_mw + (group.blocking_each_mw() if "blocking" in mechanisms else 0.0)

    def _weight(self, group: Mechanisms) -> Array:
        if self.flux is None:
            return 1.0
        weight = flux_per_mw(group.arrival, self.flux) / self.on_axis_per_mw
        if np.max(np.abs(to_db(weight))) > _NOTICED_DB:
            with concerning(f"criteria.{self.name}"):
                warn(
                    "The permitted level is for a flux on the victim's axis and at its frequency. The margins and "
                    "required losses allow for the true direction and frequency, which the listed terms do not show."
                )
        return weight
