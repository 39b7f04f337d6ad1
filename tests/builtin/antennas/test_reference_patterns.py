"""The ITU-R patterns. The values here are worked from the Recommendations' equations."""

import math
import pkgutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from guardband import Directions, GuardbandWarning, InputError
from guardband_builtin.antennas import catalogue

PATTERNS = {name: pkgutil.resolve_name(path) for name, path in catalogue.PATTERNS.items()}

# A wavelength of 10 cm.
TEN_CM_MHZ = 2997.92458
RADAR = {"gain_dbi": 0, "azimuth_beamwidth_deg": 2, "elevation_beamwidth_deg": 2}


def gain_dbi(name, frequency_mhz, azimuth_deg, elevation_deg=0, **fields):
    directions = Directions(frequency_mhz, azimuth_deg, elevation_deg)
    return np.broadcast_to(PATTERNS[name](**fields).pattern_gain_dbi(directions), directions.shape)


@pytest.mark.parametrize(
    ("name", "frequency_mhz", "fields", "by_angle"),
    [
        ("f699", TEN_CM_MHZ, {"diameter_m": 100}, {0: 67.7, 0.02: 66.7, 0.2: 47, 10: 7, 48.1: -10}),
        ("f699", TEN_CM_MHZ, {"diameter_m": 1}, {0: 27.7, 2: 26.7, 9: 17, 20: 9.474, 180: 0}),
        ("f699", 500, {"gain_dbi": 27.7}, {9: 17, 60: -2.454, 92: -7}),
        ("f699", 80_000, {"gain_dbi": 67.7}, {100: -18, 121: -20}),
        ("f1245", TEN_CM_MHZ, {"diameter_m": 100}, {0.15: 47, 10: 4, 90: -13}),
        ("f1245", 80_000, {"gain_dbi": 27.7}, {10: 9, 100: -16, 121: -18}),
        ("s465", 12_000, {"gain_dbi": 50}, {0.9: 50, 10: 7, 49: -10}),
        ("s465", 12_000, {"gain_dbi": 67.7, "main_lobe": "parabolic"}, {0.02: 66.7, 0.9: 32}),
        ("s580", 12_000, {"gain_dbi": 50}, {10: 4, 23: -3.5, 40: -8.051, 49: -10}),
        ("ra1631", TEN_CM_MHZ, {"diameter_m": 100}, {0: 69.943, 0.2: 44, 1: 29, 20: -5.031, 50: -12, 99: -7}),
        ("f1336-sector", 2000, {"gain_dbi": 18}, {0: 18, 32.5: 15, 65: 7.874}),
        ("f1336-sector", 26_000, {"gain_dbi": 18}, {0: 18, 32.5: 15}),
        ("m2101", 3500, {"rows": 1, "columns": 1}, {0: 5, 32.5: 2, 180: -25}),
        ("m1851", 3000, RADAR, {0: 0, 10: -42.992, 180: -50}),
        ("m1851", 3000, {**RADAR, "sidelobes": "average"}, {10: -47.312}),
    ],
)
def test_gains_along_the_horizon(name, frequency_mhz, fields, by_angle):
    found_dbi = gain_dbi(name, frequency_mhz, list(by_angle), **fields)

    assert found_dbi == pytest.approx(list(by_angle.values()), abs=0.001)


def test_the_omni_side_lobes_improve_above_3_ghz():
    found_dbi = gain_dbi("f1336-omni", [3000, 3001], 77, 40, gain_dbi=10, elevation_beamwidth_deg=10)

    assert found_dbi == pytest.approx([-2.835, -11.031], abs=0.001)


@pytest.mark.parametrize("name", ["f1336-omni", "f1336-sector"])
@pytest.mark.parametrize("frequency_mhz", [2000, 26_000])
def test_electrical_tilt_moves_the_beam_and_leaves_the_poles(name, frequency_mhz):
    tilted_dbi = gain_dbi(name, frequency_mhz, 0, [-90, -48, -6, 42, 90], gain_dbi=15, electrical_downtilt_deg=6)

    assert tilted_dbi == pytest.approx(gain_dbi(name, frequency_mhz, 0, [-90, -45, 0, 45, 90], gain_dbi=15))


