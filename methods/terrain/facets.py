"""A TIN of the ground that goes on past its hull, so that a raster's edge and corner cells keep the slope."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Mask, Points
from ..spatial.neighbours import build_tree, nearest
from ..spatial.tin import Tin

OVERHANG = 4
"""In spacings: the slope carries on this far from the points, and gives way to the nearest height by twice as far."""
PLANE_POINTS = 20
RIDGE = 1e-4
"""A share of the points' spread, which keeps a plane level across points that lie in a line."""


def tin_surface(points: Points, xy: Array, spacing: float, wanted: Mask | None = None) -> tuple[Array, Array]:
    """The height at each place, from at least one point, and how many spacings from the points it is if past the hull.

    Places that are far past the hull and not `wanted` are spared the slow search, and get any point's height.

    >>> points = np.array([[x, y, x] for x in range(5) for y in range(5)], float)
    >>> heights, beyond = tin_surface(points, np.array([[1.5, 2], [5, 2], [50, 2]]), 1.0)
    >>> heights.round(2).tolist(), beyond.tolist()
    ([1.5, 5.0, 4.0], [0.0, 1.0, 46.0])
    """
    heights, beyond = Tin(points).interpolate(xy), np.zeros(len(xy))
    outside = np.flatnonzero(np.isnan(heights))
    if len(outside):
        tree = build_tree(points)
        distances, closest = nearest(tree, xy[outside], radius=2 * OVERHANG * spacing)
        far = (closest[:, 0] < 0) & (wanted is None or wanted[outside])
        distances[far], closest[far] = nearest(tree, xy[outside[far]])
        heights[outside], beyond[outside] = points[closest[:, 0], 2], distances[:, 0] / spacing
        near = outside[beyond[outside] < 2 * OVERHANG]
        neighbours = points[nearest(tree, xy[near], min(PLANE_POINTS, len(points)))[1]]
        on_planes = _on_planes(neighbours, xy[near])
        heights[near] += np.minimum(2 - beyond[near] / OVERHANG, 1) * (on_planes - heights[near])
    return heights, beyond


def _on_planes(neighbours: Array, xy: Array) -> Array:
    """The height at each place of the least-squares plane through its (k, 3) neighbours."""
    centre = neighbours.mean(axis=1)
    spread = neighbours - centre[:, None]
    moments = spread[..., :2].transpose(0, 2, 1) @ spread
    ridge = RIDGE * np.trace(moments, axis1=1, axis2=2)[:, None, None] + 1e-12
    slope = np.linalg.solve(moments[..., :2] + ridge * np.eye(2), moments[..., 2:])[..., 0]
    return centre[:, 2] + (slope * (xy - centre[:, :2])).sum(axis=1)
