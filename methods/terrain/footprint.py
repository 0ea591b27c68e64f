"""Which cells of a raster a survey speaks for."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.arrays import Array, Mask
from ...core.grid import Grid
from ...core.settings import setting
from ..spatial.cells import cell_numbers

CHANCE_GAP = 8
"""In point spacings: narrower gaps arise by chance, and are always filled."""
CELLS_ACROSS_GAP = 512
"""Very fine rasters take their footprint from coarser cells, so that its margin costs little."""


def max_gap_setting() -> Any:
    """The `max_gap` field of every product that has a footprint."""
    return setting(
        30.0,
        "Widest gap to fill",
        "A stretch with no returns that is wider than this, such as a lake or the outside of the survey, is left as "
        "no-data. It is also the margin that a large file's chunks share: raise it if seams show under very large "
        "buildings.",
        unit="m",
        low=0,
        high=1000,
        advanced=True,
    )


def gap_to_fill(max_gap: float, spacing: float | None) -> float:
    """`max_gap`, widened where the points are so sparse that it would leave holes between them."""
    return max(max_gap, CHANCE_GAP * (spacing or 0))


def footprint(points: Array, counted: Mask, grid: Grid, gap: float) -> Mask:
    """The cells that no empty square wider than `gap` can reach: the closing of those with `counted` points."""
    cell = grid.cell * max(1, math.ceil(gap / grid.cell / CELLS_ACROSS_GAP))
    half = math.ceil(gap / cell / 2)
    inner = Grid.covering(grid.bounds, cell)
    wider = inner.padded(2 * half)
    occupied = np.zeros(wider.rows * wider.columns + 1, bool)  # The last takes the points that lie outside.
    occupied[cell_numbers(points, wider)[counted]] = True
    empty_squares = ~_any_in_squares(occupied[:-1].reshape(wider.shape), 2 * half + 1)
    rows, columns = inner.locate_axes(grid)
    return ~_any_in_squares(empty_squares, 2 * half + 1)[rows][:, columns]


def _any_in_squares(mask: Mask, side: int) -> Mask:
    """One value for each whole square of cells. Doubling the span is many times quicker than scipy's filters."""
    span = 1
    while span < side:
        step = min(span, side - span)
        mask = mask[step:] | mask[:-step]
        mask, span = mask[:, step:] | mask[:, :-step], span + step
    return mask
