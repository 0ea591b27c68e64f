"""Growing a TIN of ground points by those that lie close to it (Axelsson 2000)."""

from __future__ import annotations

import math

import numpy as np

from ....core import progress
from ....core.arrays import Array, Indices, Mask, Points
from ....core.grid import Grid
from ....core.kernel import kernel
from ...spatial.neighbours import build_tree, nearest
from ...spatial.tin import Tin

FRAME_SPACING = 10.0
"""Metres between the made-up vertices round the cloud, which give the points at its edge a triangle."""
MIRROR_REACH = 3.0
"""Metres. Farther from a vertex, a mirror image would join roofs to whatever ground is as high."""
MIRROR_SLOPE = 1.0
"""An image counts only on a triangle no steeper than this, since any height can be found on a wall."""


def densify(xyz: Points, seeds: Mask, distance: float, angle: float, mirror: bool) -> Mask:
    """The seeds, of which there is at least one, and the points that their TIN comes to take in.

    In each round a triangle takes its closest point, among those within `distance` above or below it whose lines to its
    corners leave it by at most `angle` degrees. With `mirror`, a point that fails is tried again at its image through
    the nearest corner: so the ground reaches the brink of a cliff, and the uphill edge of the cloud.
    No two points share an x and y.
    """
    frame = _frame(xyz)
    points = np.vstack([xyz, frame])
    ground = np.concatenate([seeds, np.ones(len(frame), bool)])
    tin = Tin(points, np.flatnonzero(ground))
    frame_gap = np.full(len(frame), np.inf)
    corners = np.zeros((len(points), 3), np.int32)
    fresh, tried = np.flatnonzero(seeds), np.flatnonzero(~ground)
    while len(tried):
        progress.advance(ground.mean())
        _level_frame(points[len(xyz) :], frame_gap, points[fresh])
        corners[tried] = tin.corners_at(points[tried])
        offsets = _offsets(tin, points[tried], corners[tried], distance, math.sin(math.radians(angle)), mirror)
        passed = np.isfinite(offsets)
        fresh = _closest_of_each_triangle(tried[passed], offsets[passed], corners)
        ground[fresh] = True
        tin.add(fresh)
        # A point's answer can change only if its triangle has a corner next to a new vertex.
        changed, waiting = tin.joined_to(fresh), np.flatnonzero(~ground)
        tried = waiting[changed[corners[waiting, 0]] | changed[corners[waiting, 1]] | changed[corners[waiting, 2]]]
    return ground[: len(xyz)]


def _frame(xyz: Points) -> Points:
    grid = Grid.around(xyz, FRAME_SPACING).padded(1)
    rim = np.ones(grid.shape, bool)
    rim[1:-1, 1:-1] = False
    rows, columns = np.nonzero(rim)
    return np.column_stack([grid.x[columns], grid.y[rows], np.zeros(len(rows))])


def _level_frame(frame: Points, gap: Array, fresh: Points) -> None:
    """Keep each vertex of the frame as high as the nearest ground, which is `gap` away."""
    distances, indices = (column[:, 0] for column in nearest(build_tree(fresh), frame))
    nearer = distances < gap
    gap[nearer], frame[nearer, 2] = distances[nearer], fresh[indices[nearer], 2]


def _offsets(tin: Tin, places: Points, corners: Indices, distance: float, sine: float, mirror: bool) -> Array:
    """How far each place, or else its mirror image, lies from its triangle. It is infinite for those that fail."""
    offsets, pivots = _measure(tin.xyz, places, corners, float(distance), sine, math.inf)
    # An image at the same height suits a terrace. One with its height mirrored too suits a slope that goes on.
    for axes in (2, 3) if mirror else ():
        again = np.flatnonzero(np.isinf(offsets) & (pivots >= 0))
        images = places[again]
        images[:, :axes] = 2 * tin.xyz[pivots[again], :axes] - images[:, :axes]
        offsets[again] = _measure(tin.xyz, images, tin.corners_at(images), float(distance), sine, MIRROR_SLOPE)[0]
    return offsets


def _closest_of_each_triangle(passed: Indices, offsets: Array, corners: Indices) -> Indices:
    triangles = corners[passed].astype(np.int64)
    # Anticlockwise from its first vertex, one edge names a triangle.
    first, rows = triangles.argmin(axis=1), np.arange(len(passed))
    names = triangles[rows, first] * len(corners) + triangles[rows, (first + 1) % 3]
    order = np.argsort(offsets, kind="stable")
    return passed[order[np.unique(names[order], return_index=True)[1]]]


@kernel
def _measure(
    points: Points, places: Points, corners: Indices, distance: float, sine: float, steepest: float
) -> tuple[Array, Indices]:
    """The distance of each place that passes to its triangle's plane, and the corner to mirror it in, or -1."""
    offsets, pivots = np.empty(len(places)), np.empty(len(places), np.int64)
    for i in range(len(places)):
        x, y, z = places[i, 0], places[i, 1], places[i, 2]
        a, b, c = corners[i, 0], corners[i, 1], corners[i, 2]
        ux, uy, uz = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1], points[b, 2] - points[a, 2]
        vx, vy, vz = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1], points[c, 2] - points[a, 2]
        east, north = (uz * vy - uy * vz) / (ux * vy - uy * vx), (ux * vz - uz * vx) / (ux * vy - uy * vx)
        slope = math.sqrt(east * east + north * north)
        vertical = abs(z - points[a, 2] - east * (x - points[a, 0]) - north * (y - points[a, 1]))
        offset = vertical / math.sqrt(1 + slope * slope)
        gap, pivot = math.inf, -1
        for corner in (a, b, c):
            length = math.sqrt(
                (x - points[corner, 0]) ** 2 + (y - points[corner, 1]) ** 2 + (z - points[corner, 2]) ** 2
            )
            if length < gap:
                gap, pivot = length, corner
        # The steepest of the three angles is the one at the nearest corner.
        offsets[i] = offset if vertical <= distance and offset <= sine * gap and slope <= steepest else math.inf
        pivots[i] = pivot if gap <= MIRROR_REACH else -1
    return offsets, pivots
