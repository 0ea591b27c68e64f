"""A smoothing thin-plate spline on a grid, in time linear in the cells.

With s the spacing of the points and T their TIN, the surface z minimises

    Σ (z(xᵢ, yᵢ) − zᵢ)²  +  λ s² ∬ (z_xx² + 2 z_xy² + z_yy²)  +  μ / s² ∬ (z − T)²

where z is bilinear between cell centres. The last term is weak among the points, but in a gap it draws the surface to
the TIN, where a free plate would overshoot. It also makes every point's influence die out within a few spacings.
"""

from __future__ import annotations

import math

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image, Indices, Mask, Points
from ...core.grid import Grid
from ...core.kernel import kernel, vectorised_kernel
from ..spatial.cells import cell_numbers, sample
from .facets import OVERHANG, tin_surface

PULL = 0.002
"""μ: the surface has reached the TIN about four spacings into a gap."""
FINEST_CELL = 0.5
"""In spacings. Finer cells hold no more detail, so they are sampled from a solution on these."""
MARGIN = 8
"""In spacings: how far beyond the grid points still count."""
STEPS = 30
"""The solver's steps for cells as wide as the spacing. Finer cells take more."""


def smoothing_spline(points: Points, grid: Grid, spacing: float, smoothing: float) -> Image:
    """The spline through at least one point, at the grid's cell centres. `smoothing` is λ.

    >>> xy = np.random.default_rng(0).uniform(0, 30, (900, 2))
    >>> surface = smoothing_spline(np.column_stack([xy, xy[:, 0]]), Grid(1.0, 10, 10, 3, 1), 1.0, 0.025)
    >>> surface.round(2).tolist()
    [[10.5, 11.5, 12.5]]
    """
    cell = max(grid.cell, FINEST_CELL * spacing)
    length = max(cell, spacing)  # Cells wider than the spacing smooth at their own scale.
    work = Grid.covering(grid.bounds, cell).padded(math.ceil(MARGIN * length / cell))
    prior, beyond = tin_surface(points, work.centres(), length)
    fineness = (length / cell) ** 2
    equations = _Equations(prior, work)
    equations.add_points(points, (spacing / length) ** 2)
    equations.add_curvature(beyond <= OVERHANG - 2, smoothing * fineness)  # Short of where the TIN levels off.
    equations.bands[0] += PULL / fineness
    surface = (prior + equations.solve(math.ceil(STEPS * fineness))).reshape(work.shape)
    if cell == grid.cell:
        return surface[work.window(grid)]
    return sample(surface, work, grid.centres()).reshape(grid.shape)


class _Equations:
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
        cell, down = self.grid.cell, self.grid.columns
        shifted = points[:, :2] + np.array([-cell, cell]) / 2
        north_west = cell_numbers(shifted, self.grid)
        used = (north_west >= 0) & self.inner[north_west]
        place = shifted[used] / cell
        east, north = (place - np.floor(place)).T
        factors = np.column_stack([(1 - east) * north, east * north, (1 - east) * (1 - north), east * (1 - north)])
        self._add(north_west[used], (0, 1, down, down + 1), factors, points[used, 2], weight)

    def add_curvature(self, where: Mask, weight: float) -> None:
        cells, down, zero = np.flatnonzero(self.inner & where), self.grid.columns, np.zeros(1)
        self._add(cells, (0, 1, 2), np.array([[1.0, -2, 1]]), zero, weight)
        self._add(cells, (0, down, 2 * down), np.array([[1.0, -2, 1]]), zero, weight)
        self._add(cells, (0, 1, down, down + 1), np.array([[1.0, -1, -1, 1]]), zero, 2 * weight)

    def _add(self, cells: Indices, steps: tuple[int, ...], factors: Array, targets: Array, weight: float) -> None:
        """For each cell, add weight × (Σ factors[k] × z[cell + steps[k]] − target)² to what is minimised."""
        progress.check()
        apart = np.array(steps, np.int64)
        band = np.searchsorted(self.offsets, abs(apart - apart[:, None])).astype(np.int64)
        _add_squares(cells, apart, band, factors, targets, float(weight), self.prior, self.bands, self.load)

    def solve(self, steps: int) -> Array:
        """Chebyshev iteration (Saad 2003, section 12.3).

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
        return latest


@kernel
def _add_squares(
    cells: Indices,
    steps: Indices,
    band: Indices,
    factors: Array,
    targets: Array,
    weight: float,
    prior: Array,
    bands: Array,
    load: Array,
) -> None:
    """`factors` and `targets` have one row a cell, or one row for all."""
    for term, cell in enumerate(cells):
        row = min(term, len(targets) - 1)
        misfit = targets[row]
        for k in range(len(steps)):
            misfit -= factors[row, k] * prior[cell + steps[k]]
        for k in range(len(steps)):
            load[cell + steps[k]] += weight * factors[row, k] * misfit
            for other in range(k, len(steps)):
                bands[band[k, other], cell + steps[k]] += weight * factors[row, k] * factors[row, other]


@vectorised_kernel
def _step(bands: Array, offsets: Indices, load: Array, scale: Array, momentum: float, now: Array, past: Array) -> None:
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
