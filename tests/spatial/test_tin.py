"""The triangulation, against scipy's and against geometry."""

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import ConvexHull, Delaunay

from terramar.core.errors import InputError
from terramar.methods.spatial.tin import Tin

UTM = np.array([512_000.0, 5_403_000.0, 0.0])


def scattered(count, seed=0, size=100.0):
    return np.random.default_rng(seed).uniform(0, size, (count, 3)).round(4)


def gridded(side, spacing=1.0):
    x, y = np.meshgrid(np.arange(side) * spacing, np.arange(side) * spacing)
    return np.column_stack([x.ravel(), y.ravel(), np.random.default_rng(0).random(side**2)])


def as_set(triangles):
    return set(map(tuple, np.sort(triangles, axis=1)))


def areas(tin):
    a, b, c = tin.xyz[tin.triangles].transpose(1, 0, 2)
    return np.cross(b - a, c - a)[:, 2] / 2


@pytest.mark.parametrize("count", [3, 4, 10, 5000])
def test_triangles_are_scipys_even_in_utm(count):
    xyz = scattered(count)
    assert as_set(Tin(xyz + UTM).triangles) == as_set(Delaunay(xyz[:, :2]).simplices)


def test_heights_are_scipys():
    xyz, places = scattered(2000), scattered(5000, seed=1, size=110)[:, :2]
    expected = LinearNDInterpolator(xyz[:, :2], xyz[:, 2])(places)
    np.testing.assert_allclose(Tin(xyz + UTM).interpolate(places + UTM[:2]), expected, atol=1e-8)


def test_locate_finds_scipys_triangle():
    xyz, places = scattered(500), scattered(2000, seed=1, size=110)[:, :2]
    tin, peer = Tin(xyz), Delaunay(xyz[:, :2])
    found, expected = tin.locate(places), peer.find_simplex(places)
    inside = expected >= 0
    assert np.array_equal(found >= 0, inside)
    assert np.array_equal(np.sort(tin.triangles[found[inside]]), np.sort(peer.simplices[expected[inside]]))
    assert np.array_equal(tin.corners_at(places)[inside], tin.triangles[found[inside]])


def test_neighbours_are_scipys():
    xyz = scattered(30)
    tin, (starts, neighbours) = Tin(xyz), Delaunay(xyz[:, :2]).vertex_neighbor_vertices
    for vertex, expected in enumerate(np.split(neighbours, starts[1:-1])):
        assert set(np.flatnonzero(tin.joined_to(np.array([vertex])))) == set(expected)


def test_a_grid_is_cut_the_same_way_in_any_part_of_it():
    xyz = gridded(40, 0.1) + UTM
    whole = Tin(xyz)
    np.testing.assert_allclose(areas(whole), np.full(2 * 39**2, 0.005), atol=1e-9)
    part = np.random.default_rng(0).permutation(np.flatnonzero(xyz[:, 0] > UTM[0] + 1.25))
    assert as_set(part[Tin(xyz[part]).triangles]) < as_set(whole.triangles)


@pytest.mark.parametrize("seed", range(30))
def test_crowded_points_cover_their_hull_and_the_lowest_duplicate_stays(seed):
    random = np.random.default_rng(seed)
    xyz = np.column_stack([random.integers(0, 4 + seed // 3, (60, 2)), random.random(60)])
    tin = Tin(xyz)
    assert areas(tin).min() > 0
    assert areas(tin).sum() == pytest.approx(ConvexHull(xyz[:, :2]).volume)
    lowest = [xyz[(xyz[:, :2] == point[:2]).all(axis=1), 2].min() for point in xyz]
    np.testing.assert_allclose(tin.interpolate(xyz), lowest)


def test_a_stray_point_far_away_loses_no_vertex():
    xyz = np.vstack([scattered(3000), [100_000.0, 100_000.0, 0.0]])
    assert len(np.unique(Tin(xyz).triangles)) == len(xyz)


def test_adding_points_gives_the_same_as_starting_with_them():
    xyz = scattered(1000)
    tin = Tin(xyz, np.arange(2))
    for part in np.split(np.arange(2, 1000), [1, 50]):
        tin.add(part)
    assert as_set(tin.triangles) == as_set(Tin(xyz).triangles)


@pytest.mark.parametrize("count", [0, 1, 2, 9])
def test_points_in_a_line_give_no_surface_but_can_be_extrapolated(count):
    tin, place = Tin(np.arange(count)[:, None] * np.array([0.1, 0.3, 1.0])), np.array([[50.0, 50.0]])
    assert tin.triangles.shape == (0, 3)
    assert tin.locate(place) == -1
    assert np.isnan(tin.interpolate(place))
    np.testing.assert_equal(tin.interpolate(place, extrapolate=True), count - 1 if count else np.nan)


def test_extrapolation_takes_the_nearest_point_of_the_hull():
    tin, places = Tin(gridded(10)), np.random.default_rng(0).uniform(-20, 30, (500, 2))
    np.testing.assert_allclose(tin.interpolate(places, extrapolate=True), tin.interpolate(places.clip(0, 9)), atol=1e-5)


def test_long_edges_leave_a_gap_but_keep_its_rim():
    xyz = gridded(10)
    tin = Tin(xyz[(xyz[:, 0] < 3) | (xyz[:, 0] > 6)])
    heights = tin.interpolate(np.array([[1.5, 4.2], [2, 4.5], [2, 4], [2.1, 4.2], [5, 4]]), max_edge=2)
    assert np.isnan(heights).tolist() == [False, False, False, True, True]


def test_a_point_without_a_position_is_refused():
    with pytest.raises(InputError, match="finite"):
        Tin(np.vstack([scattered(5), [np.nan, 0, 0]]))