@pytest.mark.parametrize("beamwidth_deg", [5, 22.4, 22.5])
@pytest.mark.parametrize(("sidelobes", "drop_db"), [("peak", 12), ("average", 15)])
def test_the_sector_reaches_its_lowest_gain_at_the_poles_and_behind(beamwidth_deg, sidelobes, drop_db):
    fields = {"gain_dbi": 0, "elevation_beamwidth_deg": beamwidth_deg, "sidelobes": sidelobes}
    lowest_db = -drop_db + 10 * math.log10(6.6) - 15 * math.log10(180 / beamwidth_deg)

    found_dbi = gain_dbi("f1336-sector", 2000, [0, 0, 180], [90, -90, 0], electrical_downtilt_deg=3.3, **fields)

    assert found_dbi == pytest.approx([lowest_db] * 3)


@pytest.mark.parametrize("elevation_deg", [0, 10, 50])
def test_the_elliptical_beam_has_no_step_at_the_side(elevation_deg):
    before_dbi, after_dbi = gain_dbi("f1336-sector", 26_000, [89.999, 90.001], elevation_deg, gain_dbi=18)

    assert before_dbi == pytest.approx(after_dbi, abs=0.001)


@given(st.integers(1, 20), st.integers(1, 20), st.floats(-60, 60), st.floats(-30, 30), st.floats(0.3, 2))
def test_the_array_equals_the_sum_over_its_elements(rows, columns, beam_azimuth_deg, beam_elevation_deg, spacing):
    azimuth_deg = np.append(np.linspace(-180, 180, 23), beam_azimuth_deg)
    elevation_deg = np.append(np.linspace(-80, 90, 23), beam_elevation_deg)
    _, left, up = Directions(3500, azimuth_deg, elevation_deg).unit_vector
    row, column = np.indices((rows, columns)).reshape(2, -1, 1)
    cycles = row * spacing * (up - up[-1]) + column * 0.5 * (left - left[-1])
    power = np.abs(np.exp(2j * np.pi * cycles).sum(axis=0)) ** 2 / (rows * columns)
    beam = {"beam_azimuth_deg": beam_azimuth_deg, "beam_elevation_deg": beam_elevation_deg}

    array_dbi = gain_dbi(
        "m2101",
        3500,
        azimuth_deg,
        elevation_deg,
        rows=rows,
        columns=columns,
        vertical_spacing_wl=spacing,
        **beam,
    )

    element_dbi = gain_dbi("m2101", 3500, azimuth_deg, elevation_deg, rows=1, columns=1)
    assert 10 ** ((array_dbi - element_dbi) / 10) == pytest.approx(power, abs=1e-8)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_beams_of_a_system_replace_the_arrays_own(dtype):
    azimuth_deg, beams_deg = np.array([-40, 3, 25], dtype), [(-40, -5), (20, 2)]
    directions = Directions(3500, azimuth_deg[:, None], -5, beam_deg=tuple(np.array(beams_deg, float).T))

    found_dbi = PATTERNS["m2101"](beam_azimuth_deg=55).pattern_gain_dbi(directions)

    assert found_dbi.dtype == dtype
    for column, (left_deg, up_deg) in zip(found_dbi.T, beams_deg, strict=True):
        fixed_dbi = gain_dbi("m2101", 3500, azimuth_deg, -5, beam_azimuth_deg=left_deg, beam_elevation_deg=up_deg)
        assert column == pytest.approx(fixed_dbi, abs=0.001)


def test_outside_its_band_an_array_radiates_as_one_element():
    array = PATTERNS["m2101"]()
    aimed = Directions(3500, 0, 0, beam_deg=(0.0, 0.0))

    assert array.pattern_gain_dbi(aimed) == pytest.approx(5 + 10 * math.log10(64))
    assert array.out_of_band().pattern_gain_dbi(aimed) == array.out_of_band().peak_gain_dbi(3500) == 5
    assert array.out_of_band().out_of_band() is None
    assert PATTERNS["m2101"](rows=1, columns=1).out_of_band() is None


