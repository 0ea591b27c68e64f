"""Growing the ground from its seeds. Buján (2018), section 1.2.3.3, block 3."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Indices, Mask, Points
from ....core.grid import Grid
from ....core.progress import track
from ...spatial.cells import cell_numbers, lowest_point
from ...spatial.neighbours import build_tree, nearest
from .spline import spline


def densify(xyz: Points, seeds: Indices, tolerance: float, cell_size: float, iterations: int) -> Mask:
    """Add the points at most `tolerance` above a spline through the ground so far, until none is added.

    The spline's knots are the lowest ground point of each cell, so it cannot creep up through dense low vegetation.
    Each round fits it only in the cells that have a point waiting and whose knots have changed.
    """
    grid = Grid.around(xyz, cell_size)
    cell = cell_numbers(xyz, grid)
    ground, waiting = np.zeros(len(xyz), bool), np.arange(len(xyz))
    knots = fresh = _lowest_of_cells(xyz, seeds, grid)
    surface = np.empty((grid.rows * grid.columns, 4))
    for iteration in track(range(iterations)):
        if not (len(waiting) and len(knots) and len(fresh)):
            break
        cells = np.flatnonzero(np.bincount(cell[waiting]))
        centres = np.column_stack([grid.x[cells % grid.columns], grid.y[cells // grid.columns]])
        if iteration:
            changed = nearest(build_tree(xyz[fresh]), centres)[0][:, 0] <= surface[cells, 3]
            cells, centres = cells[changed], centres[changed]
        surface[cells] = spline(xyz[knots], centres)

        x, y, z = xyz[waiting].T
        height, east, north, _ = surface[cell[waiting]].T
        across, up = (axis - (np.floor(axis / cell_size) + 0.5) * cell_size for axis in (x, y))
        accepted = z - (height + east * across + north * up) <= tolerance
        ground[waiting[accepted]] = True
        before, knots = knots, _lowest_of_cells(xyz, np.concatenate([knots[ground[knots]], waiting[accepted]]), grid)
        fresh, waiting = np.setxor1d(before, knots, assume_unique=True), waiting[~accepted]
    return ground


def _lowest_of_cells(xyz: Points, chosen: Indices, grid: Grid) -> Indices:
    lowest = lowest_point(xyz[chosen], grid)
    return chosen[lowest[lowest >= 0]]
