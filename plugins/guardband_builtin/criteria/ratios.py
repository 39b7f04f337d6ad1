"""The four power ratios of Report ITU-R SM.2028."""

import abc
import math
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

import guardband
from guardband import Array, Levels, from_db, to_db
from guardband_builtin.criteria._limits import highest_level, one_limit_faults


@attrs.frozen
class _Ratio(guardband.Criterion):
    """A ratio of powers against a threshold.

    Attributes:
        threshold_db: The ratio's limit.
    """

    references = ("Report ITU-R SM.2028-2",)

    threshold_db: float

    @abc.abstractmethod
    def _powers_mw(self, levels: Levels) -> tuple[Array, Array]:
        """Return the ratio's numerator and denominator."""

    @abc.abstractmethod
    def _on_threshold_mw(self, levels: Levels) -> Array:
        """Return the interference that puts the ratio on its threshold; below 0 if the ratio fails with none."""

    def interfered(self, levels: Levels) -> Array:
        return levels.interference_mw > self._on_threshold_mw(levels) * from_db(self.tie_db)

    def permitted_mw(self, levels: Levels) -> Array | None:
        return self._on_threshold_mw(levels) if self.limit_curve() is None else None

    def ratio_db(self, levels: Levels) -> Array:
        upper_mw, lower_mw = self._powers_mw(levels)
        with np.errstate(all="ignore"):
            return to_db(np.divide(upper_mw, lower_mw))


def _level_dbm(power_mw: Array) -> float:
    return 10 * math.log10(power_mw) if power_mw > 0 else -math.inf


@attrs.frozen
class CarrierToInterference(_Ratio):
    """Interfered when the wanted signal over the interference is below the threshold."""

    needs_wanted: ClassVar[bool] = True

    def _powers_mw(self, levels: Levels) -> tuple[Array, Array]:
        return levels.wanted_mw, levels.interference_mw

    def _on_threshold_mw(self, levels: Levels) -> Array:
        return levels.wanted_mw * from_db(-self.threshold_db)

    def permitted_dbm(self, wanted_dbm: float | None, noise_dbm: float) -> float | None:
        return None if wanted_dbm is None else wanted_dbm - self.threshold_db


@attrs.frozen
class CarrierToNoiseAndInterference(_Ratio):
    """Interfered when the wanted signal over noise plus interference is below the threshold.

    In a network this is the SINR: the interference from its own other links counts as noise.
    """

    needs_wanted: ClassVar[bool] = True

    def _powers_mw(self, levels: Levels) -> tuple[Array, Array]:
        return levels.wanted_mw, levels.noise_mw + levels.own_interference_mw + levels.interference_mw

    def _on_threshold_mw(self, levels: Levels) -> Array:
        return self._room_mw(levels.wanted_mw, levels.noise_mw + levels.own_interference_mw)

    @guardband.fused
    def _room_mw(self, wanted_mw: Array, floor_mw: Array) -> Array:
        room_mw = wanted_mw * from_db(-self.threshold_db) - floor_mw
        # Where noise alone ties with the threshold, the link passes for as long as there is no interference.
        return room_mw * ((room_mw > 0) | (room_mw < floor_mw * (from_db(-self.tie_db) - 1)))

    def permitted_dbm(self, wanted_dbm: float | None, noise_dbm: float) -> float | None:
        if wanted_dbm is None:
            return None
        return _level_dbm(from_db(wanted_dbm - self.threshold_db) - from_db(noise_dbm))


@attrs.frozen
class _NoiseRatio(_Ratio):
    """A ratio that rises with the interference, so that a limit curve may stand in place of its threshold.

    Attributes:
        limit: In place of the threshold, rows or a CSV file of [level in dB, percent of time not exceeded].
    """

    threshold_db: float | None = None  # type: ignore[assignment]
    limit: guardband.LimitCurve | None = attrs.field(default=None, kw_only=True, metadata={"unit": "dB"})

    def faults(self) -> Iterator[guardband.Fault]:
        return one_limit_faults("threshold_db", self.threshold_db, self.limit)

    def limit_curve(self) -> guardband.LimitCurve | None:
        return self.limit

    @property
    def _highest_db(self) -> float:
        return highest_level(self.threshold_db, self.limit)


@attrs.frozen
class NoiseRise(_NoiseRatio):
    """Interfered when interference raises the noise floor by more than the threshold."""

    def cautions(self) -> Iterator[guardband.Fault]:
        if self._highest_db <= 0:
            cause = "(N+I)/N is never below 0 dB, so any interference fails."
            yield guardband.Fault("limit" if self.limit else "threshold_db", cause, 'Did you mean the model "I/N"?')

    def _powers_mw(self, levels: Levels) -> tuple[Array, Array]:
        return levels.noise_mw + levels.interference_mw, levels.noise_mw

    def _on_threshold_mw(self, levels: Levels) -> Array:
        return levels.noise_mw * (from_db(self._highest_db) - 1)

    def permitted_dbm(self, wanted_dbm: float | None, noise_dbm: float) -> float | None:
        return None if self.limit else noise_dbm + _level_dbm(from_db(self._highest_db) - 1)


@attrs.frozen
class InterferenceToNoise(_NoiseRatio):
    """Interfered when the interference over the noise floor is above the threshold."""

    def _powers_mw(self, levels: Levels) -> tuple[Array, Array]:
        return levels.interference_mw, levels.noise_mw

    def _on_threshold_mw(self, levels: Levels) -> Array:
        return levels.noise_mw * from_db(self._highest_db)

    def permitted_dbm(self, wanted_dbm: float | None, noise_dbm: float) -> float | None:
        return None if self.limit else noise_dbm + self._highest_db
