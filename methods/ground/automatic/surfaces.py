"""Broad surfaces under the candidates: morphological openings, and a weighted local plane."""

from __future__ import annotations

from functools import partial

import numpy as np

from ....core import progress
from ....core.arrays import Array, Image, Indices, Mask
from ....core.grid import Grid
from ....core.libraries import lazy
from ...spatial.cells import cell_count, cell_minimum, cell_numbers, sample
from .candidates import Candidates

ndimage = lazy("scipy.ndimage")


def above_openings(candidates: Candidates, heights: Array, cell: float, windows: tuple[int, ...]) -> list[Array]:
    """Each candidate's height above the openings of the lowest surface by squares of `windows` cells."""
    progress.check()
    grid = candidates.coarse_grid(cell)
    lowest = np.nan_to_num(cell_minimum(candidates.xyz, grid, heights), nan=np.inf)
    cells = cell_numbers(candidates.xyz, grid)
    above = []
    for window in windows:
        eroded = ndimage.minimum_filter(lowest, window, mode="nearest")
        above.append(heights - ndimage.maximum_filter(eroded, window, mode="nearest").take(cells))
    return above


def above_trend(candidates: Candidates, weights: Array, cell: float) -> list[Array]:
    """Each candidate's height above a moving plane, then the plane's roughness, slope and weight a square metre.

    The plane is fitted by least squares at the centre of each cell, with `weights` times a Gaussian one cell wide.
    """
    progress.check()
    grid = candidates.coarse_grid(cell)
    cells = cell_numbers(candidates.xyz, grid)
    west, south = grid.bounds[:2]
    x, y, z = candidates.xyz[:, 0] - west, candidates.xyz[:, 1] - south, candidates.z
    total = partial(_blurred, cells, grid)
    weights = weights.astype(np.float64) + 1e-5
    wx, wy, wz = weights * x, weights * y, weights * z
    support = total(weights) + 1e-30
    mx, my, mz = total(wx) / support, total(wy) / support, total(wz) / support
    stiffness = 0.01 * cell**2
    xx, yy = total(wx * x) / support - mx * mx + stiffness, total(wy * y) / support - my * my + stiffness
    xy, zz = total(wx * y) / support - mx * my, total(wz * z) / support - mz * mz
    xz, yz = total(wx * z) / support - mx * mz, total(wy * z) / support - my * mz
    slope_x, slope_y = np.array([xz * yy - yz * xy, yz * xx - xz * xy]) / (xx * yy - xy * xy)
    surface = mz + slope_x * (grid.x - west - mx) + slope_y * (grid.y[:, None] - south - my)
    roughness = np.sqrt(np.maximum(zz - slope_x * xz - slope_y * yz, 0))
    images = roughness, np.hypot(slope_x, slope_y), np.sqrt(support) / cell
    above = z - sample(surface, grid, candidates.xyz)
    return [above.astype(np.float32), *(image.astype(np.float32).take(cells) for image in images)]


def local_means(candidates: Candidates, cell: float, weights: Array, *features: Array) -> list[Array]:
    """The weighted mean of each feature around each candidate, under a Gaussian one cell wide."""
    grid = candidates.coarse_grid(cell)
    cells = cell_numbers(candidates.xyz, grid)
    support = _blurred(cells, grid, weights) + 1e-3
    return [(_blurred(cells, grid, weights * values) / support).astype(np.float32).take(cells) for values in features]


def anywhere_near(candidates: Candidates, flags: Mask) -> Mask:
    """Whether any flagged candidate lies within about 30 m."""
    grid = candidates.coarse_grid(8.0)
    flagged = ndimage.maximum_filter(cell_count(candidates.xyz[flags], grid) > 0, 7)
    return flagged.take(cell_numbers(candidates.xyz, grid))


def _blurred(cells: Indices, grid: Grid, values: Array) -> Image:
    image = np.bincount(cells, values, grid.rows * grid.columns).reshape(grid.shape)
    return ndimage.gaussian_filter(image, 1.0, mode="constant", truncate=3.0)
