"""The IMT element and steered array of Rec. ITU-R M.2101."""

import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np

import guardband
from guardband import NOT_NEGATIVE, Array, Bounds, Directions, Fault, fused
from guardband_builtin.antennas._arithmetic import RADIANS_PER_DEGREE, at_least, at_most, collapsed, like, scaled_log10
from guardband_builtin.antennas._field_limits import BEAMWIDTH_DEG, FRACTION, GAIN_DBI
from guardband_builtin.antennas._line_array import line_field

_COUNT = Bounds(at_least=1, at_most=10_000)
_SPACING_WL = Bounds(above=0, at_most=100)
_ELEVATION_DEG = Bounds(at_least=-90, at_most=90)
_DEEPEST_NULL = 1e-20


@attrs.frozen(kw_only=True)
class M2101(guardband.AntennaPattern):
    """A planar array with a steered beam, for IMT base stations and terminals (Rec. ITU-R M.2101).

    The broadside peak is gain_dbi + 10 log(rows × columns × subarray_rows). Emissions outside the
    transmitter's own band have the pattern of one element. The pattern is not normalised to unit
    radiated power.

    Attributes:
        gain_dbi: The peak gain of one element, not of the array.
        azimuth_beamwidth_deg: The element's width between its 3 dB points in azimuth.
        elevation_beamwidth_deg: The same in elevation.
        front_to_back_db: The most by which the element's gain falls below its peak.
        vertical_sidelobe_db: The most by which it falls on account of elevation.
        rows: The number of elements, or of sub-arrays, one above another.
        columns: The number side by side.
        horizontal_spacing_wl: The distance between columns, in wavelengths.
        vertical_spacing_wl: The distance between the centres of rows, in wavelengths.
        beam_azimuth_deg: Where the beam is steered, to the left of the boresight. A system that steers
            its own beams replaces it.
        beam_elevation_deg: The same upward, which is the opposite of the Recommendation's tilt.
        correlation: From 0, which leaves the element alone, to 1, which forms the full beam.
        subarray_rows: The number of elements in each fixed vertical sub-array.
        subarray_spacing_wl: The distance between those elements, in wavelengths.
        subarray_downtilt_deg: The fixed tilt of a sub-array, positive downward.
    """

    references = ("Rec. ITU-R M.2101-0",)

    gain_dbi: float = attrs.field(default=5.0, validator=GAIN_DBI)
    azimuth_beamwidth_deg: float = attrs.field(default=65.0, validator=BEAMWIDTH_DEG)
    elevation_beamwidth_deg: float = attrs.field(default=65.0, validator=BEAMWIDTH_DEG)
    front_to_back_db: float = attrs.field(default=30.0, validator=NOT_NEGATIVE)
    vertical_sidelobe_db: float = attrs.field(default=30.0, validator=NOT_NEGATIVE)
    rows: int = attrs.field(default=8, validator=_COUNT)
    columns: int = attrs.field(default=8, validator=_COUNT)
    horizontal_spacing_wl: float = attrs.field(default=0.5, validator=_SPACING_WL)
    vertical_spacing_wl: float = attrs.field(default=0.5, validator=_SPACING_WL)
    beam_azimuth_deg: float = attrs.field(default=0.0, validator=Bounds(at_least=-180, at_most=180))
    beam_elevation_deg: float = attrs.field(default=0.0, validator=_ELEVATION_DEG)
    correlation: float = attrs.field(default=1.0, validator=FRACTION)
    subarray_rows: int = attrs.field(default=1, validator=_COUNT)
    subarray_spacing_wl: float = attrs.field(default=0.5, validator=_SPACING_WL)
    subarray_downtilt_deg: float = attrs.field(default=0.0, validator=_ELEVATION_DEG)

    def cautions(self) -> Iterator[Fault]:
        if self.subarray_rows == 1:
            for key in ("subarray_spacing_wl", "subarray_downtilt_deg"):
                if getattr(self, key) != attrs.fields_dict(M2101)[key].default:
                    yield Fault(key, "It has no effect without sub-arrays.", "Give subarray_rows too.")
        elif self.rows > 1 and self.vertical_spacing_wl <= (self.subarray_rows - 1) * self.subarray_spacing_wl:
            fix = (
                "Give the distance between their centres, which is "
                f"{self.subarray_rows * self.subarray_spacing_wl:.6g} if all elements are evenly spaced."
            )
            yield Fault("vertical_spacing_wl", "The sub-arrays overlap.", fix)

    def pattern_gain_dbi(self, directions: Directions) -> Array:
        element_dbi = self._element_dbi(*collapsed(directions.azimuth_deg, directions.elevation_deg))
        if self._is_element:
            return element_dbi
        left, up = collapsed(*directions.unit_vector[1:])
        return self._with_array_dbi(element_dbi, left, up, *self._beam(directions.beam_deg, up))

    def peak_gain_dbi(self, frequency_mhz: Array) -> Array:
        """Return the highest gain with the beam where the fields put it."""
        return self._peak_dbi

    def out_of_band(self) -> "M2101 | None":
        return None if self._is_element else self._element

    @functools.cached_property
    def _element(self) -> "M2101":
        return attrs.evolve(self, correlation=0.0)

    @property
    def _elements(self) -> int:
        return self.rows * self.columns * self.subarray_rows

    @property
    def _is_element(self) -> bool:
        return self.correlation == 0 or self._elements == 1

    @fused
    def _element_dbi(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        across_db = azimuth_deg * azimuth_deg * (12 / self.azimuth_beamwidth_deg**2)
        upward_db = elevation_deg * elevation_deg * (12 / self.elevation_beamwidth_deg**2)
        if self.vertical_sidelobe_db < self.front_to_back_db:
            upward_db = at_most(upward_db, self.vertical_sidelobe_db)
        return self.gain_dbi - at_most(across_db + upward_db, self.front_to_back_db)

    @fused
    def _with_array_dbi(self, element_dbi: Array, left: Array, up: Array, beam_left: Array, beam_up: Array) -> Array:
        lines = (
            (self.subarray_rows, self.subarray_spacing_wl, up, -math.sin(math.radians(self.subarray_downtilt_deg))),
            (self.rows, self.vertical_spacing_wl, up, beam_up),
            (self.columns, self.horizontal_spacing_wl, left, beam_left),
        )
        field = functools.reduce(np.multiply, (line_field(*line) for line in lines if line[0] > 1))
        # The addend is lost in any power but that of a null, which it keeps finite.
        power = field * field * (self.correlation / self._elements) + max(1 - self.correlation, _DEEPEST_NULL)
        return scaled_log10(power, 10, element_dbi)

    def _beam(self, beam_deg: tuple[Array, Array] | None, sample: Array) -> tuple[Array, Array]:
        """Return the left and up parts of the beam's unit vector, in the precision of `sample`."""
        angles_deg = (self.beam_azimuth_deg, self.beam_elevation_deg) if beam_deg is None else beam_deg
        azimuth_rad, elevation_rad = (like(angle, sample) * RADIANS_PER_DEGREE for angle in angles_deg)
        level = like(np.cos(elevation_rad), sample)
        return level * like(np.sin(azimuth_rad), sample), like(np.sin(elevation_rad), sample)

    @functools.cached_property
    def _peak_dbi(self) -> float:
        # The element pulls the peak of a steered beam towards the boresight, and a grating lobe may be
        # higher still, so the front half is searched. No direction behind beats its mirror image in front.
        beam_left, beam_up = self._beam(None, np.float64(0))
        tilt = math.sin(math.radians(self.subarray_downtilt_deg)) if self.subarray_rows > 1 else 0.0
        if self._is_element or beam_left == beam_up == tilt == 0:
            return float(self.pattern_gain_dbi(Directions(1.0, 0.0, 0.0)))
        left = _search_sines(beam_left, self.horizontal_spacing_wl)[:, None]
        up = np.union1d(
            _search_sines(beam_up, self.vertical_spacing_wl), _search_sines(-tilt, self.subarray_spacing_wl)
        )
        offsets = np.linspace(-1, 1, 5)
        for step in 0.01 * 0.5 ** np.arange(24):
            left, up = (part.ravel() for part in np.broadcast_arrays(left, up))
            forward = np.sqrt(at_least(1 - left * left - up * up, 0))
            gain_dbi = self.pattern_gain_dbi(Directions.from_vector(1.0, (forward, left, up)))
            best = np.argsort(gain_dbi)[-32:]
            left = left[best, None, None] + step * offsets[:, None]
            up = up[best, None, None] + step * offsets
        return float(gain_dbi.max())


def _search_sines(beam: Array, spacing_wl: float) -> Array:
    """Return an even grid from −1 to 1, with the beam and its grating lobes added."""
    reach = math.ceil(2 * spacing_wl)
    lobes = beam + np.arange(-reach, reach + 1) / spacing_wl
    return np.union1d(np.linspace(-1, 1, 201), lobes[np.abs(lobes) <= 1])
