"""The least-squares equations of a thin plate on a grid, and their solution."""

from __future__ import annotations

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image, Indices, Mask, Points
from ...core.grid import Grid
from ...core.kernel import kernel, vectorised_kernel
from ..spatial.cells import cell_numbers


class PlateEquations:
    """The normal equations of the correction to `prior`, a flattened image: a symmetric banded matrix and its load."""

    def __init__(self, prior: Array, grid: Grid) -> None:
        self.prior, self.grid, down = prior, grid, grid.columns
        self.offsets = np.array([0, 1, 2, down - 1, down, down + 1, 2 * down], np.int64)
        self.bands = np.zeros((len(self.offsets), len(prior)), np.float32)
        """`bands[b, cell]` joins a cell to the one `offsets[b]` after it."""
        self.load = np.zeros(len(prior), np.float32)
        self.inner = np.pad(np.ones((grid.rows - 4, down - 4), bool), 2).ravel()
        """The cells at which a term may start without reaching over the grid's edge."""

    def add_points(self, points: Points, weight: float) -> None:
        """Add weight × Σ (z − the point's height)², with z bilinear between the four cells around each point."""
        cell, down = self.grid.cell, self.grid.columns
        shifted = points[:, :2] + np.array([-cell, cell]) / 2
        north_west = cell_numbers(shifted, self.grid)
        used = np.flatnonzero((north_west >= 0) & self.inner[north_west])
        east, north = (place - np.floor(place) for place in shifted.take(used, axis=0).T / cell)
        factors = np.column_stack([(1 - east) * north, east * north, (1 - east) * (1 - north), east * (1 - north)])
        steps, heights = np.array([0, 1, down, down + 1], np.int64), points[:, 2].take(used)
        _add_points(north_west[used], factors, heights, float(weight), *self._term(steps))

    def add_curvature(self, where: Mask, weight: float) -> None:
        """Add weight × Σ (z_xx² + z_yy² + 2 z_xy²) over the chosen cells, in differences between neighbours."""
        down, weights = self.grid.columns, np.float32(weight) * (self.inner & where)
        for steps, factors in (
            ((0, 1, 2), (1, -2, 1)),
            ((0, down, 2 * down), (1, -2, 1)),
            ((0, 1, down, down + 1), np.sqrt(2) * np.array([1, -1, -1, 1])),
        ):
            _add_differences(weights, np.array(factors, np.float64), *self._term(np.array(steps, np.int64)))

    def add_pull(self, weight: float) -> None:
        """Add weight × Σ (z − prior)²."""
        self.bands[0] += weight

    def _term(self, steps: Indices) -> tuple[Array, ...]:
        """For a term on the cells `steps` after its first: those, the band that joins each pair, and the equations."""
        band = np.searchsorted(self.offsets, abs(steps - steps[:, None])).astype(np.int64)
        return steps, band, self.prior, self.bands, self.load

    def solve(self, steps: int) -> Image:
        """The surface, by Chebyshev iteration.

        Unlike conjugate gradients it takes no sum over the whole grid, so a cell's value depends only on its
        surroundings, and chunks agree along their seams.
        """
        size = abs(self.bands)
        bound = size.sum(axis=0)
        for band, offset in zip(size[1:], self.offsets[1:]):
            bound[offset:] += band[:-offset]
        least = (3 / steps) ** 2  # Scaled by `bound`, eigenvalues are at most 1. Those above this are resolved.
        scale, radius = 2 / (1 + least) / bound, (1 - least) / (1 + least)
        latest, previous, momentum = np.zeros_like(scale), np.zeros_like(scale), 1.0
        for step in range(steps):
            progress.check()
            _step(self.bands, self.offsets, self.load, scale, np.float32(momentum), latest, previous)
            latest, previous = previous, latest
            momentum = 1 / (1 - radius**2 * (momentum if step else 2) / 4)
        return (self.prior + latest).reshape(self.grid.shape)


@kernel
def _add_points(
    cells: Indices,
    factors: Array,
    heights: Array,
    weight: float,
    steps: Indices,
    band: Indices,
    prior: Array,
    bands: Array,
    load: Array,
) -> None:
    for point, cell in enumerate(cells):
        misfit = heights[point]
        for k in range(4):
            misfit -= factors[point, k] * prior[cell + steps[k]]
        for k in range(4):
            load[cell + steps[k]] += weight * factors[point, k] * misfit
            for other in range(k, 4):
                bands[band[k, other], cell + steps[k]] += weight * factors[point, k] * factors[point, other]


@vectorised_kernel
def _add_differences(
    weights: Array, factors: Array, steps: Indices, band: Indices, prior: Array, bands: Array, load: Array
) -> None:
    """The same term at every cell, so that each step is one sweep along the arrays."""
    count = len(prior) - steps[-1]
    misfit = np.zeros(count)
    for k in range(len(steps)):
        heights, factor = prior[steps[k] :], factors[k]
        for cell in range(count):
            misfit[cell] -= weights[cell] * factor * heights[cell]
    for k in range(len(steps)):
        loaded, factor = load[steps[k] :], factors[k]
        for cell in range(count):
            loaded[cell] += factor * misfit[cell]
        for other in range(k, len(steps)):
            joined, product = bands[band[k, other]][steps[k] :], np.float32(factor * factors[other])
            for cell in range(count):
                joined[cell] += product * weights[cell]


@vectorised_kernel
def _step(
    bands: Array, offsets: Indices, load: Array, scale: Array, momentum: np.float32, now: Array, past: Array
) -> None:
    """Overwrite `past` with the next estimate. It goes row by row, in simple loops that the compiler can vectorise."""
    columns = offsets[-1] // 2
    left = np.empty(columns, np.float32)
    for start in range(2 * columns, len(now) - 2 * columns, columns):
        wanted, diagonal, here = load[start:], bands[0][start:], now[start:]
        for i in range(columns):
            left[i] = wanted[i] - diagonal[i] * here[i]
        for b in range(1, len(offsets)):
            to_next, following = bands[b][start:], now[start + offsets[b] :]
            to_last, preceding = bands[b][start - offsets[b] :], now[start - offsets[b] :]
            for i in range(columns):
                left[i] -= to_next[i] * following[i] + to_last[i] * preceding[i]
        before, pace = past[start:], scale[start:]
        for i in range(columns):
            before[i] += momentum * (here[i] + pace[i] * left[i] - before[i])
