"""The candidates: the lowest point of each square metre. Judging only these bounds the work on a dense cloud."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Array, Mask
from ....core.cloud import Cloud
from ....core.grid import Grid
from ...spatial.cells import cell_numbers, lowest_point

CELL = 1.0
"""Metres. The networks are trained for this size."""
TIE_BREAK = 1e-6
"""A tilt that chooses between points of one height by their place, and not by their order in the file."""


class Candidates:
    """The lowest point of each cell of a cloud that is not empty, row by row from the north."""

    def __init__(self, cloud: Cloud) -> None:
        self.cloud = cloud
        self.grid = Grid.around(cloud.xyz, CELL)
        x, y, z = cloud.xyz.T
        lowest = lowest_point(cloud.xyz, self.grid, z + TIE_BREAK * (x + y / np.pi)).ravel()
        occupied = np.flatnonzero(lowest >= 0)
        self.index = lowest[occupied]
        """Which point of the cloud each candidate is."""
        self.xyz = np.ascontiguousarray(cloud.xyz[self.index], np.float64)
        self.z = self.xyz[:, 2].copy()
        self.row, self.column = np.divmod(occupied, self.grid.columns)
        lowest[occupied] = np.arange(len(occupied))
        self.of_point = lowest[cell_numbers(cloud.xyz, self.grid)]
        """The candidate in each point's cell."""

    def __len__(self) -> int:
        return len(self.index)

    def coarse_grid(self, cell: float) -> Grid:
        """A grid of larger cells over all candidates."""
        return Grid.covering(self.grid.bounds, cell)

    def least(self, values: Array, cell: float) -> Mask:
        """The candidates whose value is the least in their cell of a coarser grid."""
        least = lowest_point(self.xyz, self.coarse_grid(cell), values)
        chosen = np.zeros(len(self), bool)
        chosen[least[least >= 0]] = True
        return chosen
