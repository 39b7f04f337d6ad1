"""A radar's pulse and its default selectivity (Rec. ITU-R M.1461-2)."""

import math
from collections.abc import Iterator
from functools import partial

import attrs
import numpy as np

import guardband
from guardband import Array, Bounds, Fault

_ENVELOPE_END_DB = -100.0
_SELECTIVITY_SLOPE_DB, _SELECTIVITY_END_DB = 80.0, -70.0
# How far a chord may stray from a skirt. An FDR is a ratio of two integrals over two such curves.
_CHORD_DB = 0.002
_DURATION = Bounds(at_least=1e-5, at_most=1e5)


def _skirt(start_mhz: float, start_db: float, end_db: float, db_per_decade: float) -> tuple[Array, Array]:
    """Return the offsets and levels of a line that is straight against log(offset), after its start."""
    nepers = (start_db - end_db) / db_per_decade * math.log(10)
    step = math.sqrt(8 * _CHORD_DB * math.log(10) / db_per_decade)
    part = np.linspace(0, 1, math.ceil(nepers / step) + 1)[1:]
    return start_mhz * np.exp(nepers * part), start_db + (end_db - start_db) * part


def _mirrored(flat_mhz: float, *skirts: tuple[Array, Array]) -> guardband.Curve:
    offsets_mhz = np.concatenate(([flat_mhz], *(skirt[0] for skirt in skirts)))
    levels_db = np.concatenate(([0.0], *(skirt[1] for skirt in skirts)))
    return guardband.Curve(np.append(-offsets_mhz[::-1], offsets_mhz), np.append(levels_db[::-1], levels_db))


def radar_response(bandwidth_mhz: float) -> guardband.Curve:
    """Return the response to assume where a radar's own is not known (§3.2)."""
    return _mirrored(bandwidth_mhz / 2, _skirt(bandwidth_mhz / 2, 0, _SELECTIVITY_END_DB, _SELECTIVITY_SLOPE_DB))


@attrs.frozen
class Pulse(guardband.Settings):
    """A trapezoidal pulse, which stands in for an emission mask. The transmitter's power is its peak power.

    Attributes:
        width_us: The pulse's length.
        rise_us: The time of its rise and of its fall.
        chirp_mhz: The band that a chirped pulse sweeps. Absent for a plain or phase-coded pulse.
        spurious_dbc: The level, against the spectrum's peak, below which its envelope does not fall; −100 if absent.
    """

    width_us: float = attrs.field(validator=_DURATION)
    rise_us: float = attrs.field(default=0.1, validator=_DURATION)
    chirp_mhz: float | None = attrs.field(default=None, validator=Bounds(at_least=1e-6))
    spurious_dbc: float | None = attrs.field(default=None, validator=Bounds(at_least=-300, below=0))

    def cautions(self) -> Iterator[Fault]:
        if self.rise_us > self.width_us:
            cause = f"A rise of {self.rise_us:g} µs is longer than the pulse, so it is taken as the pulse's width."
            yield Fault("rise_us", cause, "Give the real rise time.")

    def spectrum(self, bandwidth_mhz: float | None, floor: guardband.Curve | None) -> guardband.Spectrum:
        """Return the pulse's spectrum. `bandwidth_mhz` is the transmitter's own key."""
        own_mhz = bandwidth_mhz or self.chirp_mhz or 1 / self.width_us
        on_tune = partial(self._on_tune_rejection_db, own_mhz)
        return guardband.Spectrum(self._envelope(), (-own_mhz / 2, own_mhz / 2), floor, on_tune)

    def _on_tune_rejection_db(self, own_mhz: float, receiver_mhz: float) -> float:
        if self.chirp_mhz is None:
            return max(0.0, 20 * math.log10(own_mhz / receiver_mhz))
        return max(0.0, 10 * math.log10(self.chirp_mhz / (receiver_mhz**2 * self.width_us)))

    def _envelope(self) -> guardband.Curve:
        end_db = _ENVELOPE_END_DB if self.spurious_dbc is None else self.spurious_dbc
        flat_mhz = (math.sqrt(self.chirp_mhz / self.width_us) if self.chirp_mhz else 1 / self.width_us) / math.pi
        knee_mhz = max(flat_mhz, 1 / (math.pi * self.rise_us))
        knee_db = max(end_db, -20 * math.log10(knee_mhz / flat_mhz))
        skirts = _skirt(flat_mhz, 0, knee_db, 20), _skirt(knee_mhz, knee_db, end_db, 40)
        edge_mhz = (self.chirp_mhz or 0) / 2
        return _mirrored(edge_mhz + flat_mhz, *((edge_mhz + mhz, levels_db) for mhz, levels_db in skirts))
