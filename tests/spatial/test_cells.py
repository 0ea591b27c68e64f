"""Cell statistics against scipy's, and filling and sampling against planes."""

import numpy as np
import pytest
from scipy.stats import binned_statistic_2d

from terramar.core.grid import Grid
from terramar.methods.spatial import cells

GRID = Grid.covering((-20, 100, 59, 159), 2.0)


def plane(xy):
    return 0.3 * xy[:, 0] - 0.2 * xy[:, 1]


@pytest.mark.parametrize(
    ("function", "statistic"),
    [
        (cells.cell_count, "count"),
        (cells.cell_sum, "sum"),
        (cells.cell_mean, "mean"),
        (cells.cell_minimum, "min"),
        (cells.cell_maximum, "max"),
    ],
)
def test_statistics_agree_with_scipy(function, statistic):
    points = np.random.default_rng(0).uniform((-30, 90, 0), (70, 170, 9), (3000, 3))
    expected = binned_statistic_2d(*points.T, statistic, (40, 30), ((-20, 60), (100, 160))).statistic
    np.testing.assert_allclose(function(points, GRID), expected.T[::-1])


def test_no_points_give_no_data():
    assert np.isnan(cells.fill_gaps(cells.cell_minimum(np.empty((0, 3)), GRID))).all()


def test_sampling_returns_a_plane_up_to_the_edge():
    points = np.random.default_rng(1).uniform((-20, 100), (60, 160), (2000, 2))
    image = plane(GRID.centres()).reshape(GRID.shape)
    np.testing.assert_allclose(cells.sample(image, GRID, points), plane(points), atol=1e-9)


def test_sampling_is_nan_only_in_a_gap_or_outside():
    image = np.array([[1.0, np.nan], [1.0, 1.0]])
    values = cells.sample(image, Grid(1.0, 0, 0, 2, 2), np.array([[0.9, 0.9], [1.1, 1.1], [2.0, 0.5]]))
    np.testing.assert_allclose(values, [1, np.nan, np.nan])


def test_a_gap_in_a_plane_fills_with_the_plane():
    image = plane(GRID.centres()).reshape(GRID.shape)
    holed = image.copy()
    holed[5:22, 7:30] = np.nan
    np.testing.assert_allclose(cells.fill_gaps(holed), image, atol=0.15)


def test_nearest_fill_keeps_a_step():
    assert cells.fill_nearest(np.array([[1, np.nan, np.nan, 5]])).tolist() == [[1, 1, 5, 5]]
