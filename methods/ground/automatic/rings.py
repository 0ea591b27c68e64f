"""Rings: around each candidate, the nearest member of a chosen set in each of eight octants.

Unlike the k nearest neighbours, a ring surrounds its centre whatever the scan pattern and however far the members lie,
and it never holds the centre itself. Arrays are (8, n) float32, and octant k lies opposite octant k + 4.
"""

from __future__ import annotations

import math

import numpy as np

from ....core import progress
from ....core.arrays import Array, Indices, Mask, Points
from ....core.kernel import kernel, vectorised_kernel
from .candidates import Candidates

FARTHEST = 30
"""Cells. A member further away than this is not in the ring."""
COMPASS = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))
"""The row and column step with which each octant begins. The first four lead to later candidates."""

# A distance in tenths of a cell and a candidate's number share one integer, so that the least is the nearest.
_TENTH = 2**32
_STRAIGHT, _DIAGONAL, _NOBODY = 10 * _TENTH, 14 * _TENTH, 10 * FARTHEST * _TENTH


class Ring:
    """The rings of all candidates among `members`, and the plane through each ring.

    An empty octant points back at the centre and has no weight. `dz` and `distance` go from the centre to the ring.
    """

    def __init__(self, candidates: Candidates, members: Mask) -> None:
        progress.check()
        self.members = members
        self.neighbour = np.empty((8, len(members)), np.uint32)
        for octant, neighbour in enumerate(self.neighbour):
            _find_neighbours(candidates, members, octant, neighbour)
        self._xyz = candidates.xyz
        self.dz, self.distance = np.empty(self.neighbour.shape, np.float32), np.empty(self.neighbour.shape, np.float32)
        self.plane = np.empty((7, len(members)), np.float32)
        _fit_planes(self._xyz, self.neighbour, self.dz, self.distance, self.plane)
        self.height, self.slope_x, self.slope_y, self.roughness, self.spacing, self.closest, self.empty = self.plane
        self.slope = np.sqrt(self.slope_x**2 + self.slope_y**2)

    def levelled(self) -> Array:
        """`dz` once the slope of the ring's plane is taken out."""
        heights = np.empty_like(self.dz)
        _level(self._xyz, self.neighbour, self.plane, False, heights)
        return heights

    def overshoot(self) -> Array:
        """The centre's height above each neighbour's slope carried on: small on both sides of a break in the ground."""
        heights = np.empty_like(self.dz)
        _level(self._xyz, self.neighbour, self.plane, True, heights)
        return heights

    def around(self, values: Array) -> Array:
        """(8, n): the neighbours' values."""
        return values.take(self.neighbour, mode="clip")

    def mean(self, values: Array) -> Array:
        """The mean of the values around each candidate."""
        means = np.empty(len(values), np.float32)
        _mean(self.neighbour, np.asarray(values, np.float32), means)
        return means

    def outline(self) -> list[Array]:
        """How the centre stands to the ring's plane, and how far that plane can be trusted."""
        fit = [self.height, self.height / (self.roughness + 0.05), self.roughness, self.slope, self.spacing, self.empty]
        return [*fit, extremes(self._slopes(self.levelled()))]

    def detail(self) -> list[Array]:
        """The outline, with the steps and breaks of slope that tell a wall or a shrub from a bank."""
        overshoot, fit = self.overshoot(), np.empty((2, len(self.members)), np.float32)
        _agree(overshoot, self.distance, fit)
        steps = [extremes(values) for values in (self.dz, self._slopes(self.dz), overshoot)]
        return [*self.outline(), self.closest, fit, *steps]

    def _slopes(self, heights: Array) -> Array:
        run = self.distance + np.float32(0.5)
        return np.divide(heights, run, out=run)


def extremes(values: Array) -> Array:
    """(6, n) from eight directions, whatever their bearing: the least, mean and greatest of the axes' low ends, and
    of their high ends. A roof falls away on every axis, a bridge on both ends of one, and a cliff on one end only.
    """
    summary = np.empty((6, values.shape[1]), np.float32)
    _extremes(values, summary)
    return summary


def _find_neighbours(candidates: Candidates, members: Mask, octant: int, neighbour: Indices) -> None:
    """Both steps of an octant lead to the next row, or both to the next column. The sweep runs against them."""
    steps = np.array([COMPASS[octant], COMPASS[(octant + 1) % 8]])
    axis = 0 if steps[:, 0].all() else 1
    lines, backwards = candidates.lines[axis], bool(steps[0, axis] > 0)
    a, b = steps[:, 1 - axis].tolist()
    _sweep(*lines, candidates.grid.shape[1 - axis], members, backwards, a, b, neighbour)


