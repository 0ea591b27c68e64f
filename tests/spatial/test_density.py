"""The mean density of clouds whose density is known, whatever their footprint."""

import numpy as np
import pytest

from terramar.methods.spatial.density import covered_area, mean_density
from terramar.methods.spatial.occupancy import cell_positions, occupied_cells

FOOTPRINTS = {
    "square": lambda x, y: x >= 0,
    "lake": lambda x, y: np.hypot(x - 0.5, y - 0.5) > 0.3,
    "corridor": lambda x, y: abs(x - y) < 0.2,
}


@pytest.mark.parametrize("footprint", FOOTPRINTS)
@pytest.mark.parametrize("density", [0.01, 0.3, 1, 30])
def test_density_is_that_of_the_covered_ground(footprint, density):
    unit = np.random.default_rng(0).random((150_000, 2))
    points = unit[FOOTPRINTS[footprint](*unit.T)] * np.sqrt(len(unit) / density) + (500_000.3, -4_000_000.6)
    with_stray = np.vstack([points, points[0] + 100_000])
    assert mean_density(with_stray) == pytest.approx(density, rel=0.02)


@pytest.mark.parametrize("count", [0, 1, 2, 50])
def test_a_line_of_points_has_a_finite_density(count):
    assert covered_area(np.column_stack([np.arange(count), np.zeros(count)])) == 1


def test_occupied_cells_agree_with_numpy():
    points = np.random.default_rng(1).normal(0, 40, (5000, 2))
    keys, labels = occupied_cells(points, 2.5)
    np.testing.assert_array_equal(cell_positions(keys)[labels], np.floor(points / 2.5))
    assert len(keys) == len(np.unique(np.floor(points / 2.5), axis=0))
