"""Where to cut a cloud, worked out from how many points each square block of the ground holds."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Array, Bounds, Mask

BLOCK = 32.0
"""Metres. Chunks are rectangles of whole blocks."""
_SMALLEST_SIDE = 256 / BLOCK
_WORTHWHILE_SAVING = 0.6
_STRAY_GAP = 1000 / BLOCK
_STRAY_POINTS, _STRAY_SHARE = 100, 0.001


def count_blocks(x: Array, y: Array) -> Array:
    """(n, 3): the column, row and number of points of each block that holds any."""
    return merge_blocks(np.floor(x / BLOCK).astype(np.int64), np.floor(y / BLOCK).astype(np.int64))


def merge_blocks(columns: Array, rows: Array, counts: Array | None = None) -> Array:
    """As `count_blocks`, from blocks that may be listed more than once."""
    west, south = columns.min(), rows.min()
    height = rows.max() - south + 1
    keys = (columns - west) * height + (rows - south)
    if counts is None and keys.max() < 8 * len(keys):
        totals = np.bincount(keys)
        keys = np.flatnonzero(totals)
        totals = totals[keys]
    else:
        keys, inverse = np.unique(keys, return_inverse=True)
        totals = np.bincount(inverse, counts).astype(np.int64)
    return np.column_stack([keys // height + west, keys % height + south, totals])


def widened(blocks: Array, reach: float) -> Array:
    """The blocks, and as empty ones all those within `reach` metres of them."""
    steps = np.arange(-math.ceil(reach / BLOCK), math.ceil(reach / BLOCK) + 1)
    for axis in (0, 1):
        spread = np.repeat(blocks[None], len(steps), axis=0)
        spread[:, :, axis] += steps[:, None]
        spread[steps != 0, :, 2] = 0
        blocks = merge_blocks(*spread.reshape(-1, 3).T)
    return blocks


def strays(blocks: Array) -> Mask:
    """The blocks of a few points that lie over a kilometre beyond all the others."""
    few = min(_STRAY_POINTS, _STRAY_SHARE * blocks[:, 2].sum())
    stray = np.zeros(len(blocks), bool)
    for position in (blocks[:, 0], -blocks[:, 0], blocks[:, 1], -blocks[:, 1]):
        order = np.argsort(position)
        gaps = (np.diff(position[order]) > _STRAY_GAP) & (np.cumsum(blocks[order, 2])[:-1] <= few)
        if gaps.any():
            stray[order[: np.flatnonzero(gaps)[-1] + 1]] = True
    return stray


def box(blocks: Array) -> Bounds:
    """The blocks' bounding box, in metres."""
    (west, south), (east, north) = blocks[:, :2].min(axis=0) * BLOCK, (blocks[:, :2].max(axis=0) + 1) * BLOCK
    return float(west), float(south), float(east), float(north)


def rectangles(blocks: Array, points: float, side: float) -> Iterator[Bounds]:
    """Rectangles that do not overlap and hold every block. Each has about `points` points at most, is at most `side`
    metres long, and is not mostly empty, so that a grid laid over it costs in proportion to the ground covered."""
    extent = np.ptp(blocks[:, :2], axis=0) + 1
    position = blocks[:, np.argmax(extent)]
    pieces = math.ceil(blocks[:, 2].sum() / points)
    first = position < position.min() + extent.max() // 2
    long = extent.max() > _SMALLEST_SIDE
    mostly_empty = long and _area(blocks[first]) + _area(blocks[~first]) < _WORTHWHILE_SAVING * extent.prod()
    if len(blocks) == 1 or (not mostly_empty and pieces <= 1 and extent.max() * BLOCK <= side):
        yield box(blocks)
        return
    if pieces > 1 and not mostly_empty:
        pieces += pieces % 2 * (pieces < 8)  # an even number keeps two cores equally busy
        first = position <= _quantile(position, blocks[:, 2], pieces // 2 / pieces)
    yield from rectangles(blocks[first], points, side)
    yield from rectangles(blocks[~first], points, side)


def areas_near(blocks: Array, reach: float, bounds: Bounds, points: float, side: float) -> list[Bounds]:
    """As `rectangles`, over the part of `bounds` that lies within `reach` metres of the blocks."""
    scale = max(1, int(min(reach / 2, side) / BLOCK))  # the long reach of a sparse cloud is planned on larger blocks
    blocks = widened(merge_blocks(blocks[:, 0] // scale, blocks[:, 1] // scale, blocks[:, 2]), reach / scale)
    west, south, east, north = np.array(bounds) / (scale * BLOCK)
    x, y = blocks[:, 0], blocks[:, 1]
    blocks = blocks[(x + 1 > west) & (y + 1 > south) & (x < east) & (y < north)]
    found = rectangles(blocks, points, side / scale) if len(blocks) else []
    return [(scale * w, scale * s, scale * e, scale * n) for w, s, e, n in found]


def _area(blocks: Array) -> float:
    return float((np.ptp(blocks[:, :2], axis=0) + 1).prod())


def _quantile(position: Array, counts: Array, share: float) -> int:
    """The position, short of the last, up to which nearest to `share` of the points lie."""
    positions, inverse = np.unique(position, return_inverse=True)
    below = np.cumsum(np.bincount(inverse, counts))
    return int(positions[np.argmin(np.abs(below[:-1] - share * below[-1]))])