@kernel
def _sweep(
    order: Indices, starts: Indices, places: Indices, width: int,
    members: Mask, backwards: bool, a: int, b: int, neighbour: Indices,
) -> None:  # fmt: skip
    """A chamfer distance transform, line by line, whose two steps lead to the line before, a and b cells aside."""
    a_cost, b_cost = _DIAGONAL if a else _STRAIGHT, _DIAGONAL if b else _STRAIGHT
    before, nearest = np.full(width + 2, _NOBODY), np.full(width + 2, _NOBODY)
    for turn in range(len(starts) - 1):
        line = len(starts) - 2 - turn if backwards else turn
        by_a, by_b, here = before[1 + a :], before[1 + b :], nearest[1:]
        for place in range(width):
            here[place] = min(by_a[place] + a_cost, by_b[place] + b_cost, _NOBODY)
        for i in range(starts[line], starts[line + 1]):
            centre, place = order[i], places[i]
            neighbour[centre] = by_a[place] & (_TENTH - 1) if by_a[place] < _NOBODY else centre
            here[place] = centre if members[centre] else here[place]
        before, nearest = nearest, before


@vectorised_kernel
def _fit_planes(xyz: Points, neighbour: Indices, rises: Array, distances: Array, plane: Array) -> None:
    """Least squares weighted by inverse square distance. A ring that is nearly a line gets no slope across it."""
    for centre in range(len(xyz)):
        total = x = y = z = xx = xy = yy = xz = yz = zz = spacing = 0.0
        closest, empty = float(FARTHEST), 0
        for octant in range(8):
            other = neighbour[octant, centre]
            dx, dy, dz = xyz[other, 0] - xyz[centre, 0], xyz[other, 1] - xyz[centre, 1], xyz[other, 2] - xyz[centre, 2]
            distance = math.sqrt(dx * dx + dy * dy)
            rises[octant, centre], distances[octant, centre] = dz, distance
            if other == centre:
                empty += 1
                continue
            w = 1 / (dx * dx + dy * dy + 0.5)
            total, x, y, z = total + w, x + w * dx, y + w * dy, z + w * dz
            xx, xy, yy = xx + w * dx * dx, xy + w * dx * dy, yy + w * dy * dy
            xz, yz, zz = xz + w * dx * dz, yz + w * dy * dz, zz + w * dz * dz
            spacing, closest = spacing + distance, min(closest, distance)
        share = 1 / max(total, 1e-9)
        x, y, z = x * share, y * share, z * share
        xx, xy, yy = xx * share - x * x + 0.03, xy * share - x * y, yy * share - y * y + 0.03
        xz, yz, zz = xz * share - x * z, yz * share - y * z, zz * share - z * z
        inverse = 1 / (xx * yy - xy * xy)
        slope_x, slope_y = (xz * yy - yz * xy) * inverse, (yz * xx - xz * xy) * inverse
        plane[0, centre], plane[1, centre], plane[2, centre] = slope_x * x + slope_y * y - z, slope_x, slope_y
        plane[3, centre] = math.sqrt(max(zz - slope_x * xz - slope_y * yz, 0.0))
        plane[4, centre] = spacing / (8 - empty) if empty < 8 else FARTHEST
        plane[5, centre], plane[6, centre] = closest, empty


@vectorised_kernel
def _level(xyz: Points, neighbour: Indices, plane: Array, from_neighbour: bool, heights: Array) -> None:
    """The height of the far end of each link above the slope of its near end."""
    for octant in range(8):
        for centre in range(len(xyz)):
            other = np.int64(neighbour[octant, centre])
            near, far = (other, centre) if from_neighbour else (centre, other)
            dx, dy, dz = xyz[far, 0] - xyz[near, 0], xyz[far, 1] - xyz[near, 1], xyz[far, 2] - xyz[near, 2]
            heights[octant, centre] = dz - plane[1, near] * dx - plane[2, near] * dy


@vectorised_kernel
def _mean(neighbour: Indices, values: Array, means: Array) -> None:
    for centre in range(len(means)):
        total = np.float32(0)
        for octant in range(8):
            total += values[neighbour[octant, centre]]
        means[centre] = total / 8


@vectorised_kernel
def _agree(overshoot: Array, distance: Array, fit: Array) -> None:
    """The least misfit to a neighbour's slope, and the share of the ring that fits to within about 0.2 m."""
    for centre in range(fit.shape[1]):
        least, share = np.float32(np.inf), np.float32(0)
        for octant in range(8):
            misfit = abs(overshoot[octant, centre]) if distance[octant, centre] > 0 else np.float32(FARTHEST)
            least, share = min(least, misfit), share + np.float32(1 / 8) / (np.float32(1) + np.float32(25) * misfit**2)
        fit[0, centre], fit[1, centre] = least, share


@vectorised_kernel
def _extremes(values: Array, summary: Array) -> None:
    for i in range(values.shape[1]):
        a, b, c, d = values[0, i], values[1, i], values[2, i], values[3, i]
        e, f, g, h = values[4, i], values[5, i], values[6, i], values[7, i]
        low, high = (min(a, e), min(b, f), min(c, g), min(d, h)), (max(a, e), max(b, f), max(c, g), max(d, h))
        summary[0, i], summary[1, i], summary[2, i] = min(*low), (low[0] + low[1] + low[2] + low[3]) / 4, max(*low)
        summary[3, i], summary[4, i], summary[5, i] = (
            min(*high),
            (high[0] + high[1] + high[2] + high[3]) / 4,
            max(*high),
        )
