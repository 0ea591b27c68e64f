"""The neighbour search against scipy's, on clouds that are hard for an index."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from terramar.methods.spatial.neighbours import build_tree, find_within, nearest


def uneven_cloud(seed):
    random = np.random.default_rng(seed)
    clumps = [random.normal(random.uniform(0, 200, 2), spread, (500, 2)) for spread in (0.01, 1, 30)]
    return np.vstack([*clumps, [[1e5, 1e5]]]) + np.array([500_000, 4_700_000])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("radius", [np.inf, 4.0])
def test_nearest_agrees_with_scipy(seed, radius):
    points = uneven_cloud(seed)
    queries = np.vstack([points[::7], uneven_cloud(seed + 10)[::5]])
    distances, indices = nearest(build_tree(points), queries, 9, radius)
    expected, expected_indices = cKDTree(points).query(queries, 9, distance_upper_bound=radius)
    np.testing.assert_allclose(distances, expected)
    np.testing.assert_array_equal(indices, np.where(np.isinf(expected), -1, expected_indices))


def test_within_agrees_with_scipy():
    points = uneven_cloud(4)
    tree, found = build_tree(points), np.empty(len(points), np.int64)
    for place, expected in zip(points[::11], cKDTree(points).query_ball_point(points[::11], 3.0, return_sorted=True)):
        assert sorted(found[: find_within(tree, *place, 3.0, found)]) == expected


def test_ties_rank_by_index():
    points = np.random.default_rng(0).integers(0, 6, (2000, 2)).astype(float)
    squared = ((points[:40, None] - points) ** 2).sum(axis=2)
    expected = np.argsort(squared, axis=1, kind="stable")[:, :90]
    np.testing.assert_array_equal(nearest(build_tree(points), points[:40], 90)[1], expected)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_too_few_points(count):
    tree = build_tree(np.ones((count, 3)))
    assert (nearest(tree, np.zeros((2, 2)), 4)[1] >= 0).sum() == 2 * count
    assert find_within(tree, 0.0, 0.0, 2.0, np.empty(0, np.int64)) == count
