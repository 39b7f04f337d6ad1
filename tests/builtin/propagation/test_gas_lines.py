import numpy as np
import pytest

from guardband_builtin.propagation._gas_lines import specific_attenuation_db_km, vapour_pressure_hpa


@pytest.mark.parametrize(
    ("density_g_m3", "expected_db_km"),
    [(7.5, [0.00543956, 0.19227067, 0.38842719]), (3, [0.00539181, 0.08579124, 0.31512110])],
)
def test_attenuation_matches_the_itu_software(density_g_m3, expected_db_km):
    # The ITU-R software for P.452-18 at 1013.25 hPa and 15 °C, printed to eight decimals.
    vapour_hpa = vapour_pressure_hpa(density_g_m3, 288.15)
    attenuation_db_km = specific_attenuation_db_km(np.array([1, 22.235, 50]), 1013.25, 288.15, vapour_hpa)
    assert attenuation_db_km == pytest.approx(expected_db_km, abs=5e-9)


def test_a_grid_too_large_for_one_group_of_lines_equals_its_single_values():
    frequency_ghz = np.geomspace(0.1, 1000, 300)
    pressure_hpa, temperature_k = np.array([[1013.0], [1.0]]), np.array([[288.0], [220.0]])
    grid = specific_attenuation_db_km(frequency_ghz, pressure_hpa, temperature_k, 0.01)
    for row, column in [(0, 0), (0, 200), (1, 207), (1, 299)]:
        air = pressure_hpa[row, 0], temperature_k[row, 0], 0.01
        assert grid[row, column] == pytest.approx(specific_attenuation_db_km(frequency_ghz[column], *air))
