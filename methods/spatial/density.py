"""Point density: the weighted mean of Buján (2018), equation 2.1, over the cells that the survey covers.

That mean is the number of points over the area of the cells that count. Every cell of the bounding box would take in
lakes and the outside of the footprint; only the occupied 1 m cells would never give less than one point a square metre.
So the cell doubles from 1 m until it is too large to be empty by chance, the occupied cells count, and one that
borders an empty cell counts only as far as its points reach. Time and memory follow the points.

>>> points = np.random.default_rng(0).uniform(0, 500, (25_000, 2))
>>> round(mean_density(points), 2), round(mean_spacing(points), 1)
(0.1, 3.2)
"""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Array, Indices
from ...core.kernel import kernel
from .occupancy import ROW_STEP, cell_positions, occupied_cells

FULL_CELL = 24
"""Cells grow until half of the occupied ones hold this many points."""
LEAST_AREA = 1.0
"""The square metres that a single point, or a line of them, is taken to cover."""


def mean_density(points: Array) -> float:
    """Points a square metre, for points whose first two columns are x and y. No points give 0."""
    return len(points) / covered_area(points)


def mean_spacing(points: Array) -> float:
    """The side, in metres, of the square that one point has to itself. No points give 1."""
    return math.sqrt(covered_area(points) / max(len(points), 1))


def covered_area(points: Array) -> float:
    """The square metres that the points cover."""
    return max(float(point_areas(points).sum()), LEAST_AREA)


def point_areas(points: Array) -> Array:
    """Each point's share of the covered area, so that the chunks of a survey add up."""
    if not len(points):
        return np.empty(0)
    cell = _telling_cell(points)
    keys, labels = occupied_cells(points, cell)
    return (cell_areas(points, cell, keys, labels) / np.bincount(labels))[labels]


def cell_areas(points: Array, cell: float, keys: Indices, labels: Indices) -> Array:
    """The covered area of each of `occupied_cells`: all of it, but only up to its points towards an empty cell."""
    boxes = np.tile([np.inf, np.inf, -np.inf, -np.inf], (len(keys), 1))
    _enclose(np.require(points, np.float64, ["C", "W"]), labels, boxes)
    corners = cell_positions(keys) * cell
    for axis, step in enumerate((1, ROW_STEP)):
        boxes[:, axis] = np.where(np.isin(keys - step, keys), corners[:, axis], boxes[:, axis])
        boxes[:, axis + 2] = np.where(np.isin(keys + step, keys), corners[:, axis] + cell, boxes[:, axis + 2])
    return (boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1])


def _telling_cell(points: Array) -> float:
    """The smallest cell of 1, 2, 4... m whose being empty means that the survey has a hole there."""
    cell = 1.0
    keys, labels = occupied_cells(points, cell)
    counts = np.bincount(labels)
    while np.median(counts) < FULL_CELL and len(keys) > 4:  # Four cells around the origin never merge.
        keys, labels = occupied_cells(cell_positions(keys), 2.0)
        cell, counts = 2 * cell, np.bincount(labels, counts)
    return cell


@kernel
def _enclose(points: Array, labels: Indices, boxes: Array) -> None:
    for point in range(len(points)):
        for axis in range(2):
            boxes[labels[point], axis] = min(boxes[labels[point], axis], points[point, axis])
            boxes[labels[point], axis + 2] = max(boxes[labels[point], axis + 2], points[point, axis])
