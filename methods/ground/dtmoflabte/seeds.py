"""OWM, the overlapping window method: seed points for the ground. Buján (2018), section 1.2.3.2."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.arrays import Array, Indices, Points
from ....core.grid import Grid
from ....core.kernel import kernel
from ....core.settings import Settings, setting
from ...spatial.cells import cell_numbers, lowest_point

OVERLAP = 0.8


def overlap_setting() -> Any:
    return setting(
        OVERLAP, "Overlap of seed windows", "With 0, seeds are plain local minima.", low=0, high=0.9, advanced=True
    )


@dataclass(frozen=True)
class SeedSettings(Settings):
    seed_window: float = setting(
        20.0,
        "Seed window",
        "w: wider than the buildings, or 3 to 6 once the local maxima have been removed.",
        unit="m",
        low=1,
        high=500,
    )
    max_gap: float = setting(
        30.0, "Largest gap", "W: a cell of this size that has no seed gets its lowest point.", unit="m", low=2, high=500
    )
    overlap: float = overlap_setting()

    @property
    def reach(self) -> float:
        return self.seed_window + self.max_gap


def window_votes(xyz: Points, window: float, overlap: float = OVERLAP) -> Indices:
    """How many windows have each point as their lowest. A window moves by the nearest whole fraction of its side."""
    steps = _steps(overlap)
    lowest = lowest_point(xyz, Grid.around(xyz, window / steps).padded(steps - 1))
    winners = lowest_in_windows(lowest, xyz, steps)
    return np.bincount(winners[winners >= 0], minlength=len(xyz))


def overlap_seeds(xyz: Points, window: float, fill: float, overlap: float = OVERLAP) -> Indices:
    """Points that are the lowest of more than one overlapping window. With no overlap, the lowest of each.

    A `fill`-sized cell left without a seed gets its lowest point, so steep slopes stay covered.

    >>> overlap_seeds(np.array([[0, 0, 1.0], [0.3, 0, 0], [0.6, 0, 1], [9, 0, 3]]), window=4, fill=20).tolist()
    [1, 3]
    """
    seeds = window_votes(xyz, window, overlap) >= min(_steps(overlap), 2)
    grid = Grid.around(xyz, fill)
    lowest = lowest_point(xyz, grid).ravel()
    lowest[cell_numbers(xyz[seeds], grid)] = -1
    seeds[lowest[lowest >= 0]] = True
    return np.flatnonzero(seeds)


def lowest_in_windows(lowest: Indices, xyz: Points, side: int) -> Indices:
    """From the lowest point of each cell (or -1), that of each whole square of `side` cells."""
    z = np.append(xyz[:, 2], np.inf)
    return _slide(_slide(np.ascontiguousarray(lowest), z, side), z, side)


def _steps(overlap: float) -> int:
    return round(1 / (1 - overlap))


@kernel
def _slide(lowest: Indices, z: Array, side: int) -> Indices:
    """The lowest of each run of `side` cells along the rows, transposed."""
    rows, runs = lowest.shape[0], lowest.shape[1] - side + 1
    winners = np.empty((runs, rows), np.int64)
    for row in range(rows):
        best = -1
        for run in range(runs):
            first = run + side - 1
            if best < run:
                best = first = run
            for column in range(first, run + side):
                if z[lowest[row, column]] < z[lowest[row, best]]:
                    best = column
            winners[run, row] = lowest[row, best]
    return winners
