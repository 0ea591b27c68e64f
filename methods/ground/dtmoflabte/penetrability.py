"""The first rough terrain, and what is read from it: slope limits and PNT, the penetrability.

Buján (2018), sections 1.2.3.2 and 1.2.3.3, block 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ....core.arrays import Array, Image, Mask, Points
from ....core.cloud import GROUND, Cloud
from ....core.grid import Grid
from ....core.settings import Settings, setting
from ...spatial.cells import cell_count, sample
from ...spatial.neighbours import build_tree, nearest
from ...terrain.surface import height_above_ground
from ..outliers import low_outliers
from .seeds import overlap_seeds
from .spline import spline

POINTS_PER_CELL = 10
"""np: how many points a cell needs, on average, for its penetrability to mean something."""
NODES_PER_GAP = 8
"""The rough terrain's seeds are about one gap apart, so this many nodes to a gap describe it."""
SEEDS_COMPARED = 32
GENTLE, STEEP = (65, 0.1, 0.35), (90, 0.2, 0.75)
"""For Sl_min and Sl_max: the percentile of the slopes, and the range that it is held to."""


class Reference(Enum):
    ROUGH = "A rough terrain through the lowest points"
    CLASSIFIED = "The ground points (class 2)"


@dataclass(frozen=True)
class PenetrabilitySettings(Settings):
    resolution: float | None = setting(
        None, "Cell size", "By default a cell holds ten points on average.", unit="m", low=0.01, high=10_000
    )
    terrain: Reference = setting(Reference.ROUGH, "Terrain", "Ground points, if classified, give the truer map.")
    tolerance: float = setting(
        0.5, "Height tolerance", "δ: a point less high than this has reached the ground.", unit="m", low=0.01, high=10
    )
    max_gap: float = setting(
        30.0, "Largest gap in the ground", "The rough terrain's window.", unit="m", low=2, high=500, advanced=True
    )

    @property
    def reach(self) -> float:
        return 3 * self.max_gap


def penetrability_map(cloud: Cloud, grid: Grid, settings: PenetrabilitySettings) -> Image:
    """PNT on its own. Noise and withheld points do not count, nor do low outliers if the terrain is the rough one."""
    cloud = cloud[cloud.usable]
    if settings.terrain is Reference.ROUGH and len(cloud):
        xyz = cloud.xyz[~low_outliers(cloud.xyz)]
        return penetrability(xyz, near_ground(xyz, settings.max_gap, settings.tolerance), grid)
    ground = cloud.classification == GROUND
    if ground.any():
        ground = ground | (height_above_ground(cloud) < settings.tolerance)
    return penetrability(cloud.xyz, ground, grid)


def near_ground(xyz: Points, max_gap: float, tolerance: float) -> Mask:
    """The points less than `tolerance` above the rough terrain, a spline through the seeds of the widest window."""
    grid = _nodes(xyz, max_gap).padded(1)
    terrain = spline(_rough_seeds(xyz, max_gap), grid.centres())[:, 0].reshape(grid.shape)
    return xyz[:, 2] - sample(terrain, grid, xyz) < tolerance


def penetrability(xyz: Points, ground: Mask, grid: Grid) -> Image:
    """The share of each cell's points that are `ground`, from 0 to 1, and NaN where it has none.

    >>> xyz = np.array([[0.5, 0.5, 0], [0.5, 0.5, 9], [2.5, 0.5, 0]])
    >>> penetrability(xyz, xyz[:, 2] < 1, Grid.around(xyz, 1.0)).tolist()
    [[0.5, nan, 1.0]]
    """
    with np.errstate(invalid="ignore"):
        return cell_count(xyz[ground], grid) / cell_count(xyz, grid)


def optimal_cell(density: float) -> float:
    """C_O = √(np / D), to two figures, so that neighbouring tiles of a survey mostly agree on it."""
    return float(f"{math.sqrt(POINTS_PER_CELL / density):.2g}")


def slope_limits(patches: Sequence[Points], max_gap: float) -> tuple[float, float]:
    """Sl_min and Sl_max, as rise over run, from the slopes of the rough terrain where there are points."""
    slopes = np.concatenate([_rough_slopes(xyz, max_gap) for xyz in patches])
    gentle, steep = (round(float(np.clip(np.percentile(slopes, q), low, high)), 2) for q, low, high in (GENTLE, STEEP))
    return gentle, steep


def _nodes(xyz: Points, max_gap: float) -> Grid:
    return Grid.around(xyz, max(max_gap / NODES_PER_GAP, 1.0))


def _rough_seeds(xyz: Points, max_gap: float) -> Points:
    """The seeds of the widest window, without those more than two deviations above the mean of the seeds around."""
    seeds = xyz[overlap_seeds(xyz, max_gap, max_gap)]
    around = seeds[nearest(build_tree(seeds), seeds, min(SEEDS_COMPARED, len(seeds)))[1], 2] - seeds[:, 2:]
    return seeds[around.mean(axis=1) + 2 * around.std(axis=1) >= 0]


def _rough_slopes(xyz: Points, max_gap: float) -> Array:
    grid = _nodes(xyz, max_gap)
    surface = spline(_rough_seeds(xyz, max_gap), grid.centres()[cell_count(xyz, grid).ravel() > 0])
    return np.hypot(surface[:, 1], surface[:, 2])
