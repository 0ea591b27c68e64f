"""Elevation threshold with an expanding window (Zhang and Whitman 2005). Parra Artero, section 2.2.2.1."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Mask
from ....core.grid import Grid
from ....core.progress import track
from ....core.settings import setting
from ...spatial.cells import cell_minimum, cell_numbers
from .lowest import HOLE_REACH, Lowest, WindowFilter, doublings, window_setting


@dataclass(frozen=True)
class Etew(WindowFilter):
    """Cells double in size, and a point goes once it is more than `slope` × the cell's size above the cell's lowest."""

    slope: float = setting(
        0.15,
        "Slope",
        "The height allowed in a window, for each metre of its side.",
        unit="m/m",
        low=0.01,
        high=10,
        sweep=(0.08, 0.15, 0.3, 0.5, 0.8),
    )
    max_window: float = window_setting(64.0, "Largest window", sweep=(16, 32, 64))

    @property
    def reach(self) -> float:
        return self.max_window + HOLE_REACH

    def choose(self, lowest: Lowest) -> Mask:
        xyz, kept = lowest.xyz, np.ones(len(lowest.xyz), bool)
        for size in track(doublings(2 * self.cell, self.max_window)):
            grid = Grid.around(xyz, size)
            kept &= xyz[:, 2] - cell_minimum(xyz, grid).ravel()[cell_numbers(xyz, grid)] <= self.slope * size
        return kept
