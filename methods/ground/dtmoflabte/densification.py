"""Growing the ground from its seeds. Buján (2018), section 1.2.3.3, block 3."""

from __future__ import annotations

import math

import numpy as np

from ....core.arrays import Array, Indices, Mask, Points
from ....core.grid import Grid
from ....core.kernel import kernel
from ....core.progress import track
from ...spatial.cells import cell_numbers, lowest_point
from ...spatial.neighbours import build_tree, nearest
from .spline import EAST, HEIGHT, NORTH, RADIUS, spline


def densify(xyz: Points, seeds: Indices, tolerance: float, cell_size: float, iterations: int) -> Mask:
    """Add the points at most `tolerance` above a spline through the ground so far, until none is added.

    The spline's knots are the lowest ground point of each cell, so it cannot creep up through dense low vegetation.
    Each round fits it only in the cells that have a point waiting and whose knots have changed.
    """
    xyz, grid = np.ascontiguousarray(xyz), Grid.around(xyz, cell_size)
    cell, ground = cell_numbers(xyz, grid), np.zeros(len(xyz), bool)
    surface = np.empty((grid.rows * grid.columns, 4))
    waiting, lowest = np.bincount(cell, minlength=len(surface)).astype(np.int64), np.full(len(surface), -1, np.int64)
    knots = lowest_point(xyz[seeds], grid).ravel()
    knots = fresh = seeds[knots[knots >= 0]]
    for iteration in track(range(iterations)):
        if not (len(knots) and len(fresh)):
            break
        cells = np.flatnonzero(waiting)
        centres = np.column_stack([grid.x[cells % grid.columns], grid.y[cells // grid.columns]])
        if iteration:
            changed = nearest(build_tree(xyz[fresh]), centres)[0][:, 0] <= surface[cells, RADIUS]
            cells, centres = cells[changed], centres[changed]
        surface[cells] = spline(xyz[knots], centres)
        _accept(xyz, cell, float(cell_size), surface, float(tolerance), ground, waiting, lowest)
        before, knots = knots, lowest[lowest >= 0]
        fresh = np.setxor1d(before, knots, assume_unique=True)
    return ground


@kernel
def _accept(
    xyz: Points,
    cell: Indices,
    size: float,
    surface: Array,
    tolerance: float,
    ground: Mask,
    waiting: Indices,
    lowest: Indices,
) -> None:
    """Mark as ground the points near their cell's plane, and update each cell's count of the rest and its knot."""
    for point in range(len(xyz)):
        if not ground[point]:
            own, x, y, z = cell[point], xyz[point, 0], xyz[point, 1], xyz[point, 2]
            east, north = x - (math.floor(x / size) + 0.5) * size, y - (math.floor(y / size) + 0.5) * size
            if z - (surface[own, HEIGHT] + surface[own, EAST] * east + surface[own, NORTH] * north) <= tolerance:
                ground[point] = True
                waiting[own] -= 1
                if lowest[own] < 0 or z < xyz[lowest[own], 2]:
                    lowest[own] = point
