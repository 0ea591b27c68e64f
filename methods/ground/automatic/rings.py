"""Rings: around each candidate, the nearest member of a chosen set in each of eight octants.

Unlike the k nearest neighbours, a ring surrounds its centre whatever the scan pattern and however far the members lie,
and it never holds the centre itself. Arrays are (8, n) float32, and octant k lies opposite octant k + 4.
"""

from __future__ import annotations

import math

import numpy as np

from ....core import progress
from ....core.arrays import Array, Indices, Mask, Points
from ....core.kernel import kernel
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

    An empty octant points back at the centre and has no weight. `dx`, `dy` and `dz` go from the centre to the ring.
    """

    def __init__(self, candidates: Candidates, members: Mask) -> None:
        progress.check()
        self.members = members
        self.neighbour = np.empty((8, len(members)), np.int32)
        nearest = np.full((candidates.grid.rows + 2, candidates.grid.columns + 2), _NOBODY)
        own = nearest.copy()
        own[candidates.row[members] + 1, candidates.column[members] + 1] = np.flatnonzero(members)
        for octant, neighbour in enumerate(self.neighbour):
            steps = (*COMPASS[octant], *COMPASS[(octant + 1) % 8])
            _search_octant(own, nearest, *steps, candidates.row, candidates.column, neighbour)
        self.dx, self.dy, self.dz, self.distance = offsets = np.empty((4, *self.neighbour.shape), np.float32)
        self.plane = np.empty((7, len(members)), np.float32)
        _fit_planes(candidates.xyz, self.neighbour, offsets, self.plane)
        self.height, self.slope_x, self.slope_y, self.roughness, self.spacing, self.closest, self.empty = self.plane
        self.slope = np.sqrt(self.slope_x**2 + self.slope_y**2)

    def levelled(self) -> Array:
        """`dz` once the slope of the ring's plane is taken out."""
        return self.dz - self.slope_x * self.dx - self.slope_y * self.dy

    def overshoot(self) -> Array:
        """The centre's height above each neighbour's slope carried on: small on both sides of a break in the ground."""
        return self.around(self.slope_x) * self.dx + self.around(self.slope_y) * self.dy - self.dz

    def around(self, values: Array) -> Array:
        """(8, n): the neighbours' values."""
        return values.take(self.neighbour, mode="clip")

    def outline(self) -> list[Array]:
        """How the centre stands to the ring's plane, and how far that plane can be trusted."""
        fit = [self.height, self.height / (self.roughness + 0.05), self.roughness, self.slope, self.spacing, self.empty]
        return fit + extremes(self.levelled() / (self.distance + 0.5))

    def detail(self) -> list[Array]:
        """The outline, with the steps and breaks of slope that tell a wall or a shrub from a bank."""
        overshoot = self.overshoot()
        misfit = np.where(self.distance > 0, np.abs(overshoot), np.float32(FARTHEST))
        fit = [self.closest, misfit.min(axis=0), (1 / (1 + 25 * misfit**2)).mean(axis=0)]
        steps = extremes(self.dz) + extremes(self.dz / (self.distance + 0.5)) + extremes(overshoot)
        return self.outline() + fit + steps


def extremes(values: Array) -> list[Array]:
    """Sum up eight directions whatever their bearing: the least, mean and greatest of each axis's low and high end.

    A roof falls away on every axis, a bridge on both ends of one, and the top of a cliff on one end only.
    """
    ends = np.minimum(values[:4], values[4:]), np.maximum(values[:4], values[4:])
    return [summary for end in ends for summary in (end.min(axis=0), end.sum(axis=0) / 4, end.max(axis=0))]


@kernel
def _search_octant(
    own: Array, nearest: Array, a_row: int, a_column: int, b_row: int, b_column: int,
    rows: Indices, columns: Indices, neighbour: Indices,
) -> None:  # fmt: skip
    """A chamfer distance transform that takes only the steps a and b, which span the octant."""
    a_cost, b_cost = (_DIAGONAL, _STRAIGHT) if a_row * a_column else (_STRAIGHT, _DIAGONAL)
    height, width = own.shape
    for i in range(1, height - 1):
        row = height - 1 - i if a_row + b_row > 0 else i
        for j in range(1, width - 1):
            column = width - 1 - j if a_column + b_column > 0 else j
            by_a = nearest[row + a_row, column + a_column] + a_cost
            nearest[row, column] = min(own[row, column], by_a, nearest[row + b_row, column + b_column] + b_cost)
    for centre in range(len(rows)):
        found = nearest[rows[centre] + 1 + a_row, columns[centre] + 1 + a_column]
        neighbour[centre] = found & (_TENTH - 1) if found < _NOBODY else centre


@kernel
def _fit_planes(xyz: Points, neighbour: Indices, offsets: Array, plane: Array) -> None:
    """Least squares weighted by inverse square distance. A ring that is nearly a line gets no slope across it."""
    for centre in range(len(xyz)):
        total = x = y = z = xx = xy = yy = xz = yz = zz = spacing = 0.0
        closest, empty = float(FARTHEST), 0
        for octant in range(8):
            other = neighbour[octant, centre]
            dx, dy, dz = xyz[other, 0] - xyz[centre, 0], xyz[other, 1] - xyz[centre, 1], xyz[other, 2] - xyz[centre, 2]
            distance = math.sqrt(dx * dx + dy * dy)
            offsets[0, octant, centre], offsets[1, octant, centre] = dx, dy
            offsets[2, octant, centre], offsets[3, octant, centre] = dz, distance
            if other == centre:
                empty += 1
                continue
            w = 1 / (distance * distance + 0.5)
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
