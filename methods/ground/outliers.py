"""Low outliers: echoes that arrive late, after a second reflection, and so lie beneath the ground.

Buján (2018), section 1.2.1, removes them with a height threshold and a radial test whose values are not given. Here
both are local. The floor of a cell is its lowest point, and a *pit* is a small group of floors that cannot be left
without climbing a step of `depth`. Slopes, ramps and ditches are no pits, but a lone ground point under a canopy is.
So a pit is an outlier only if it lies under a smooth surface, which no pulse passes, or far below all else around it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Image, Indices, Mask, Points
from ...core.grid import Grid
from ...core.kernel import kernel
from ...core.progress import check
from ...core.settings import Settings, setting
from ..spatial.cells import cell_minimum, cell_numbers

CELL = 2.0
ROUNDS = 3
"""Outliers hide others, which a further round finds."""
STRIDE = 4
"""How many cells a step may span where those between are empty."""
NEAR, FAR = 3, 12
"""The radii, in cells, within which a smooth surface and other low floors are looked for."""
FEWEST_PAIRS, FEWEST_FLOORS = 6, 30
"""The evidence needed within those radii."""
SMOOTHNESS = 12.0
"""A surface is smooth if its scatter is this many times smaller than its height above the pit."""
HOLE_POINTS = 8
"""More points than this under a smooth surface may be a yard among roofs."""
COMPANY = 0.02
"""A pit is far below all else if no more than this share of the floors around it come near its level."""
CANOPY_STEP, CANOPY_SHARE = 1.5, 0.4
"""Where this share of the floors differ from the one before by this many metres, they are the underside of a canopy."""
CANOPY_DEPTH = 4.0
"""Under a canopy, an outlier must be this many times deeper."""


@dataclass(frozen=True)
class OutlierSettings(Settings):
    depth: float = setting(
        2.0, "Depth", "How far an outlier lies below its neighbours, at least.", unit="m", low=0.1, high=1000
    )
    cluster: int = setting(
        60, "Largest cluster", "A pit with more points than this is real ground.", low=1, high=10_000, advanced=True
    )

    @property
    def reach(self) -> float:
        return (FAR + STRIDE) * CELL


def low_outliers(xyz: Points, settings: OutlierSettings | None = None) -> Mask:
    """Which points lie far beneath the ground, alone or in small clusters.

    >>> xyz = np.random.default_rng(0).uniform(0, (40, 40, 0.1), (2000, 3))
    >>> xyz[7, 2] = -5
    >>> np.flatnonzero(low_outliers(xyz)).tolist()
    [7]
    """
    settings = settings or OutlierSettings()
    if not len(xyz):
        return np.zeros(0, bool)
    grid = Grid.around(xyz, CELL).padded(FAR)
    cells, z = cell_numbers(xyz, grid), xyz[:, 2].copy()
    for _ in range(ROUNDS):
        check()
        floors = cell_minimum(xyz, grid, z).ravel()
        on_floor = z < floors[cells] + settings.depth / 2
        counts = np.bincount(cells[on_floor], minlength=len(floors)).astype(np.int64)
        low = _low_cells(floors, counts, grid.columns, float(settings.depth), int(settings.cluster))
        if not low.any():
            break
        z[on_floor & low[cells]] = np.nan
    return np.isnan(z)


@kernel
def _low_cells(floors: Image, counts: Indices, columns: int, depth: float, cluster: int) -> Mask:
    """The cells whose floor is an outlier. Images are flat, with a border of `FAR` empty cells."""
    low, free = np.zeros(len(floors), np.bool_), np.zeros(len(floors), np.bool_)
    pit, owner = np.empty(cluster + 9, np.int64), np.full(len(floors), -1, np.int64)
    means = np.empty((2 * NEAR + 1) ** 2)
    for cell in range(len(floors)):
        if counts[cell]:
            points = _explore(floors, counts, columns, depth, cluster, cell, free, owner, pit)
            if points > cluster:
                free[cell] = True
            elif points <= HOLE_POINTS and _under_surface(floors, columns, depth, cell, owner, means):
                low[cell] = True
            else:
                low[cell] = _far_below(floors, columns, depth, cell, owner)
    return low


@kernel
def _explore(
    floors: Image,
    counts: Indices,
    columns: int,
    depth: float,
    cluster: int,
    start: int,
    free: Mask,
    owner: Indices,
    pit: Indices,
) -> int:
    """Count the points that can be reached from `start`, up to just over `cluster`, and set their cells' `owner`."""
    pit[0], owner[start] = start, start
    seen, size, points = 0, 1, counts[start]
    while seen < size and points <= cluster:
        cell = pit[seen]
        seen += 1
        for direction in range(9):
            step = (direction // 3 - 1) * columns + direction % 3 - 1
            other = cell + step
            for _ in range(STRIDE - 1):
                if not counts[other]:
                    other += step
            if floors[other] < floors[cell] + depth and owner[other] != start:
                if free[other]:
                    return cluster + 1
                pit[size], owner[other] = other, start
                size, points = size + 1, points + counts[other]
    return points


@kernel
def _under_surface(floors: Image, columns: int, depth: float, cell: int, owner: Indices, means: Array) -> bool:
    """On a smooth surface, however steep, the means of opposite floors agree. The higher means may be objects."""
    pairs = 0
    for row in range(NEAR + 1):
        for column in range(-NEAR if row else 1, NEAR + 1):
            one, other = cell + row * columns + column, cell - row * columns - column
            mean = (floors[one] + floors[other]) / 2
            if not math.isnan(mean) and owner[one] != cell and owner[other] != cell:
                slot, pairs = pairs, pairs + 1
                while slot and means[slot - 1] > mean:
                    means[slot] = means[slot - 1]
                    slot -= 1
                means[slot] = mean
    if pairs < FEWEST_PAIRS:
        return False
    level, scatter = means[pairs // 8], means[pairs // 2] - means[pairs // 8]
    return level - floors[cell] > max(depth, SMOOTHNESS * scatter)


@kernel
def _far_below(floors: Image, columns: int, depth: float, cell: int, owner: Indices) -> bool:
    """Whether hardly any floor around comes near the pit's level."""
    others = company = distant_company = steps = 0
    for row in range(-FAR, FAR + 1):
        previous = math.nan
        for other in range(cell + row * columns - FAR, cell + row * columns + FAR + 1):
            if not math.isnan(floors[other]) and owner[other] != cell:
                others += 1
                company += floors[other] < floors[cell] + depth
                distant_company += floors[other] < floors[cell] + CANOPY_DEPTH * depth
                steps += abs(floors[other] - previous) > CANOPY_STEP
                previous = floors[other]
    if steps > CANOPY_SHARE * others:
        company = distant_company
    return others >= FEWEST_FLOORS and company <= COMPANY * others
