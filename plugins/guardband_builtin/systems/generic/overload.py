"""A receiver's overload limit, in its two forms."""

from collections.abc import Iterator

import attrs

import guardband
from guardband import Fault


@attrs.frozen
class OverloadLimit(guardband.Settings):
    """When the receiver saturates: at a threshold, or at its amplifier's compression point (Rec. ITU-R M.1461).

    Attributes:
        threshold_dbm: The limit on the sum of the transmitters on one frequency, against their offset.
        compression_dbm: The amplifier's 1 dB output compression point. All transmitters then add up.
        gain_db: The amplifier's gain.
        saturation_margin_db: Added to the input compression point; usually negative.
        filter_db: The attenuation ahead of the amplifier, against the offset.
    """

    threshold_dbm: guardband.Mask | None = None
    compression_dbm: float | None = None
    gain_db: float | None = None
    saturation_margin_db: float = 0.0
    filter_db: guardband.Mask = guardband.Mask(0.0)

    def faults(self) -> Iterator[Fault]:
        fix = "Give threshold_dbm, or else compression_dbm and gain_db."
        if self.threshold_dbm is None:
            if self.compression_dbm is None or self.gain_db is None:
                yield Fault("", "The limit is missing or incomplete.", fix)
        elif self.compression_dbm is not None or self.gain_db is not None or self.saturation_margin_db:
            yield Fault("threshold_dbm", "The limit is given in both forms.", fix)

    def overload(self) -> guardband.Overload:
        if self.threshold_dbm is not None:
            return guardband.Overload(self.threshold_dbm.curve, self.filter_db.curve)
        threshold_dbm = (self.compression_dbm or 0) - (self.gain_db or 0) + self.saturation_margin_db
        return guardband.Overload(guardband.Mask(threshold_dbm).curve, self.filter_db.curve, sums_all=True)
