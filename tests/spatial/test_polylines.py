import numpy as np
import pytest
from osgeo import ogr

from terramar.methods.spatial import polylines

ORIGIN = np.array([500_000.0, 6_200_000.0])


def circle(radius, count=721):
    angle = np.linspace(0, 2 * np.pi, count)
    return ORIGIN + radius * np.column_stack([np.cos(angle), np.sin(angle)])


def wanderer(rng, count):
    return ORIGIN + np.cumsum(rng.normal(size=(count, 2)) * rng.lognormal(1, 1.2, (count, 1)), axis=0)


def in_geos(vertices):
    text = ",".join(f"{x:.17g} {y:.17g}" for x, y in vertices)
    return ogr.CreateGeometryFromWkt(f"{'POINT' if len(vertices) == 1 else 'LINESTRING'} ({text})")


def test_a_circle_has_its_length_and_radial_normals():
    ring = circle(100)
    assert polylines.length(ring) == pytest.approx(200 * np.pi, rel=1e-5)
    assert polylines.normals(ring) == pytest.approx((ring - ORIGIN) / 100, abs=1e-6)


def test_smoothing_keeps_a_straight_line_and_shrinks_a_ring_as_theory_says():
    straight = polylines.resample(ORIGIN + np.array([[0, 0], [300, 400]]), 7)
    assert np.abs(polylines.smooth(straight, 900) - straight).max() < 1e-6
    ring = polylines.smooth(circle(100), 30)
    assert polylines.is_ring(ring)
    assert np.hypot(*(ring - ORIGIN).T) == pytest.approx(100 * np.exp(-0.5 * 0.3**2), abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_distances_and_crossings_agree_with_geos(seed):
    rng = np.random.default_rng(seed)
    lines, cutters = [wanderer(rng, 60) for _ in range(3)], [wanderer(rng, 12) for _ in range(6)]
    points = ORIGIN + rng.normal(0, 150, (80, 2))
    found = polylines.nearest(points, lines)
    expected = [min(in_geos([point]).Distance(in_geos(line)) for line in lines) for point in points]
    assert np.abs(found.distance) == pytest.approx(expected, abs=1e-6)
    for place, line, along in zip(found.point, found.line, found.along):
        assert np.abs(polylines.points_at(lines[line], [along]) - place).max() < 1e-6

    met = polylines.crossings(cutters, lines)
    for i, cutter in enumerate(cutters):
        for j, line in enumerate(lines):
            truth = ogr.ForceToMultiPoint(in_geos(cutter).Intersection(in_geos(line)))
            ours = polylines.points_at(cutter, met.along[(met.cutter == i) & (met.line == j)])
            assert sorted(ours[:, 0]) == pytest.approx(sorted(point.GetX() for point in truth), abs=1e-6, rel=0)


def test_the_side_is_right_off_a_sharp_corner_and_ends_are_flagged():
    spit = np.array([[0.0, 0], [100, 5], [0, 10], [0, 0]])
    assert (polylines.signed_distances(np.array([[110.0, 0], [110, 10], [-1, -9], [-9, -0.1]]), [spit]) > 0).all()
    found = polylines.nearest(np.array([[10.0, 5], [-5, -1], [0, -1e-9]]), [spit[:3]])
    assert found.distance[0] < 0
    assert found.beyond_end.tolist() == [False, True, False]


def test_vertices_and_ends_on_a_cutter_count_once():
    cutters = [np.array([[0.0, y], [5, y], [10, y]]) for y in (0, 1, 2)]
    met = polylines.crossings(cutters, [np.array([[5.0, 0], [5, 1], [5, 1], [5, 2]]), np.empty((0, 2))])
    assert (met.cutter.tolist(), met.along.tolist(), met.rightward.all()) == ([0, 1, 2], [5, 5, 5], True)
    assert len(polylines.crossings([ORIGIN + np.array([[0, 0], [200, 0]])], [circle(100)]).line) == 1
    assert len(polylines.crossings(cutters, []).line) == len(polylines.crossings(cutters, [np.ones((2, 2))]).line) == 0