@pytest.mark.parametrize(
    ("fields", "key"),
    [({"subarray_downtilt_deg": 3}, "subarray_downtilt_deg"), ({"subarray_rows": 3}, "vertical_spacing_wl")],
)
def test_doubtful_sub_arrays_are_pointed_out(fields, key):
    assert [caution.key for caution in PATTERNS["m2101"](**fields).cautions()] == [key]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("power", "factor_deg", "floor_db"),
    [(0, 50.8, -30), (1, 68.8, -50), (2, 83.2, -60), (3, 95, -70), (4, 106, -80)],
)
def test_the_radar_is_the_fourier_transform_of_its_aperture(power, factor_deg, floor_db, dtype):
    # Steps of a quarter land on every point where the closed form is 0 / 0.
    cycles = np.arange(0, 6, 0.25)
    place, weights = np.polynomial.legendre.leggauss(60)
    field = np.cos(np.pi * np.outer(cycles, place)) @ (weights * np.cos(np.pi * place / 2) ** power)
    azimuth_deg = np.degrees(np.arcsin(cycles * 2 / factor_deg)).astype(dtype)

    found_dbi = gain_dbi("m1851", 3000, azimuth_deg, taper_power=power, sidelobes="theoretical", **RADAR)

    expected_dbi = 20 * np.log10(np.maximum(np.abs(field / field[0]), 10 ** (floor_db / 20)))
    assert found_dbi == pytest.approx(expected_dbi, abs=1e-3)


def test_a_radar_beam_too_wide_for_an_aperture_is_pointed_out():
    radar = PATTERNS["m1851"](**{**RADAR, "azimuth_beamwidth_deg": 360})

    assert [caution.key for caution in radar.cautions()] == ["azimuth_beamwidth_deg"]


@pytest.mark.parametrize(
    ("name", "fields", "key"),
    [
        ("f699", {}, ""),
        ("f699", {"gain_dbi": -20}, "gain_dbi"),
        ("f1245", {"gain_dbi": 1e6}, "gain_dbi"),
        ("s465", {"diameter_m": 0}, "diameter_m"),
        ("s580", {"gain_dbi": 50, "main_lobe": "round"}, "main_lobe"),
        ("f1336-omni", {"gain_dbi": -5}, "gain_dbi"),
        ("f1336-omni", {"gain_dbi": 5, "electrical_downtilt_deg": 90}, "electrical_downtilt_deg"),
        ("f1336-sector", {"gain_dbi": 10, "azimuth_beamwidth_deg": 121}, "elevation_beamwidth_deg"),
        ("f1336-sector", {"gain_dbi": 10, "k_h": 1.1}, "k_h"),
        ("m2101", {"rows": 0}, "rows"),
        ("m2101", {"gain_dbi": math.nan}, "gain_dbi"),
        ("m1851", {**RADAR, "taper_power": 5}, "taper_power"),
    ],
)
def test_impossible_fields_are_refused(name, fields, key):
    with pytest.raises(InputError) as refusal:
        PATTERNS[name](**fields)

    assert [fault.key for fault in refusal.value.faults] == [key]


@pytest.mark.parametrize("name", ["f699", "f1245", "s465", "s580", "ra1631"])
def test_a_gain_under_the_first_side_lobe_is_refused_at_that_frequency(name):
    with pytest.raises(InputError, match=r"not above the first side lobe.* 30000 MHz"):
        gain_dbi(name, [3000, 30_000], 0, gain_dbi=35, diameter_m=10)


def test_a_diameter_too_small_for_a_main_lobe_is_refused():
    with pytest.raises(InputError, match="frequency in MHz"):
        gain_dbi("f699", 3.5, 0, diameter_m=1)


@pytest.mark.parametrize(
    ("name", "fields", "text"),
    [
        ("f699", {"diameter_m": 0.05}, "0.63 wavelengths"),
        ("s580", {"diameter_m": 2}, "50 wavelengths"),
        ("ra1631", {"diameter_m": 2}, "100 wavelengths"),
        ("f1245", {"diameter_m": 1, "gain_dbi": 45}, "perfect dish"),
    ],
)
def test_a_dish_outside_its_recommendation_warns_with_the_share_of_paths(name, fields, text):
    with pytest.warns(GuardbandWarning, match=f"50% of paths.*{text}"):
        gain_dbi(name, [3000, 30_000], [[0], [10], [20]], **fields)
